"""What --check does: simulate the chosen circuit, and hold it against the input."""

from typing import TypedDict

import numpy as np

from sparse_prep_bloqs.bloqs.planned_bloq import Preparation
from sparse_prep_bloqs.circuits.simulate import simulate
from sparse_prep_bloqs.states.state import SparseState

_TOLERANCE = 1e-9
_ANY_SIZE = 2**62  # whoever asks for a check sees its progress, and can stop it


class Check(TypedDict):
    distance: float


def check(prep: Preparation, state: SparseState, keeps_phase: bool) -> Check:
    """Raises a RuntimeError unless the circuit makes `prepared_state()`."""
    states = simulate(prep, max_gates=_ANY_SIZE), prep.prepared_state(), state
    terms = [one.to_dict() for one in states]
    rows = set[int]().union(*terms)
    made, promised, given = (np.array([one.get(row, 0) for row in rows], complex) for one in terms)
    if not keeps_phase:
        made *= np.exp(1j * np.angle(np.vdot(made, promised)))
    if (miss := np.linalg.norm(made - promised)) > _TOLERANCE:
        raise RuntimeError(f"the check failed: the circuit is {miss:.1e} from the promised state")
    return Check(distance=float(np.linalg.norm(made - given)))
