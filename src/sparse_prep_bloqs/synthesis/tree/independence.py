"""The test that makes a node of the sparse sign fix a leaf."""

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import bit_at, column_bit, kernel, last_column, leading_zeros


@kernel
def independent(rows: Array, start: int, stop: int, n_columns: int, factors: Array) -> bool:
    """Whether the rows are affinely independent once the product columns are added.

    Product k is the And of the parities factors[2k] and factors[2k + 1] of the columns before it.
    """
    size = stop - start
    words = (size + 63) >> 6
    total = n_columns + len(factors) // 2
    columns = np.zeros((total + 1, words), np.int64)
    for i in range(size):
        columns[total, i >> 6] |= column_bit(i)
        for c in range(n_columns):
            columns[c, i >> 6] |= bit_at(rows[start + i, c >> 6], c) << (63 - (i & 63))
    basis = np.zeros((size, words), np.int64)
    vector = np.zeros(words, np.int64)
    for k in range(words):
        basis[0, k] = columns[total, k]
    rank = 1
    for c in range(total):
        if rank == size or rank + total - c < size:
            break
        for side in range(2 if c >= n_columns else 0):
            for k in range(words):
                vector[k] = 0
            for w in range(factors.shape[1]):
                word = factors[2 * (c - n_columns) + side, w]
                while word:
                    source = 64 * w + last_column(word)
                    for k in range(words):
                        vector[k] ^= columns[source, k]
                    word &= word - 1
            for k in range(words):
                columns[c, k] = columns[c, k] & vector[k] if side else vector[k]
        for k in range(words):
            vector[k] = columns[c, k]
        w = 0
        while w < words:
            if vector[w] == 0:
                w += 1
                continue
            lead = 64 * w + leading_zeros(vector[w])
            if basis[lead, w] == 0:
                for k in range(words):
                    basis[lead, k] = vector[k]
                rank += 1
                break
            for k in range(words):
                vector[k] ^= basis[lead, k]
    return rank == size
