"""How hot loops are compiled: cached on disk, and free of the GIL.

*Bare* code makes no arrays, and so needs no reference counting. Otherwise each call of a step
counts every array in the tuples that it is passed.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

from chemsearch.runtime.kernel_cache import cached_njit

Function = TypeVar("Function", bound=Callable[..., object])

# A step is compiled anew for each width of integer, and for each literal, unless they are cast.
int64: Callable[[Any], Any] = np.int64

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls."""
    return cached_njit(function, nogil=True, **_OPTIONS)


def step(function: Function) -> Function:
    """Compile a function that only kernels call. It needs no wrapper, so it compiles sooner."""
    return numba.extending.register_jitable(**_OPTIONS)(function)


def bare_kernel(function: Function) -> Function:
    return cached_njit(function, nogil=True, _nrt=False, **_OPTIONS)


def bare_step(function: Function) -> Function:
    return numba.extending.register_jitable(_nrt=False, **_OPTIONS)(function)


def hot_step(function: Function) -> Function:
    """Compile a bare step of an inner loop into its caller, so that no tuple is copied for it."""
    return numba.extending.register_jitable(_nrt=False, forceinline=True, **_OPTIONS)(function)


def inlined_step(function: Function) -> Function:
    """Paste a short step that calls long ones into its caller, to optimise them once less."""
    return numba.njit(inline="always")(function)
