import os
import signal

import pytest
from support.browser import chromium
from support.encoding import HAS_READER

# Most inputs here are small, and would otherwise never meet the compiled reader.
os.environ.setdefault("CHEMSEARCH_READER", "compiled" if HAS_READER else "rdkit")


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell starts a background job with Ctrl-C ignored, and its tests would wait for ever."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running
