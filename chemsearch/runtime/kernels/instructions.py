"""What stands in a kernel for each function that is marked as an ``instruction``."""

from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import lower_builtin, type_callable

Values = Sequence[ir.Value]

_BIT, _INT, _INT64 = ir.IntType(1), ir.IntType(32), ir.IntType(64)
_ON_A_WORD: dict[str, Callable[[ir.IRBuilder, ir.Value], ir.Value]] = {
    "lowest_bit": lambda builder, word: builder.cttz(word, _BIT(1)),
    "highest_bit": lambda builder, word: builder.sub(_INT64(63), builder.ctlz(word, _BIT(1))),
    "count_bits": lambda builder, word: builder.ctpop(word),
}


def define(function: Callable[..., object]) -> None:
    if function.__name__ == "prefetch":
        type_callable(function)(lambda _: lambda array, index: types.none)
        lower_builtin(function, types.Array, types.Integer)(_prefetch)
        return

    def on_a_word(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        word = context.cast(builder, arguments[0], signature.args[0], types.int64)
        return _ON_A_WORD[function.__name__](builder, word)

    type_callable(function)(lambda _: lambda word: types.int64)
    lower_builtin(function, types.Integer)(on_a_word)


def _prefetch(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    index = context.cast(builder, arguments[1], signature.args[1], types.int64)
    byte_pointer = ir.IntType(8).as_pointer()
    address = builder.bitcast(builder.gep(data, [index]), byte_pointer)
    function_type = ir.FunctionType(ir.VoidType(), [byte_pointer, _INT, _INT, _INT])
    function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], function_type)
    for_reading, keep_close, as_data = _INT(0), _INT(3), _INT(1)
    builder.call(function, [address, for_reading, keep_close, as_data])
    return context.get_dummy_value()
