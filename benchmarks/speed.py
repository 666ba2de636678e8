"""How fast circuits are planned and costed."""

import numpy as np

from sparse_prep_bloqs import (
    SparseState,
    SparseStatePrep,
    TreeIsometry,
    tradeoff,
)
from sparse_prep_bloqs.states.access import rows_of

from .measure import costs, peak_gigabytes, report, timed
from .molecules import molecule


def _tree_seconds(state, repeats):
    return timed(lambda: costs(TreeIsometry.from_state(state)), repeats)[0]


def _tree_prep_seconds(state, repeats):
    return timed(lambda: costs(SparseStatePrep.from_state(state, method="tree")), repeats)[0]


def tree():
    """The tree isometry at n = 80: synthesis and both costs"""
    state = SparseState.random(80, 10**6)
    million, sort = _tree_seconds(state, 3), timed(lambda: np.lexsort(rows_of(state).T), 3)[0]
    report("s = 1,000,000", million, " s", 1.5)
    report("  over numpy's lexsort of the rows", million / sort, "x", 4)
    report("  the whole SparseStatePrep", _tree_prep_seconds(state, 3), " s", 1.5)
    state = SparseState.random(80, 10**7)
    ten_million = _tree_seconds(state, 2)
    report("s = 10,000,000", ten_million, " s", 15)
    report("  over s = 1,000,000", ten_million / million, "x", 15)
    report("  peak memory", peak_gigabytes(), " GB", 2.5)
    report("  the whole SparseStatePrep", _tree_prep_seconds(state, 1), " s", 15)
    report("  its peak memory", peak_gigabytes(), " GB", 2.5)
    report("n = 4,096, s = 1,000", _tree_seconds(SparseState.random(4096, 1000), 1), " s", 2)


def planner():
    """from_state with "auto", and both costs"""
    h12 = molecule("h12_100k")
    for budget in (None, 1000, 250, 60):
        seconds, _ = timed(lambda: costs(SparseStatePrep.from_state(h12, max_qubits=budget)))
        report(f"h12_100k, max_qubits={budget}", seconds, " s", 3)
    report("tradeoff of h12_100k", timed(lambda: tradeoff(h12))[0], " s", 15)
    for real, budget in ((True, 1500), (True, None), (False, None), (False, 150)):
        state = SparseState.random(80, 10**6, real=real)
        seconds, (toffolis, _) = timed(
            lambda: costs(SparseStatePrep.from_state(state, max_qubits=budget))
        )
        report(f"n = 80, s = 1,000,000, {real=}, max_qubits={budget}", seconds, " s", 20)
        report("  Toffolis", toffolis, "", 100_000 if budget == 1500 else None)
    report("peak memory", peak_gigabytes(), " GB", 2)


CASES = [tree, planner]
