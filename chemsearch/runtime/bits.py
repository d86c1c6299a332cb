"""Bitmaps as arrays of int64 words, and the processor instructions that kernels use on them."""

from collections.abc import Callable, Sequence

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic

from chemsearch.runtime.compiling import bare_step

WORD_SHIFT, WORD_BITS = 6, 64
BIT_MASK = WORD_BITS - 1

Values = Sequence[ir.Value]
Intrinsic = tuple[Signature, Callable[..., ir.Value]]  # its types, and what writes its instructions


def words_for(bits: int) -> int:
    return (bits + BIT_MASK) >> WORD_SHIFT


def bitmap_of(flags: np.ndarray) -> np.ndarray:
    """Pack Booleans along the last axis into words."""
    packed = np.packbits(flags, axis=-1, bitorder="little")
    padded = np.zeros((*flags.shape[:-1], 8 * words_for(flags.shape[-1])), np.uint8)
    padded[..., : packed.shape[-1]] = packed
    return padded.view("<i8")


def flags_of(bitmap: np.ndarray, size: int) -> np.ndarray:
    """Unpack words along the last axis into Booleans."""
    return np.unpackbits(bitmap.view(np.uint8), axis=-1, count=size, bitorder="little").view(bool)


@bare_step
def bit_at(matrix: np.ndarray, row: int | np.uint64, column: int) -> int:
    """Return one bit of a matrix whose rows are bitmaps."""
    return (matrix[row, np.uint64(column >> WORD_SHIFT)] >> (column & BIT_MASK)) & 1


@bare_step
def set_bit(matrix: np.ndarray, row: int, column: int) -> None:
    matrix[np.uint64(row), np.uint64(column >> WORD_SHIFT)] |= 1 << (column & BIT_MASK)


@intrinsic
def lowest_bit(typing_context: object, word: types.Type) -> Intrinsic:
    """Return the index of the lowest set bit of a word that is not zero."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        return builder.cttz(arguments[0], ir.Constant(ir.IntType(1), 1))

    return types.int64(types.int64), generate


@intrinsic
def highest_bit(typing_context: object, word: types.Type) -> Intrinsic:
    """Return the index of the highest set bit of a word that is not zero."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        leading_zeros = builder.ctlz(arguments[0], ir.Constant(ir.IntType(1), 1))
        return builder.sub(ir.Constant(ir.IntType(64), 63), leading_zeros)

    return types.int64(types.int64), generate


@intrinsic
def count_bits(typing_context: object, word: types.Type) -> Intrinsic:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        return builder.ctpop(arguments[0])

    return types.int64(types.int64), generate


@intrinsic
def prefetch(typing_context: object, array: types.Array, index: types.Type) -> Intrinsic:
    """Ask for ``array[index]`` to be brought into the cache. Any index is harmless."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, arguments: Values
    ) -> ir.Value:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        byte_pointer, int32 = ir.IntType(8).as_pointer(), ir.IntType(32)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte_pointer)
        function_type = ir.FunctionType(ir.VoidType(), [byte_pointer, int32, int32, int32])
        function = builder.module.declare_intrinsic("llvm.prefetch", [byte_pointer], function_type)
        for_reading, keep_close, as_data = int32(0), int32(3), int32(1)
        builder.call(function, [address, for_reading, keep_close, as_data])
        return context.get_dummy_value()

    return types.none(array, types.int64), generate
