"""Work on a very large structure, done in a process of its own so that only that one can die."""

import contextlib
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar

from rdkit import Chem

from chemsearch.errors import ChemsearchError

if sys.platform != "win32":
    import resource

MAX_SECONDS = 30
MAX_BYTES = 4 * 2**30

Result = TypeVar("Result")

_TOO_COMPLEX = "the structure is too large or too densely bonded for RDKit"


def isolated(function: Callable[..., Result], *arguments: object) -> Result:
    """Return ``function(*arguments)``. A crash or a stall there is a ``ChemsearchError`` here."""
    # BLAS reserves address space for each core, which would count against the child's cap.
    settings = {"PYTHONPATH": os.pathsep.join(map(str, sys.path)), "OPENBLAS_NUM_THREADS": "1"}
    try:
        child = subprocess.run(
            [sys.executable, "-m", __name__],
            input=pickle.dumps((function, arguments)),
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            timeout=MAX_SECONDS,
            env=os.environ | settings,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise ChemsearchError(f"{_TOO_COMPLEX}: it needs more than {MAX_SECONDS} s") from None
    except subprocess.CalledProcessError:
        raise ChemsearchError(f"{_TOO_COMPLEX}: it ran out of memory or crashed") from None
    except OSError as error:
        raise ChemsearchError(f"cannot start a process for a large structure: {error}") from None
    result = pickle.loads(child.stdout)
    if isinstance(result, ChemsearchError):
        raise result
    return result


def _serve() -> None:
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS refuses, as does a lower cap
            resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    options = Chem.PropertyPickleOptions
    Chem.SetDefaultPickleProperties(options.AllProps | options.CoordsAsDouble)
    function, arguments = pickle.load(sys.stdin.buffer)
    try:
        result = function(*arguments)
    except ChemsearchError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)


if __name__ == "__main__":
    _serve()
