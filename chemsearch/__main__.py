"""``python -m chemsearch``."""

import os
import sys
from contextlib import suppress

# Python would import a random.py that lies beside the data. This package is loaded already.
with suppress(OSError):
    if sys.path[:1] == [os.getcwd()]:
        del sys.path[0]

from chemsearch.cli import main

main(prog_name="chemsearch")
