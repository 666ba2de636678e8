"""Gate counts."""

from qualtran.bloqs.basic_gates import CNOT

from sparse_prep_bloqs import (
    BatchedIsometry,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    TreeIsometry,
)
from tests.support.states import PAPER_METHODS

from .measure import costs, report
from .molecules import molecule

# File name, qubit budget, Toffoli goal.
HEADLINES = [
    ("h2o_631g_10k", 250, 2600),
    ("h2o_631g_10k", 1000, 2100),
    ("n2_stretched_16384", 250, 3700),
    ("h12_100k", 250, 17000),
    ("h12_100k", 1000, 7300),
    ("n2_ccpvtz_cisd_20k", 500, 12000),
    ("n2_ccpvtz_cisd_20k", 1000, 5300),
    ("hubbard_3x4_quench_2k", 250, 1450),
]


def unitary():
    """Toffolis of SparseStatePrepUnitary at n = 40, s = 1,000, b = 15"""
    bloq = SparseStatePrepUnitary.from_state(SparseState.random(40, 1000), phase_bitsize=15)
    toffolis = costs(bloq)[0]
    report("U", toffolis, "", 4000)
    report("its adjoint", costs(bloq.adjoint())[0])
    report("controlled", costs(bloq.controlled())[0], "", 1.3 * toffolis + 80)


def cnots():
    """CNOTs per row at n = 80; a multi-target CNOT counts by its targets"""
    for s in (10**3, 10**4, 10**5):
        state = SparseState.random(80, s)
        paper, ours = (
            c.from_state(state).call_graph()[1][CNOT()] / s for c in (BatchedIsometry, TreeIsometry)
        )
        report(f"s = {s:,}, Algorithm 1", paper)
        report(f"s = {s:,}, tree", ours, "", 2 * paper)


def headline():
    """Toffolis of "auto" at error 1e-3, beside the paper's best method within the same budget"""
    cases = [(name, molecule(name), budget, goal) for name, budget, goal in HEADLINES]
    for name, state, budget, goal in [
        *cases,
        ("random complex", SparseState.random(80, 10**4), 1000, 3900),
    ]:
        prep = SparseStatePrep.from_state(state, max_qubits=budget)
        toffolis, qubits = costs(prep)
        assert prep.error <= 1e-3
        assert qubits <= budget
        paper = min(
            costs(SparseStatePrep.from_state(state, method=m, max_qubits=budget))[0]
            for m in PAPER_METHODS
        )
        report(f"{name}, {qubits} of {budget} qubits (paper: {paper:,})", toffolis, "", goal)


CASES = [headline, cnots, unitary]
