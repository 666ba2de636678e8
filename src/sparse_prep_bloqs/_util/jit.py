"""What all kernels share: compilation, threads and single-bit helpers.

Kernels see packed rows as int64, because numba turns mixed signed and unsigned sums into floats.
"""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from .bits import Array

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")


def kernel(function: F) -> F:
    """Compile on first use, release the GIL, and cache on disk if any place is writable."""
    try:
        return numba.njit(nogil=True, cache=True)(function)
    except RuntimeError:
        return numba.njit(nogil=True)(function)


def inline(function: F) -> F:
    """A helper that becomes part of each kernel that calls it."""
    return numba.njit(forceinline=True)(function)


def signed(rows: Array) -> Array:
    """A read-only int64 view, so that a kernel's inputs have one type and it compiles once."""
    view = np.ascontiguousarray(rows).view(np.int64)
    view.flags.writeable = False
    return view


def thread_count() -> int:
    return numba.config.NUMBA_NUM_THREADS


def in_parallel(task: Callable[[T], object], items: Iterable[T]) -> None:
    """Run independent kernel calls on all cores. Unlike `prange`, this is safe after a fork."""
    with ThreadPoolExecutor(thread_count()) as pool:
        list(pool.map(task, items))


@intrinsic
def popcount(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return numba.int64(numba.int64), generate


@intrinsic
def leading_zeros(typing_context: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctlz(args[0], ir.Constant(ir.IntType(1), 0))

    return numba.int64(numba.int64), generate


@inline
def column_bit(column: int) -> int:
    """The word with a one in `column`; it belongs at index `column >> 6` of a row."""
    return 1 << (63 - (column & 63))


@inline
def bit_at(word: int, column: int) -> int:
    return (word >> (63 - (column & 63))) & 1


@inline
def last_column(word: int) -> int:
    """The column of a word's lowest one. `word &= word - 1` then steps to the next."""
    return leading_zeros(word & -word)


@inline
def first_column(row: Array, among: Array) -> int:
    """The first column in which both rows have a one, or -1."""
    for w in range(len(row)):
        if row[w] & among[w]:
            return 64 * w + leading_zeros(row[w] & among[w])
    return -1
