"""Numba's part: from a kernel to an object file that needs only Python and the C library."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite import binding as llvm
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.runtime import nrtdynmod
from numba.extending import overload

from chemsearch.runtime.arrays import ArrayOf
from chemsearch.runtime.kernels import instructions
from chemsearch.runtime.kernels.entry import EntryPoint
from chemsearch.runtime.kernels.linking import MachineCode, target_machine
from chemsearch.runtime.kernels.signatures import Declared, TupleOf

Function = Callable[..., Any]

VERSION: str = numba.__version__

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}
_HEADER_BYTES = 64  # before an array that a kernel makes
_REFERENCES, _DATA = 0, 3  # in that header


def introduce(called: Function, function: Function, options: dict[str, Any] | None) -> None:
    """Let kernels call a step or another kernel, or with no options an instruction."""
    if options is None:
        return instructions.define(function)
    options = _OPTIONS | options
    inline = options.pop("inline", "never")
    overload(called, options, strict=False, inline=inline)(lambda *_, **__: function)


def dispatcher(function: Function, options: dict[str, Any]) -> Function:
    """Return the kernel as Numba itself would call it, compiling for whatever it is given."""
    return numba.njit(nogil=True, **_OPTIONS, **options)(function)


def machine_code(
    function: Function, options: dict[str, Any], parameters: TupleOf, entry: str
) -> MachineCode:
    kinds = tuple(map(_numba_type, parameters.fields))
    with _enabled():
        compiled = numba.njit(kinds, no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    result = compiled.overloads[kinds]
    if result.library.has_dynamic_globals:
        raise LookupError("its code holds addresses of this process")
    added = result.target_context.create_module(entry)
    EntryPoint(added, entry, result).write(parameters)
    _define_allocation(added)

    module, machine = llvm.parse_assembly(result.library.get_llvm_str()), target_machine()
    module.link_in(llvm.parse_assembly(str(added)))
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != entry and not value.name.startswith("llvm."):
            value.linkage = "internal"
    _drop_unused(module, machine)
    module.verify()
    needed = [
        each.name for each in (*module.functions, *module.global_variables) if each.is_declaration
    ]
    imports = [name for name in needed if not name.startswith("llvm.")]
    if private := [name for name in imports if name.startswith(("numba_", "NRT_"))]:
        raise LookupError(f"its code needs Numba's {private[0]}")
    return MachineCode(entry, imports, machine.emit_object(module))


def _drop_unused(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> None:
    passes = llvm.create_new_module_pass_manager()
    if hasattr(passes, "add_global_dead_code_eliminate_pass"):
        passes.add_global_dead_code_eliminate_pass()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    else:  # llvmlite 0.44
        passes = llvm.create_module_pass_manager()
        passes.add_global_dce_pass()
        passes.run(module)


@contextmanager
def _enabled() -> Iterator[None]:
    """Compile even for a user who debugs their own code uncompiled. Ours cannot run so."""
    before, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
    try:
        yield
    finally:
        numba.config.DISABLE_JIT = before


def _numba_type(declared: Declared) -> types.Type:
    if isinstance(declared, ArrayOf):
        return types.Array(numba.from_dtype(declared.dtype), declared.dimensions, "C")
    if isinstance(declared, TupleOf):
        return types.BaseTuple.from_types(list(map(_numba_type, declared.fields)), declared.kind)
    return _NUMBERS[declared]


def _define_allocation(module: ir.Module) -> None:
    """Stand in for the two functions of Numba's runtime that make an array and free it."""
    pointer, word = cgutils.voidptr_t, cgutils.intp_t

    def function(name: str, returned: ir.Type, *arguments: ir.Type) -> ir.Function:
        return ir.Function(module, ir.FunctionType(returned, arguments), name)

    allocate = function("NRT_MemInfo_alloc_aligned", pointer, word, ir.IntType(32))
    builder = ir.IRBuilder(allocate.append_basic_block())
    alignment = builder.zext(allocate.args[1], word)
    size = builder.add(builder.add(allocate.args[0], alignment), word(_HEADER_BYTES))
    block = builder.call(function("malloc", pointer, word), [size])
    with builder.if_then(cgutils.is_not_null(builder, block)):
        end = builder.add(
            builder.ptrtoint(block, word), builder.add(alignment, word(_HEADER_BYTES))
        )
        data = builder.inttoptr(builder.and_(end, builder.neg(alignment)), pointer)
        header = builder.bitcast(block, nrtdynmod._meminfo_struct_type.as_pointer())
        builder.store(word(1), cgutils.gep(builder, header, 0, _REFERENCES))
        builder.store(data, cgutils.gep(builder, header, 0, _DATA))
    builder.ret(block)

    release = function("NRT_MemInfo_call_dtor", ir.VoidType(), pointer)
    builder = ir.IRBuilder(release.append_basic_block())
    builder.call(function("free", ir.VoidType(), pointer), release.args)
    builder.ret_void()
