"""Finished plans: everything that a preparation's circuit and counts are made from."""

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs.states.access import amplitudes_of, rows_of, state_of
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan

from .method_interface import Method

DENSE, SIGN_FIX, ISOMETRY, ROW_LOOKUP = "dense state", "sign fix", "isometry", "row lookup"


@frozen(eq=False)
class Plan(Digested):
    """What all methods have. Row i of `state` gets the dense amplitude at `addresses[i]`.

    Attributes:
        negative: The rows whose minus sign is paid with the owed signs; None if the dense state
            carries the signs.
        gradient_bits: The width of the phase gradient. Only its top `phase_bits` qubits are used.
        stages: The Toffolis of each stage, in order.
    """

    method: Method
    state: SparseState
    dense: DensePlan
    addresses: Array
    negative: Array | None
    error: float
    qubits: int
    gradient_bits: int
    stages: tuple[tuple[str, int], ...]

    @property
    def n_qubits(self) -> int:
        return self.state.n_qubits

    @property
    def phase_bits(self) -> int:
        return self.dense.phase_bits

    def _amplitudes(self) -> Array:
        if not self.dense.levels:
            return amplitudes_of(self.state)  # one term, whose phase is global
        made = self.dense.amplitudes()[self.addresses]
        return made if self.negative is None else np.where(self.negative, -made, made)

    def prepared_state(self) -> SparseState:
        return state_of(self.n_qubits, rows_of(self.state), self._amplitudes())
