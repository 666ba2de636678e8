"""Finding a parity that splits rows so that they fill as few leaves as possible.

Even splits make a power of two of leaves, which can be half empty. Real states have parities of
every bias, so their rows can be split by whole leaves: three leaves' worth as two and one.
Uniformly random rows have no biased parity that could be found, and are split evenly.
"""

import math

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import column_bit, inline, kernel, leading_zeros

from .growth import varying_column
from .parity_search import Scratch, hadamard_transform, next_random, random_below, row_parity

GENERATORS = 10
_ATTEMPTS = 6
_SAMPLE = 2**13  # rows that are counted in a large node
_WASTE = 1.03  # what uneven splits are expected to lose by being inexact


@inline
def _expected_leaves(size: float, capacity: int) -> float:
    full = math.ceil(size / capacity)
    by_even_splits = 1 << (64 - leading_zeros(full - 1))
    # An odd count needs a strongly biased parity, which may not be found.
    return min(by_even_splits, max(full + 0.2 * (full & 1), _WASTE * size / capacity) + 0.2)


@inline
def _score(size: int, imbalance: float, capacity: int) -> float:
    """The leaves that a split is expected to end in. Of equal splits, the more even is better."""
    if imbalance >= 1:
        return math.inf
    small, large = size * (1 - imbalance) / 2, size * (1 + imbalance) / 2
    leaves = _expected_leaves(small, capacity) + _expected_leaves(large - 1e-6, capacity)
    # A lopsided split makes the tree deeper, and each level costs a qubit and a column.
    return leaves * (1 + 0.02 * imbalance**2) + 0.01 * imbalance + size * max(imbalance - 0.5, 0)


@inline
def _draw_columns(generators: Array, unused: Array, n_columns: int, seed: int) -> int:
    """Single unused columns as generators. Returns the next seed."""
    for j in range(GENERATORS):
        seed = next_random(seed)
        column = random_below(seed, n_columns)
        for w in range(len(unused)):
            generators[j, w] = 0
        generators[j, column >> 6] = column_bit(column) & unused[column >> 6]
    return seed


@inline
def _draw_parities(generators: Array, unused: Array, seed: int) -> int:
    """Dense parities as generators, which split any rows nearly evenly. Returns the next seed."""
    for j in range(GENERATORS):
        for w in range(len(unused)):
            seed = next_random(seed)
            generators[j, w] = (seed ^ ((seed >> 32) & 0xFFFFFFFF)) & unused[w]
    return seed


@inline
def _imbalances(rows: Array, start: int, stop: int, scratch: Scratch) -> int:
    """Even minus odd rows for each sum of generators, in the spectrum. Returns the rows seen."""
    spectrum, generators = scratch
    for i in range(1 << GENERATORS):
        spectrum[i] = 0
    seen = range(start, stop, 1 + (stop - start - 1) // _SAMPLE)
    for i in seen:
        pattern = 0
        for j in range(GENERATORS):
            pattern |= row_parity(rows, i, generators, j) << j
        spectrum[pattern] += 1
    hadamard_transform(spectrum, GENERATORS)
    return len(seen)


@kernel
def find_filling_parity(
    rows: Array,
    span: tuple[int, int],
    unused: Array,
    n_columns: int,
    capacity: int,
    scratch: Scratch,
    mask: Array,
) -> None:
    """Write to the empty `mask` a parity of unused columns that splits the rows of `span`.

    Each attempt scores all sums of some generators. Single columns come first, to save CNOTs.
    """
    start, stop = span
    size, (spectrum, generators) = stop - start, scratch
    column = varying_column(rows, start, stop, unused, 0)
    mask[column >> 6] = column_bit(column)  # in case nothing else is found
    good = max(_expected_leaves(float(size), capacity), 2.0) * 1.005 + 0.05
    best, seed = math.inf, start * 65_537 + stop
    for attempt in range(_ATTEMPTS):
        if attempt == _ATTEMPTS - 2:
            seed = _draw_parities(generators, unused, seed)
        else:
            seed = _draw_columns(generators, unused, n_columns, seed)
        seen, choice = _imbalances(rows, start, stop, scratch), 0
        for i in range(1, 1 << GENERATORS):
            score = _score(size, abs(spectrum[i]) / seen, capacity)
            if score < best:
                best, choice = score, i
        for w in range(len(mask) if choice else 0):
            mask[w] = 0
            for j in range(GENERATORS):
                mask[w] ^= generators[j, w] * ((choice >> j) & 1)
        if best <= good:
            return
