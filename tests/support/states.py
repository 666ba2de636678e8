"""Small states that stress the constructions."""

import numpy as np
from hypothesis import strategies as st

from sparse_prep_bloqs import SparseState

PAPER_METHODS = ("unrestricted", "restricted", "malvetti")
METHODS = (*PAPER_METHODS, "tree", "lookup")
UNITARY_METHODS = ("lookup", "tree", "unrestricted", "malvetti")


def from_rows(n_qubits, rows, real=True, seed=0):
    rng = np.random.default_rng(seed)
    amplitudes = rng.normal(size=len(rows)) + (0 if real else 1j * rng.normal(size=len(rows)))
    return SparseState.from_arrays(rows, amplitudes, n_qubits)


UNALIGNED = [160, 142, 43, 110, 254, 128, 146, 96, 211, 206, 30, 208, 203, 213]
EDGE_CASES = {
    "one term": SparseState.from_dict({"101": 1}),
    "one complex term": SparseState.from_dict({"0110": 0.6 - 0.8j}),
    "one qubit": SparseState.from_dict({0: 0.8, 1: -0.6}, n_qubits=1),
    "two terms": SparseState.random(5, 2),
    "s = 2^k": SparseState.random(8, 16, real=True),
    "s = 2^k + 1": SparseState.random(9, 17),
    "s = 2^n": SparseState.random(4, 16),
    "s = 2^n, real": SparseState.random(3, 8, real=True),
    "n = l": SparseState.random(4, 11, real=True),
    "n = l + 1": SparseState.random(5, 16, real=True),
    "all in the subspace": from_rows(7, [k << 4 for k in (0, 2, 3, 5, 7)]),
    "some in the subspace": from_rows(6, [0b001000, 0b000011, 0b010000, 0b110101, 0b100110]),
    "occupied last window": from_rows(6, [0b101010, 0b010011, 0], real=False),
    "n > 64": SparseState.random(70, 9, real=True),
    "n = 64": SparseState.random(64, 5),
    "unaligned last batch": SparseState.from_arrays(UNALIGNED, [1] * 14, 8),
    "batch larger than s": SparseState.random(20, 3),
    "six equal terms": SparseState.from_arrays(range(6), [1] * 6, 4),
    "a term that rounds away": SparseState.from_dict({"00": 1, "11": 1e-9, "10": -1e-9}),
}


@st.composite
def small_states(draw, max_qubits=9, max_terms=24):
    """Uniform rows, or rows with few ones, which are of low rank and often in the subspace."""
    n_qubits = draw(st.integers(1, max_qubits))
    n_terms = draw(st.integers(1, min(2**n_qubits, max_terms)))
    seed, real = draw(st.integers(0, 2**16)), draw(st.booleans())
    if draw(st.booleans()):
        return SparseState.random(n_qubits, n_terms, real, seed)
    table = np.random.default_rng(seed).random((n_terms, n_qubits)) < 0.25
    return from_rows(n_qubits, np.unique(table, axis=0), real, seed)
