"""``python -m chemsearch``."""

import os
import sys

# Python would import a random.py that lies beside the data. This package is loaded already.
if sys.path[:1] == [os.getcwd()]:
    del sys.path[0]

from chemsearch.cli import main

main(prog_name="chemsearch")
