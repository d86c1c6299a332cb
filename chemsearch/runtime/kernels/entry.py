"""A kernel's entry point: a function of Python's C interface, written in LLVM's language.

It takes the kernel's *state* and the tuple of arguments. The state holds what to call with
arguments of other types than were declared, what to call on an error, ``np.ndarray``, and then
the ``expected_objects``. The kernel itself runs without the GIL.
"""

from itertools import count
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.compiler import CompileResult

from chemsearch.runtime.arrays import ArrayOf
from chemsearch.runtime.kernels.signatures import Declared, TupleOf

_ON_OTHER_TYPES, _ON_ERROR, _ARRAY_CLASS, _FIRST_EXPECTED = range(4)

_INT, _INT64, _WORD = ir.IntType(32), ir.IntType(64), cgutils.intp_t
_POINTER, _VOID, _DOUBLE = cgutils.voidptr_t, ir.VoidType(), ir.DoubleType()
_EQUAL = 2  # Py_EQ
_PLAIN = 0x101  # NumPy's flags for an array in C order, aligned

# An object's header ends with its class. The rest is NumPy's PyArrayObject.
_ARRAY = ir.LiteralStructType(
    [
        ir.ArrayType(ir.IntType(8), object.__basicsize__ - np.dtype(np.intp).itemsize),
        *(_POINTER, _POINTER, _INT, _WORD.as_pointer(), _POINTER, _POINTER, _POINTER, _INT),
    ]
)
_CLASS, _DATA, _DIMENSIONS, _SHAPE, _STRIDES, _BASE, _DTYPE, _FLAGS = range(1, 9)


