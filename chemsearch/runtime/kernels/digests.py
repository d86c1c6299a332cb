"""A name for a kernel's machine code, which changes whenever that code would.

Numba's own cache misses a change in a step or a constant from another file.
"""

import os
import sys
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType

import numpy as np
from xxhash import xxh3_64_hexdigest


def digest(*parts: object) -> str:
    return xxh3_64_hexdigest(repr(parts).encode())


def checks_bounds() -> bool:
    return os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")


def code_digest(function: Callable[..., object], parameters: object) -> str:
    return digest(_own_sources(), _essence([parameters, function], set()))


def code_size(function: Callable[..., object]) -> int:
    """Return the length of its bytecode, with that of all its steps."""
    seen: set[FunctionType] = set()
    _essence(function, seen)
    return sum(len(each.__code__.co_code) for each in seen)


def variant_digest(target: object) -> str:
    """Tell apart the forms of one kernel that may all be in use."""
    # Without docstrings the bytecode differs.
    python = sys.implementation.cache_tag, object.__basicsize__, sys.flags.optimize > 1
    return digest(target, python, checks_bounds())


@cache
def _own_sources() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return xxh3_64_hexdigest(b"".join(path.read_bytes() for path in sources))


def _essence(value: object, seen: set[FunctionType]) -> object:
    """Describe what the compiler takes from a value, through all of ours that a function uses."""
    value = getattr(value, "__wrapped__", value)  # of another kernel
    if isinstance(value, FunctionType) and value not in seen:
        seen.add(value)
        names = list(_names(value.__code__))
        used = [value.__globals__[name] for name in names if name in value.__globals__]
        for module in [each for each in used if _is_our_module(each)]:
            used += [vars(module)[name] for name in names if name in vars(module)]
        used += [cell.cell_contents for cell in value.__closure__ or ()]
        return _essence([value.__code__, value.__defaults__, str(vars(value)), used], seen)
    if isinstance(value, CodeType):
        return value.co_code, value.co_names, value.co_varnames, _essence(value.co_consts, seen)
    if isinstance(value, tuple | list):
        return getattr(value, "_fields", ()), [_essence(item, seen) for item in value]
    # How NumPy prints its own differs among its releases.
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype.descr, value.shape, xxh3_64_hexdigest(value.tobytes())
    if isinstance(value, np.dtype):
        return value.descr
    if isinstance(value, int | float | str | bytes | slice | None):
        return value
    if isinstance(value, frozenset | set):
        return sorted(map(repr, value))
    if isinstance(value, type):
        parts = "_fields", "_field_defaults", "__members__"
        return _name_of(value), [getattr(value, part, ()) for part in parts]
    return _name_of(value)


def _name_of(value: object) -> str:
    return getattr(value, "__name__", type(value).__name__).rstrip("_")  # NumPy 1 has a bool_


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _is_our_module(value: object) -> bool:
    return isinstance(value, ModuleType) and value.__name__.startswith("chemsearch.")
