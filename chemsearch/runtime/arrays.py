"""The types of the arrays that kernels take. A kernel is compiled for what it declares."""

from typing import Annotated, NamedTuple, TypeAlias

import numpy as np


class ArrayOf(NamedTuple):
    """Describes an array in C order."""

    dtype: np.dtype | type
    dimensions: int = 1


Bools: TypeAlias = Annotated[np.ndarray, ArrayOf(np.bool_)]
Int8s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int8)]
Int16s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int16)]
Int32s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int32)]
Int64s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int64)]
UInt8s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.uint8)]
UInt16s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.uint16)]
UInt64s: TypeAlias = Annotated[np.ndarray, ArrayOf(np.uint64)]
Floats: TypeAlias = Annotated[np.ndarray, ArrayOf(np.float64)]

BoolMatrix: TypeAlias = Annotated[np.ndarray, ArrayOf(np.bool_, 2)]
Int64Matrix: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int64, 2)]
UInt64Matrix: TypeAlias = Annotated[np.ndarray, ArrayOf(np.uint64, 2)]
Int32Matrix: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int32, 2)]
Int64Cube: TypeAlias = Annotated[np.ndarray, ArrayOf(np.int64, 3)]
