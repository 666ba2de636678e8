"""How fast circuits are simulated and exported."""

from sparse_prep_bloqs import (
    SparseStatePrep,
    example_state,
    simulate,
)
from tests.support.checks import distance
from tests.support.states import METHODS

from .measure import report, timed


def simulation():
    """simulate on all of h2o_631g_10k, at the default error and 250 qubits"""
    for method in METHODS:
        prep = SparseStatePrep.from_state(example_state(), method=method, max_qubits=250)
        seconds, made = timed(lambda: simulate(prep))
        report(method, seconds, " s", 300)
        report(
            "  distance from prepared_state()",
            distance(made.to_dict(), prep.prepared_state().to_dict()),
            "",
            1e-9,
        )


CASES = [simulation]
