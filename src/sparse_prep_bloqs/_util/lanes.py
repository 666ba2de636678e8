"""Bitwise operations on one column of a block of rows, as explicit SIMD.

A column is `WORDS` consecutive words of a flat int64 array. The source and the target lie in
that one array, so a plain loop could be vectorised only behind checks for overlap.
"""

import operator
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from .bits import Array
from .jit import JIT_DISABLED

WORDS = 32
ROWS = 64 * WORDS


def aligned_zeros(n_words: int) -> Array:
    """Zeros that start on a cache line."""
    raw = np.zeros(n_words + 8, np.int64)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + n_words]


def _lanewise(operation: Callable[[Any, Any, Any], Any]) -> Callable[[Array, int, int, int], None]:
    def interpreted(table: Array, target: int, left: int, right: int) -> None:
        x, y = table[left : left + WORDS], table[right : right + WORDS]
        table[target : target + WORDS] = operation(operator, x, y)

    if JIT_DISABLED:
        return interpreted

    @intrinsic
    def apply(typing_context: Any, table: Any, target: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = context.make_array(signature.args[0])(context, builder, args[0]).data
            vector = ir.VectorType(ir.IntType(64), WORDS).as_pointer()
            out, x, y = (builder.bitcast(builder.gep(data, [at]), vector) for at in args[1:])
            value = operation(builder, builder.load(x, align=8), builder.load(y, align=8))
            builder.store(value, out, align=8)
            return context.get_dummy_value()

        return numba.void(table, numba.int64, numba.int64, numba.int64), generate

    return apply


# Each is called as f(table, target, left, right), with offsets in words. The LLVM builder
# and the `operator` module happen to name these operations alike.
set_xor = _lanewise(lambda builder, x, y: builder.xor(x, y))
set_and = _lanewise(lambda builder, x, y: builder.and_(x, y))
set_and_not = _lanewise(lambda builder, x, y: builder.xor(x, builder.and_(x, y)))
