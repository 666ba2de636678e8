"""Kernels that find a parity to split some rows, and test whether rows are independent."""

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import bit_at, column_bit, inline, leading_zeros, popcount

MAX_GENERATORS = 16
_LIGHT_ATTEMPTS = 2
_PATIENT_ATTEMPTS = 4


@inline
def _next_random(seed: int) -> int:
    seed = (seed ^ ((seed >> 32) & 0xFFFFFFFF)) * 0x2545F4914F6CDD1D + 0x1E3779B97F4A7C15
    return (seed ^ ((seed >> 29) & 0x7FFFFFFFF)) * 0x5851F42D4C957F2D


@inline
def _below(seed: int, bound: int) -> int:
    return (((seed >> 33) & 0x7FFFFFFF) * bound) >> 31


@inline
def row_parity(rows: Array, i: int, masks: Array, j: int) -> int:
    word = 0
    for w in range(rows.shape[1]):
        word ^= rows[i, w] & masks[j, w]
    return popcount(word) & 1


@inline
def _flattest(spectrum: Array, n_bits: int) -> int:
    """Walsh-Hadamard transform in place; returns the index of the entry nearest zero."""
    for bit in range(n_bits):
        half = 1 << bit
        for k in range(1 << (n_bits - 1)):
            i = k + (k & -half)
            a, b = spectrum[i], spectrum[i + half]
            spectrum[i], spectrum[i + half] = a + b, a - b
    best = 0
    for i in range(1, 1 << n_bits):
        if abs(spectrum[i]) < abs(spectrum[best]):
            best = i
    return best


@inline
def find_parity(
    rows: Array,
    start: int,
    stop: int,
    unused: Array,
    n_pivots: int,
    n_columns: int,
    wanted: int,
    allowed: int,
    attempts: int,
    seed: int,
    spectrum: Array,
    generators: Array,
    masks: Array,
    node: int,
) -> int:
    """Write to masks[node] a parity of unused columns whose sides differ by at most `allowed`.

    Returns its pivot, a column below `n_pivots`, or -1. A difference of `wanted` ends the search.

    An attempt draws a pivot and g generators, and counts the rows by the generators' values. The
    transform of those counts is the imbalance of all 2^g parities at once. The first attempts use
    single columns as generators, which saves CNOTs; later ones use dense random parities.
    """
    words = rows.shape[1]
    needed = (65 - leading_zeros(stop - start)) // 2 - (63 - leading_zeros(wanted + 1))
    best, best_pivot = allowed + 1, -1
    seed = _next_random(seed)
    pivot = _below(seed, n_pivots)
    for attempt in range(attempts):
        while True:  # the pivots take turns: a node may split well on only one of them
            pivot = pivot + 1 if pivot + 1 < n_pivots else 0
            if bit_at(unused[pivot >> 6], pivot):
                break
        g = min(max(needed, 1) + 1 + min(attempt, 3), MAX_GENERATORS, n_columns)
        for i in range(1 << g):
            spectrum[i] = 0
        seed = _next_random(seed)
        word = shift = 0
        if attempt < _LIGHT_ATTEMPTS:
            skipped = min(n_pivots if n_pivots < n_columns else 0, n_columns - g)
            first = skipped + _below(seed, n_columns - g - skipped + 1)
            word, shift = first >> 6, max(64 - g - (first & 63), 0)
            keep = unused[word] & ~column_bit(pivot) if word == pivot >> 6 else unused[word]
            keep = (keep >> shift) & ((1 << g) - 1)
            for i in range(start, stop):
                sign = 1 - 2 * bit_at(rows[i, pivot >> 6], pivot)
                spectrum[(rows[i, word] >> shift) & keep] += sign
        else:
            for j in range(g + 1):
                for w in range(words):
                    seed = _next_random(seed)
                    generators[j, w] = (seed ^ ((seed >> 32) & 0xFFFFFFFF)) & unused[w]
                generators[j, pivot >> 6] &= ~column_bit(pivot)
            generators[g, pivot >> 6] |= column_bit(pivot)
            for i in range(start, stop):
                pattern = 0
                for j in range(g):
                    pattern |= row_parity(rows, i, generators, j) << j
                spectrum[pattern] += 1 - 2 * row_parity(rows, i, generators, g)
        choice = _flattest(spectrum, g)
        if abs(spectrum[choice]) < best:
            best, best_pivot = abs(spectrum[choice]), pivot
            for w in range(words):
                masks[node, w] = 0
            if attempt < _LIGHT_ATTEMPTS:
                masks[node, word] = choice << shift
                masks[node, pivot >> 6] |= column_bit(pivot)
            else:
                for j in range(g + 1):
                    if j == g or (choice >> j) & 1:
                        for w in range(words):
                            masks[node, w] ^= generators[j, w]
        if best_pivot >= 0 and (best <= wanted or attempt + 1 >= _PATIENT_ATTEMPTS):
            break
    return best_pivot
