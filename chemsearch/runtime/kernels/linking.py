"""Object files, linked into this process by LLVM as functions that Python can call."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

from llvmlite import binding as llvm

# Code for a level of processor, and not for one model, serves every machine of a cluster.
_X86_64_V3 = ("avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "popcnt")
_TAKES_A_TUPLE = 1  # METH_VARARGS


class MachineCode(NamedTuple):
    entry: str  # the name of its one public function
    imports: list[str]  # the functions that it needs from Python and the C library
    data: bytes


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


_definitions: list[_MethodDefinition] = []  # which must outlive their functions


@cache
def target() -> tuple[str, str]:
    """Return the platform, and the kind of processor that its kernels are made for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple = llvm.get_process_triple()
    if not triple.startswith("x86_64"):
        return triple, "generic"
    features = llvm.get_host_cpu_features()
    return triple, "x86-64-v3" if all(map(features.get, _X86_64_V3)) else "x86-64"


def kind_of_machine() -> tuple[str, str]:
    """Return the target without the release of macOS, which changes no code."""
    triple, processor = target()
    return triple.rstrip("0123456789."), processor


def target_machine() -> llvm.TargetMachine:
    """Return LLVM's back end, set up as Numba sets it up for its own linking."""
    triple, processor = target()
    relocation = {"x86": "static", "pow": "pic"}.get(triple[:3], "default")
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu=processor, opt=3, reloc=relocation, codemodel="jitdefault", jit=True
    )


def linked(code: MachineCode, name: str, state: tuple) -> Callable[..., Any]:
    """Return the entry point, to which Python passes ``state`` before the tuple of arguments."""
    engine = _engine()
    for symbol in code.imports:  # LLVM would end the process for want of one
        if symbol.startswith("Py"):
            address = ctypes.cast(ctypes.pythonapi[symbol], ctypes.c_void_p).value
            llvm.add_symbol(symbol, address)
        elif not llvm.address_of_symbol(symbol):
            raise LookupError(f"its code needs {symbol}")
    if not engine.get_function_address(code.entry):
        engine.add_object_file(llvm.ObjectFileRef.from_data(code.data))
        engine.finalize_object()
    if not (address := engine.get_function_address(code.entry)):
        raise LookupError("its code has no entry point")
    _definitions.append(_MethodDefinition(name.encode(), address, _TAKES_A_TUPLE, None))
    pointer, anything = ctypes.c_void_p, ctypes.py_object
    new_function = ctypes.PYFUNCTYPE(anything, pointer, anything, pointer)
    return new_function(("PyCFunction_NewEx", ctypes.pythonapi))(
        ctypes.addressof(_definitions[-1]), state, None
    )


@cache
def _engine() -> llvm.ExecutionEngine:
    machine, module = target_machine(), llvm.parse_assembly("")
    module.triple = target()[0]
    return llvm.create_mcjit_compiler(module, machine)
