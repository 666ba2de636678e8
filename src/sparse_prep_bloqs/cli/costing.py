"""Each method's costs, under the keys of the command's JSON."""

from typing import Any

from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.synthesis.planning.method_table import AUTO


def costs(
    state: SparseState, error: float, max_qubits: int | None, method: str | None
) -> dict[str, Any]:
    """Each method's costs, from Qualtran. The first method must fit; the others need not."""
    from qualtran.resource_counting import QubitCount, get_cost_value

    from sparse_prep_bloqs.bloqs.planned_bloq import toffolis_of
    from sparse_prep_bloqs.bloqs.state_prep import SparseStatePrep
    from sparse_prep_bloqs.synthesis.planning.planner import Planner
    from sparse_prep_bloqs.synthesis.planning.request import Request

    first = Planner(Request(state, error), method or AUTO)
    planners = {method: first} if method else {AUTO: first, **first.by_method()}
    results: list[dict[str, Any]] = []
    for name, planner in planners.items():
        if results and max_qubits is not None and planner.best(max_qubits) is None:
            results.append({"method": name, "fits": False})
            continue
        prep = SparseStatePrep(planner.plan(max_qubits))
        results.append(
            {
                "method": name,
                "fits": True,
                "chosen": prep.method,
                "toffolis": toffolis_of(prep),
                "qubits": get_cost_value(prep, QubitCount()),
                "phase_bitsize": prep.phase_bitsize,
                "error": prep.error,
                "stages": prep.breakdown(),
            }
        )
    return {"error": error, "max_qubits": max_qubits, "costs": results}
