"""Compiled kernels on disk, in place of Numba's own cache.

That one misses a change in a step or a constant from another file, mixes up code with and without
bounds checks, cannot read from a folder that it cannot write, and loads all of the compiler first.
"""

import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core import caching, compiler, serialize, sigutils, types
from numba.core.base import BaseContext
from numba.core.codegen import CPUCodegen
from numba.core.runtime import rtsys
from numba.misc.appdirs import user_cache_dir
from xxhash import xxh3_64_digest, xxh3_64_hexdigest

_PACKAGE = Path(__file__).parents[1]
# Saving and loading call Numba's private methods. Should they change, kernels still compile.
_NUMBA_HAS_CHANGED = AttributeError, TypeError

_needed = 0


def kernels_loaded() -> int:
    """Return how often this process has had to load a kernel, or to compile one."""
    return _needed


def cached_njit(function: Callable[..., object], **options: object) -> Any:
    """Be ``numba.njit(cache=True)``, with this cache."""
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = KernelCache(function, options)
    return dispatcher


class KernelCache(caching.NullCache):
    """One file for each signature of a kernel, named after all that its machine code depends on."""

    def __init__(self, function: Callable[..., object], options: dict[str, object]) -> None:
        self._function, self._options = function, options
        self._prefix = f"{function.__module__}.{function.__name__}"

    def load_overload(
        self, signature: object, context: BaseContext
    ) -> compiler.CompileResult | None:
        global _needed
        _needed += 1
        name = self._name(self._code_digest, signature, context.codegen())
        for folder in _folders():
            with suppress(OSError, *_NUMBA_HAS_CHANGED):
                data = (folder / name).read_bytes()
                if data[:8] == xxh3_64_digest(data[8:]):
                    rtsys.initialize(context)
                    return compiler.CompileResult._rebuild(context, *pickle.loads(data[8:]))
        return None

    def save_overload(self, signature: object, compiled: compiler.CompileResult) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold only in this process
            return
        name = self._name(self._code_digest, signature, compiled.codegen)
        for folder in _folders():
            with suppress(OSError, *_NUMBA_HAS_CHANGED):
                data = serialize.dumps(compiled._reduce())
                folder.mkdir(parents=True, exist_ok=True)
                for outdated in folder.glob(self._name("*", signature, compiled.codegen)):
                    outdated.unlink(missing_ok=True)
                # A reader that meets half a file sees the wrong checksum, and compiles for itself.
                (folder / name).write_bytes(xxh3_64_digest(data) + data)
                return

    @cached_property
    def _code_digest(self) -> str:
        return _digest(self._options, _essence(self._function, set()))

    def _name(self, code: str, signature: object, codegen: CPUCodegen) -> str:
        arguments, _ = sigutils.normalize_signature(signature)
        tools = (sys.implementation.cache_tag, numba.__version__, np.__version__)
        target = (codegen.magic_tuple(), numba.config.BOUNDSCHECK)
        variant = _digest(tools, target, list(map(_layout, arguments)))
        return f"{self._prefix}-{code}-{variant}.nbc"


def remembered(kernel: Any, circumstance: str, test: Callable[[], bool]) -> bool:
    """Return the result of a kernel's test, which is run once for its code and a circumstance."""
    stem = f"{kernel.py_func.__module__}.{kernel.__name__}-{_digest(circumstance)}"
    name = f"{stem}-{kernel._cache._code_digest}.tested"
    for folder in _folders():
        with suppress(OSError):
            if (text := (folder / name).read_bytes()) in (b"True", b"False"):
                return text == b"True"
    result = test()
    for folder in _folders():
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            for outdated in folder.glob(f"{stem}-*.tested"):
                outdated.unlink(missing_ok=True)
            (folder / name).write_bytes(str(result).encode())
            break
    return result


def _folders() -> Iterator[Path]:
    """Yield the places for kernels, best first. Only someone trusted can write to any of them."""
    install = f"chemsearch-{_digest(str(_PACKAGE))}"
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR, install)
        return
    yield _PACKAGE / "__pycache__"
    if os.path.isabs(own := user_cache_dir("numba", appauthor=False)):
        yield Path(own, install)
    if sys.platform != "win32":  # a container or a batch job may have no home to write to
        with suppress(OSError):
            private = Path(tempfile.gettempdir(), f"{install}-{os.getuid()}")
            private.mkdir(0o700, exist_ok=True)
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


def _digest(*parts: object) -> str:
    return xxh3_64_hexdigest(repr(parts).encode())


def _layout(kind: types.Type) -> object:
    """Describe a Numba type. Its own name leaves out the order of a named tuple's fields."""
    if isinstance(kind, types.BaseNamedTuple):
        return str(kind), kind.fields, list(map(_layout, kind))
    return str(kind)


def _essence(value: object, seen: set[FunctionType]) -> object:
    """Describe what the compiler takes from a value, through all of ours that a function uses."""
    value = getattr(value, "__wrapped__", value)  # of another kernel, or of an intrinsic
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        names = list(_names(value.__code__))
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        for module in [each for each in used if _is_our_module(each)]:
            used += [vars(module)[name] for name in names if name in vars(module)]
        used += [cell.cell_contents for cell in value.__closure__ or ()]
        return _essence([value.__code__, value.__defaults__, used], seen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, _essence(value.co_consts, seen)
    if isinstance(value, tuple | list):
        return [_essence(item, seen) for item in value]
    if isinstance(value, np.ndarray):
        return value.dtype, value.shape, value.tobytes()
    if isinstance(value, int | float | str | bytes | np.generic | np.dtype | None):
        return value
    if isinstance(value, type):
        return value.__name__, getattr(value, "_fields", ()), getattr(value, "__members__", ())
    return getattr(value, "__name__", type(value).__name__)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_our_module(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("chemsearch.")
