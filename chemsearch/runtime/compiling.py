"""How hot loops are compiled: by Numba, once, to code that is free of the GIL.

A kernel declares what it takes with the types of ``runtime.arrays``, and returns integers, a bool
or nothing. *Bare* code makes no arrays, and so needs no reference counting. Otherwise each call of
a step counts every array in the tuples that it is passed.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from chemsearch.runtime.kernels.kernel import Kernel, callable_in_kernels

Function = TypeVar("Function", bound=Callable[..., object])

# A step is compiled anew for each width of integer, and for each literal, unless they are cast.
int64: Callable[[Any], Any] = np.int64


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cast(Function, Kernel(function, {}))


def step(function: Function) -> Function:
    """Compile a function that only kernels call. Only such a one can return part of an array."""
    return _marked(function, {"_nrt": True})


def bare_kernel(function: Function) -> Function:
    return cast(Function, Kernel(function, {"_nrt": False}))


def bare_step(function: Function) -> Function:
    return _marked(function, {"_nrt": False})


def hot_step(function: Function) -> Function:
    """Compile a bare step of an inner loop into its caller, so that no tuple is copied for it."""
    return _marked(function, {"_nrt": False, "forceinline": True})


def inlined_step(function: Function) -> Function:
    """Paste a short step that calls long ones into its caller, to optimise them once less."""
    return _marked(function, {"inline": "always"})


def instruction(function: Function) -> Function:
    """Mark a function that kernels do in one instruction. See ``kernels.instructions``."""
    return _marked(function, None)


def _marked(function: Function, options: dict[str, Any] | None) -> Function:
    callable_in_kernels(function, options)
    return function
