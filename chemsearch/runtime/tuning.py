"""Settings for a process that is all ours, as a command's is."""

import ctypes
import sys
from contextlib import suppress

_TRIM_THRESHOLD, _TOP_PAD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -2, -3, -8  # glibc's names for mallopt
_TURN = 0.0005  # seconds


def tune_for_batches() -> None:
    # A thread that comes out of a kernel should not wait 5 ms for one that is in Python.
    sys.setswitchinterval(_TURN)
    if sys.platform == "linux":
        # Otherwise each batch's arrays go back to the system, and the next faults them in anew.
        with suppress(OSError, AttributeError):
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_MMAP_THRESHOLD, 32 << 20)
            mallopt(_TRIM_THRESHOLD, 128 << 20)
            mallopt(_TOP_PAD, 64 << 20)
            mallopt(_ARENA_MAX, 1)  # or each thread keeps the most that it ever used