class EntryPoint:
    """Writes the entry point of one compiled function into a module."""

    def __init__(self, module: ir.Module, name: str, compiled: CompileResult) -> None:
        self._compiled, self._context = compiled, compiled.target_context
        function = ir.Function(module, ir.FunctionType(_POINTER, [_POINTER, _POINTER]), name)
        self._state, self._arguments = function.args
        self._builder = ir.IRBuilder(function.append_basic_block())
        self._mismatch = function.append_basic_block()
        self._expected = count(_FIRST_EXPECTED)

    def write(self, parameters: TupleOf) -> None:
        builder, signature = self._builder, self._compiled.signature
        with builder.goto_block(self._mismatch):
            handler = self._item(self._state, _ON_OTHER_TYPES)
            builder.ret(self._call("PyObject_CallObject", _POINTER, handler, self._arguments))
        values = self._fields(self._arguments, parameters, signature.args)
        with builder.if_then(cgutils.is_not_null(builder, self._call("PyErr_Occurred", _POINTER))):
            builder.ret(_POINTER(None))

        thread = self._call("PyEval_SaveThread", _POINTER)
        status, result = self._context.call_conv.call_function(
            builder,
            self._context.declare_function(builder.module, self._compiled.fndesc),
            signature.return_type,
            signature.args,
            values,
        )
        self._call("PyEval_RestoreThread", _VOID, thread)
        with builder.if_then(status.is_error):
            self._require(status.is_user_exc)
            pickled = builder.load(status.excinfoptr)
            text, size = (builder.extract_value(pickled, field) for field in (0, 1))
            text = self._call(
                "PyBytes_FromStringAndSize", _POINTER, text, builder.sext(size, _WORD)
            )
            handler, error = self._item(self._state, _ON_ERROR), self._built("(N)", [text])
            raised = self._call("PyObject_CallObject", _POINTER, handler, error)
            self._call("Py_DecRef", _VOID, error)
            builder.ret(raised)
        builder.ret(self._boxed(result, signature.return_type))

    def _unboxed(self, given: ir.Value, declared: Declared, kind: types.Type) -> ir.Value:
        if isinstance(declared, ArrayOf):
            return self._array(given, declared, kind)
        if isinstance(declared, TupleOf):
            fields = self._fields(given, declared, kind.types)
            return self._context.make_tuple(self._builder, kind, fields)
        if declared is bool:
            return cgutils.is_true(self._builder, self._call("PyObject_IsTrue", _INT, given))
        if declared is float:
            return self._call("PyFloat_AsDouble", _DOUBLE, given)
        return self._call("PyLong_AsLongLong", _INT64, given)

    def _fields(self, given: ir.Value, declared: TupleOf, kinds: tuple) -> list[ir.Value]:
        self._require_equal(
            self._read(given, _CLASS), self._item(self._state, next(self._expected))
        )
        self._require_equal(self._call("PyTuple_Size", _WORD, given), _WORD(len(kinds)))
        return [
            self._unboxed(self._item(given, index), field, kind)
            for index, (field, kind) in enumerate(zip(declared.fields, kinds, strict=True))
        ]

    def _array(self, given: ir.Value, declared: ArrayOf, kind: types.Array) -> ir.Value:
        builder, dtype = self._builder, self._item(self._state, next(self._expected))
        self._require_equal(self._read(given, _CLASS), self._item(self._state, _ARRAY_CLASS))
        self._require_equal(self._read(given, _DIMENSIONS), _INT(declared.dimensions))
        self._require_equal(builder.and_(self._read(given, _FLAGS), _INT(_PLAIN)), _INT(_PLAIN))
        compared = self._read(given, _DTYPE), dtype, _INT(_EQUAL)
        self._require_equal(self._call("PyObject_RichCompareBool", _INT, *compared), _INT(1))

        sizes = self._read(given, _SHAPE)
        shape = [builder.load(builder.gep(sizes, [_WORD(axis)])) for axis in range(kind.ndim)]
        strides = [_WORD(np.dtype(declared.dtype).itemsize)]
        for size in reversed(shape[1:]):
            strides.insert(0, builder.mul(strides[0], size))
        array = self._context.make_array(kind)(self._context, builder)
        data = builder.bitcast(self._read(given, _DATA), array.data.type)
        # With no owner, nothing counts references to it: the caller's arguments keep it alive.
        self._context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None
        )
        return array._getvalue()

    def _boxed(self, result: ir.Value, kind: types.Type) -> ir.Value:
        if kind == types.none:
            return self._built("", [])
        if isinstance(kind, types.BaseTuple):
            parts = zip(cgutils.unpack_tuple(self._builder, result), kind, strict=True)
            return self._built(f"({'L' * len(kind)})", [self._integer(*part) for part in parts])
        if isinstance(kind, types.Boolean):
            return self._call("PyBool_FromLong", _POINTER, self._integer(result, kind))
        return self._built("L", [self._integer(result, kind)])

    def _integer(self, value: ir.Value, kind: types.Type) -> ir.Value:
        if not isinstance(kind, types.Integer | types.Boolean):
            raise TypeError(f"a kernel returns integers, a bool or nothing, not {kind}")
        return self._context.cast(self._builder, value, kind, types.int64)

    def _built(self, spelling: str, values: list[ir.Value]) -> ir.Value:
        module = self._builder.module
        kind = ir.FunctionType(_POINTER, [_POINTER], var_arg=True)
        build = cgutils.get_or_insert_function(module, kind, "Py_BuildValue")
        return self._builder.call(
            build, [self._context.insert_const_string(module, spelling), *values]
        )

    def _item(self, values: ir.Value, index: int) -> ir.Value:
        return self._call("PyTuple_GetItem", _POINTER, values, _WORD(index))

    def _read(self, given: ir.Value, field: int) -> ir.Value:
        array = self._builder.bitcast(given, _ARRAY.as_pointer())
        return self._builder.load(cgutils.gep_inbounds(self._builder, array, 0, field))

    def _require_equal(self, one: ir.Value, other: ir.Value) -> None:
        self._require(self._builder.icmp_unsigned("==", one, other))

    def _require(self, condition: ir.Value) -> None:
        onward = self._builder.append_basic_block()
        self._builder.cbranch(condition, onward, self._mismatch)
        self._builder.position_at_end(onward)

    def _call(self, name: str, returned: ir.Type, *arguments: Any) -> ir.Value:
        kind = ir.FunctionType(returned, [argument.type for argument in arguments])
        function = cgutils.get_or_insert_function(self._builder.module, kind, name)
        return self._builder.call(function, arguments)
