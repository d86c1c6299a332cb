"""Work that is kept from this process: what may crash or stall RDKit, and what needs its log."""

import contextlib
import io
import sys
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from rdkit import Chem, rdBase

from chemsearch.errors import ChemsearchError
from chemsearch.runtime.lazy import LazyModule

if TYPE_CHECKING:
    from chemsearch.runtime import children
else:  # most runs start no process
    children = LazyModule("chemsearch.runtime.children")

if sys.platform != "win32":
    import resource

MAX_SECONDS = 30
MAX_BYTES = 4 * 2**30

Result = TypeVar("Result")

_TOO_COMPLEX = "the structure is damaged, or too large or too densely bonded for RDKit"

_is_isolated = False  # whether this is such a process


def isolated(function: Callable[..., Result], *arguments: object) -> Result:
    """Return ``function(*arguments)``. A crash or a stall there is a ``ChemsearchError`` here."""
    if _is_isolated:
        return function(*arguments)
    try:
        try:
            return _called(function, arguments)
        except children.ChildTimeoutError:
            raise
        except children.ChildDiedError:
            # An earlier structure may have damaged that process, or something else killed it.
            _children().end_idle()
            return _called(function, arguments)
    except children.ChildTimeoutError:
        raise ChemsearchError(f"{_TOO_COMPLEX}: it needs more than {MAX_SECONDS} s") from None
    except children.ChildDiedError:
        raise ChemsearchError(f"{_TOO_COMPLEX}: it ran out of memory or crashed") from None
    except children.NoChildError as error:
        raise ChemsearchError(f"cannot start a process to read the structure: {error}") from None


def _called(function: Callable[..., Result], arguments: tuple[object, ...]) -> Result:
    with _children().borrowed() as child:
        return child.call(_limited, function, *arguments, seconds=MAX_SECONDS)


def logged_by(function: Callable[..., object], *arguments: object) -> str:
    """Return the errors that RDKit logs in a call. Its log here is the user's, and all threads'."""
    try:
        return isolated(_logged, function, *arguments)
    except ChemsearchError:
        return ""


def _logged(function: Callable[..., object], *arguments: object) -> str:
    rdBase.EnableLog("rdApp.error")
    with contextlib.redirect_stderr(io.StringIO()) as log, contextlib.suppress(Exception):
        function(*arguments)
    rdBase.DisableLog("rdApp.*")
    return log.getvalue()


@cache
def _children() -> "children.Children":
    return children.Children()


def _limited(function: Callable[..., Result], *arguments: object) -> Result:
    global _is_isolated
    if not _is_isolated:
        _is_isolated = True
        _prepare_process()
    return function(*arguments)


def _prepare_process() -> None:
    if sys.platform != "win32":
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with contextlib.suppress(ValueError, OSError):  # macOS refuses, as does a lower cap
            resource.setrlimit(resource.RLIMIT_AS, (MAX_BYTES, MAX_BYTES))
    options = Chem.PropertyPickleOptions
    Chem.SetDefaultPickleProperties(options.AllProps | options.CoordsAsDouble)
    rdBase.LogToPythonStderr()
    rdBase.DisableLog("rdApp.*")
