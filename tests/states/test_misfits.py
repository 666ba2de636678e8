"""Objects that a constructor could take for another state are refused, or give a warning."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from sparse_prep_bloqs import SparseState

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SERIES = pd.Series({"011": 0.6, "110": 0.8})
SINGLET = {"20": -0.2, "ab": 0.69282, "ba": -0.69282}


class Statevector(SimpleNamespace):
    __module__ = "qiskit.quantum_info.states.statevector"

    def __array__(self, dtype=None, copy=None):
        return np.array(self.data, dtype)


class StateVector(SimpleNamespace):
    __module__ = "ffsim.states.states"

    def __array__(self, dtype=None, copy=None):
        return np.array(self.vec, dtype)


FFSIM = StateVector(vec=[0.8, 0, 0, -0.6], norb=2, nelec=(1, 1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: SparseState.from_vector({3: 0.6, 12: 0.8}), "keys would be taken"),
        (lambda: SparseState.from_arrays(["01", "10"], {3: 0.6, 12: 0.8}), "keys would be taken"),
        (lambda: SparseState.from_determinants(["20"], {1: 0.6}), "keys would be taken"),
        (lambda: SparseState.from_arrays(["01", "10"], {0.6, 0.8}), "no order"),
        (lambda: SparseState.from_vector(SERIES), "labels such as '110'.*from_dict"),
        (lambda: SparseState.from_vector(SERIES.to_frame()), "labels such as '110'"),
        (lambda: SparseState.from_vector(pd.Series({3: 0.6, 12: 0.8})), "labels such as 12"),
        (lambda: SparseState.from_vector(FFSIM), "from_solver"),
        (lambda: SparseState.from_determinants({(1, 1): 1}, signs="blocked"), "PennyLane's"),
        (lambda: SparseState.from_determinants({(1, 1): 1}), "PennyLane's"),
    ],
)
def test_a_misfit_is_refused(make, message):
    with pytest.raises(TypeError, match=message):
        make()


def test_what_fits_is_read():
    assert SparseState.from_dict(SERIES) == SparseState.from_dict({"011": 0.6, "110": 0.8})
    closed_shells = SparseState.from_determinants({"20": 0.8, "02": -0.6})
    assert SparseState.from_determinants(pd.Series({"20": 0.8, "02": -0.6})) == closed_shells
    assert SparseState.from_solver(FFSIM) == SparseState.from_pyscf(FFSIM, 2, 2) == closed_shells
    for labels in (None, ["00", "01", "10", "11"]):
        assert SparseState.from_vector(pd.Series([0, 1, 0, 0], labels)).to_dict() == {1: 1}


def test_a_qiskit_vector_needs_its_bit_order():
    vector = Statevector(data=[0, 1, 0, 0])
    with pytest.warns(UserWarning, match="bit_order='little'") as caught:
        assert SparseState.from_vector(vector).to_dict() == {0b01: 1}
    assert caught[0].filename == __file__
    assert SparseState.from_vector(vector, bit_order="big").to_dict() == {0b01: 1}
    assert SparseState.from_vector(vector, bit_order="little").to_dict() == {0b10: 1}


@pytest.mark.parametrize(
    ("determinants", "message"),
    [
        ([[2, 0], [0, 2]], "occupation numbers"),
        ([[2, 0], [1, 1]], "occupation numbers"),
        ([[3, 1, 2, 0], [3, 3, 0, 0], [1, 3, 2, 0]], "SU2"),
        (["2ud0", "2200", "u2d0"], "spin-coupled"),
    ],
)
def test_determinants_that_may_be_something_else(determinants, message):
    with pytest.warns(UserWarning, match=message):
        state = SparseState.from_determinants(
            determinants, [0.9, 0.3, 0.2][: len(determinants)], signs="interleaved"
        )
    assert state.n_qubits == 2 * len(determinants[0])


@pytest.mark.parametrize(
    "determinants", [[[3, 0], [0, 3]], [[1, 2], [2, 1]], [[1, 0], [0, 1]], ["2ab0", "a2b0"], ["uu"]]
)
def test_determinants_that_are_clearly_so(determinants):
    amplitudes = [0.9, 0.3][: len(determinants)]
    state = SparseState.from_determinants(determinants, amplitudes, signs="blocked")
    assert state.n_terms == len(determinants)


def test_a_singlet_shows_its_signs():
    with pytest.warns(UserWarning, match="pass signs='interleaved'"):
        SparseState.from_determinants(SINGLET)
    state = SparseState.from_determinants(SINGLET, signs="interleaved")
    assert state.to_dict() == pytest.approx({10: -0.2, 9: 0.69282, 6: 0.69282}, abs=1e-6)


def test_a_list_cut_within_a_pair_still_shows_its_signs():
    with pytest.warns(UserWarning, match="pass signs='interleaved'"):
        SparseState.from_determinants({"200": 0.9, "ab0": 0.3, "ba0": -0.3, "a0b": 0.2})


@pytest.mark.parametrize(
    "terms",
    [
        {"20": 1e-12, "ab": 0.7, "ba": -0.7},  # a triplet, with noise
        {"20": 0.2, "ab": 0.7, "ba": -0.5},  # no spin eigenstate in either convention
        {"2a0": 0.2, "aab": 0.7, "baa": -0.7},  # more alpha than beta
    ],
)
def test_other_states_show_nothing(terms):
    assert SparseState.from_determinants(terms).n_terms == 3
