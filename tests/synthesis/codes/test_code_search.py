import itertools

import numpy as np
import pytest
from hypothesis import given, settings

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.jit import signed
from sparse_prep_bloqs.states.access import rows_of
from sparse_prep_bloqs.synthesis.codes.code_search import row_codes
from sparse_prep_bloqs.synthesis.codes.patterns import patterns_of_runs
from tests.support.forcing import CODES
from tests.support.states import small_states


def decoded(code, rank):
    rows = []
    for word in bits.to_ints(code.words, code.width):
        digits, row = iter(f"{word:0{code.width}b}"), [0] * rank
        for column in code.raw_columns:
            row[column] = int(next(digits))
        for one in code.dictionaries:
            pattern = one.table.entries[int("".join(itertools.islice(digits, one.number_bits)), 2)]
            for column, bit in zip(one.columns, f"{pattern:0{len(one.columns)}b}", strict=True):
                row[column] ^= int(bit)
        rows.append(row)
    return rows


@pytest.mark.parametrize("kind", CODES)
@given(state=small_states(max_qubits=70, max_terms=60))
def test_a_code_gives_back_the_rows(kind, state):
    if state.n_terms > 1:
        rows, n = rows_of(state), state.n_qubits
        assert decoded(CODES[kind](rows, n), n) == bits.unpack(rows, n).tolist()


@settings(max_examples=100)
@given(small_states(max_qubits=70, max_terms=60))
def test_the_patterns_of_runs_equal_a_plain_count(state):
    n, table = state.n_qubits, bits.unpack(rows_of(state), state.n_qubits)
    counts = patterns_of_runs(signed(rows_of(state)), n, 9)
    for stop, length in itertools.product(range(1, n + 1), range(1, 10)):
        if length <= stop:
            assert counts[stop - 1, length - 1] == len(
                set(map(bytes, table[:, stop - length : stop]))
            )


@pytest.mark.parametrize("layout", [(0, 1, 2, 3), (0, 2, 1, 3)])
def test_two_kinds_of_string_are_found_even_in_pieces(layout):
    rng = np.random.default_rng(0)
    strings = rng.integers(2, size=(2, 128, 24), dtype=np.uint8)
    table = np.hstack([np.repeat(strings[0], 128, axis=0), np.tile(strings[1], (128, 1))])
    table = table.reshape(-1, 4, 12)[:, layout].reshape(-1, 48)
    shortest = min(row_codes(bits.pack(table), 48), key=lambda code: code.width)
    assert shortest.width == 14
    assert decoded(shortest, 48) == table.tolist()


def test_few_ones_get_a_code_of_positions_and_random_rows_none():
    rng = np.random.default_rng(0)
    table = np.unique(rng.permuted(np.tile(np.arange(100) < 3, (5000, 1)), axis=1), axis=0)
    assert min(code.width for code in row_codes(bits.pack(table), 100)) == 21
    assert len(row_codes(bits.pack(rng.random((5000, 40)) < 0.5), 40)) == 1
