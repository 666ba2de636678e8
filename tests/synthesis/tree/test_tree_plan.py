import numba
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparse_prep_bloqs import SparseState, SparseStatePrep, example_state
from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.jit import signed
from sparse_prep_bloqs.states.access import rows_of
from sparse_prep_bloqs.synthesis.lookup.independent_leaves import SparseSignSearch, product_factors
from sparse_prep_bloqs.synthesis.tree.affine_reduction import reduce_rank
from sparse_prep_bloqs.synthesis.tree.independence import independent
from sparse_prep_bloqs.synthesis.tree.parity_tree import LEAF, PIVOT
from sparse_prep_bloqs.synthesis.tree.tree_plan import plan_tree
from tests.support import slow_twins
from tests.support.states import small_states


def plan(state):
    return plan_tree(*reduce_rank(rows_of(state), state.n_qubits))


@settings(max_examples=200)
@given(small_states(max_qubits=140, max_terms=90))
def test_rank_reduction_equals_slow_twin_and_gives_back_the_rows(state):
    n, rows = state.n_qubits, list(state.to_dict())
    affine, reduced = reduce_rank(rows_of(state), n)
    assert affine.pivots.tolist() == slow_twins.affine_pivots(rows, n)
    fanouts = bits.to_ints(affine.fanouts, n)
    for row, short in zip(rows, bits.to_ints(reduced, affine.rank), strict=True):
        rebuilt = bits.to_ints(affine.offset[None], n)[0]
        for j, pivot in enumerate(affine.pivots.tolist()):
            if short >> (affine.rank - 1 - j) & 1:
                rebuilt ^= fanouts[j] | 1 << (n - 1 - pivot)
        assert rebuilt == row


def assert_equals_twin(state):
    affine, reduced = reduce_rank(rows_of(state), state.n_qubits)
    found = plan_tree(affine, reduced)
    masks = bits.to_ints(found.tree.masks, affine.rank)
    splits = zip(masks, found.tree.nodes[:, PIVOT].tolist(), strict=True)
    rows = bits.to_ints(reduced, affine.rank)
    twin = slow_twins.tree_addresses(rows, affine.rank, found.address_bits, splits)
    assert found.addresses.tolist() == twin


@settings(max_examples=200)
@given(small_states(max_qubits=80, max_terms=130))
def test_tree_equals_slow_twin(state):
    assert_equals_twin(state)


def test_tree_equals_slow_twin_across_threads():
    assert_equals_twin(example_state())


@pytest.mark.parametrize("s", [3, 8, 100, 256, 1024, 4096, 2**15])
@pytest.mark.parametrize("spare", [1, 2, 3, 8, 60, 512])
def test_at_most_s_minus_2_toffolis(s, spare):
    width = (s - 1).bit_length()
    found = plan(SparseState.random(width + spare, s, seed=spare))
    toffolis, ancillas = found.cost(found.tree.root, with_signs=True)
    assert toffolis <= s - 2
    assert ancillas <= width - 1


@settings(max_examples=200)
@given(small_states(max_qubits=70, max_terms=150), st.integers(0, 150))
def test_independence_equals_slow_twin(state, n_products):
    n = state.n_qubits
    factors = product_factors(n, n_products if n > 1 else 0)
    twin = slow_twins.independent(
        list(state.to_dict()), n, bits.to_ints(factors, n + len(factors) // 2)
    )
    assert (
        independent(rows_of(state).view(np.int64).copy(), 0, state.n_terms, n, signed(factors))
        == twin
    )


def test_sign_tree_leaves_are_independent_and_near_the_fewest():
    state = example_state()
    affine, reduced = reduce_rank(rows_of(state), state.n_qubits)
    search = SparseSignSearch(reduced, affine.rank)
    fix = search.best(np.inf)
    assert search.toffoli_floor <= fix.toffolis <= 2 * 10_000**0.5
    factors = bits.to_ints(fix.factors, fix.rank + fix.n_products)
    for span in fix.tree.spans(LEAF)[::8]:
        rows = bits.to_ints(fix.tree.rows[span.start :][: span.size], fix.rank)
        assert slow_twins.independent(rows, fix.rank, factors)


@pytest.mark.parametrize("method", ["tree", "lookup", "unrestricted"])
def test_thread_count_does_not_change_the_circuit(monkeypatch, method):
    state, made = SparseState.random(40, 20_000), []
    for threads in (1, 3):
        monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", threads)
        made.append(SparseStatePrep.from_state(state, method=method))
    assert made[0] == made[1]
