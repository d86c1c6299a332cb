"""A kernel as Python sees it: loaded or compiled at its first call."""

from __future__ import annotations

import os
import pickle
from collections.abc import Callable
from functools import cache, cached_property, update_wrapper
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from chemsearch.runtime import progress
from chemsearch.runtime.kernels.digests import checks_bounds, code_digest, code_size, variant_digest
from chemsearch.runtime.kernels.signatures import TupleOf, expected_objects, parameters_of
from chemsearch.runtime.lazy import LazyModule
from chemsearch.runtime.locks import ForkSafeLock

if TYPE_CHECKING:
    from chemsearch.runtime.kernels import cache as files
    from chemsearch.runtime.kernels import compiler, linking
else:
    files = LazyModule("chemsearch.runtime.kernels.cache")
    compiler = LazyModule("chemsearch.runtime.kernels.compiler")
    linking = LazyModule("chemsearch.runtime.kernels.linking")

Function = Callable[..., Any]

WRITTEN_FOR = "0.68"

ALL: list[Kernel] = []  # of the modules imported so far
_unintroduced: list[tuple[Function, Function]] = []
_reasons: list[Exception] = []  # why kernels were left to Numba
_LOADING = ForkSafeLock()
_loaded = 0
if hasattr(os, "register_at_fork"):  # loading holds locks of LLVM's and Python's that are not ours
    os.register_at_fork(before=_LOADING.__enter__, after_in_parent=_LOADING.__exit__)


def kernels_loaded() -> int:
    """Return how often this process has had to load a kernel, or to compile one."""
    return _loaded


def callable_in_kernels(function: Function, options: dict[str, Any] | None) -> None:
    """Note a step with Numba's options for it, or an instruction, for when Numba is loaded."""
    vars(function)["options"] = options
    _unintroduced.append((function, function))


class Kernel:
    """A compiled function that takes the types which its annotations declare."""

    def __init__(self, function: Function, options: dict[str, Any]) -> None:
        update_wrapper(self, function)
        vars(function)["options"] = self._options = options
        self._function = function
        self.name = f"{function.__module__}.{function.__name__}"
        self._entry: Function = self._first_call
        ALL.append(self)
        _unintroduced.append((self, function))

    def __call__(self, *arguments: object) -> Any:
        return self._entry(*arguments)

    def __reduce__(self) -> str:
        return self._function.__name__

    @cached_property
    def parameters(self) -> TupleOf:
        return parameters_of(self._function)

    @cached_property
    def digest(self) -> str:
        return code_digest(self._function, self.parameters)

    @property
    def size(self) -> int:
        """A measure of how long it takes to compile."""
        return code_size(self._function)

    def stored(self) -> linking.MachineCode | None:
        """Return its machine code, if that has been saved."""
        return files.load(self.name, self.digest, variant_digest(linking.kind_of_machine()))

    def compile(self) -> linking.MachineCode:
        """Make its machine code, and save it."""
        _introduce_all()
        variant = variant_digest(linking.kind_of_machine())
        entry = f"chemsearch_{self.digest}_{variant}"
        code = compiler.machine_code(self._function, self._options, self.parameters, entry)
        if not files.save(self.name, self.digest, variant, code):
            _say_once(
                "The compiled code cannot be saved, so each run compiles it again. "
                "Set NUMBA_CACHE_DIR to a folder that you can write to."
            )
        return code

    def _first_call(self, *arguments: object) -> Any:
        global _loaded
        with _LOADING:
            if self._entry == self._first_call:
                self._entry = self._load()
                _loaded += 1
        return self._entry(*arguments)

    def _load(self) -> Function:
        state = self._on_other_types, _raise, np.ndarray, *expected_objects(self.parameters)
        try:
            if (code := self.stored()) is None:
                _say_once("Compiling for this machine. Each kind of work needs this once.")
                code = self.compile()
            return linking.linked(code, self._function.__name__, state)
        except Exception as error:  # another Numba or llvmlite may raise anything at our calls
            if checks_bounds():
                raise
            if not _reasons:
                progress.announce(
                    f"With Numba {compiler.VERSION}, chemsearch cannot keep its compiled code "
                    f"({error}), so each run compiles it again. The answers are the same. "
                    f"It was written for Numba {WRITTEN_FOR}."
                )
            _reasons.append(error)
            return self._by_numba

    def _on_other_types(self, *arguments: object) -> Any:
        if checks_bounds():
            raise TypeError(f"{self.name} was given other types than it declares")
        _say_once(f"Compiling {self.name} for unusual types, as each run like this one must.")
        with _LOADING:
            dispatcher = self._by_numba
        return dispatcher(*arguments)

    @cached_property
    def _by_numba(self) -> Function:
        _introduce_all()
        return compiler.dispatcher(self._function, self._options)


def is_stored(kernel: Any) -> bool:
    with _LOADING:
        return kernel.stored() is not None


def remembered(kernel: Any, circumstance: str, test: Callable[[], bool]) -> bool:
    """Return the result of a kernel's test, which is run once for its code and a circumstance."""
    return files.remembered(kernel.name, kernel.digest, circumstance, test)


def _introduce_all() -> None:
    while _unintroduced:
        called, function = _unintroduced[0]
        compiler.introduce(called, function, vars(function)["options"])
        del _unintroduced[0]  # only now, since Ctrl-C may come while Numba loads


def _raise(pickled: bytes) -> NoReturn:
    """Raise what a kernel raised, such as an ``IndexError`` where bounds are checked."""
    kind, arguments, _ = pickle.loads(pickled)
    raise kind(*arguments)


@cache
def _say_once(text: str) -> None:
    progress.announce(text)
