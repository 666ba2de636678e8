"""Finished plans: everything that a preparation's circuit and counts are made from."""

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.states.terms import Terms
from sparse_prep_bloqs.synthesis.batched.batch_plan import BatchedPlan
from sparse_prep_bloqs.synthesis.dense import angles
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns
from sparse_prep_bloqs.synthesis.lookup.independent_leaves import SparseSignPlan
from sparse_prep_bloqs.synthesis.tables.table_data import Table
from sparse_prep_bloqs.synthesis.tree.affine_reduction import AffinePlan
from sparse_prep_bloqs.synthesis.tree.tree_plan import TreePlan

DENSE, SIGN_FIX, ISOMETRY, ROW_LOOKUP = "dense state", "sign fix", "isometry", "row lookup"


@frozen(eq=False)
class Plan(Digested):
    """What all methods have. Row i of `state` gets the dense amplitude at `addresses[i]`.

    Attributes:
        negative: The rows whose minus sign is paid with the owed signs; None if the dense state
            carries the signs.
        stages: The Toffolis of each stage, in order.
    """

    method: str
    state: SparseState
    dense: DensePlan
    addresses: Array
    negative: Array | None
    error: float
    qubits: int
    stages: tuple[tuple[str, int], ...]

    @property
    def n_qubits(self) -> int:
        return self.state.n_qubits

    @property
    def phase_bits(self) -> int:
        return self.dense.phase_bits

    def _amplitudes(self) -> Array:
        if not self.dense.levels:
            return self.state._amplitudes  # one term, whose phase is global
        made = self.dense.amplitudes()[self.addresses]
        return made if self.negative is None else np.where(self.negative, -made, made)

    def prepared_state(self) -> SparseState:
        return SparseState._from_terms(Terms(self.n_qubits, self.state._rows, self._amplitudes()))


@frozen(eq=False)
class IsometryPlan(Plan):
    """A dense state, then an isometry.

    Attributes:
        fix_block_bits: The r of a separate sign fix; None if there is none.
        n_fixed: The addresses that it covers.
    """

    isometry: BatchedPlan | TreePlan
    fix_block_bits: int | None
    n_fixed: int

    def address_signs(self) -> OwedSigns:
        return OwedSigns(self.dense.levels, self.dense.address_bits, range(self.n_fixed))

    def row_signs(self) -> OwedSigns:
        return OwedSigns(self.dense.levels, self.dense.address_bits, self.addresses, self.negative)


@frozen(eq=False)
class LookupPlan(Plan):
    """Magnitudes on an index, then a lookup of the reduced rows.

    Attributes:
        load: Each entry is a reduced row followed by a phase angle under half a turn.
        phases: Those angles by row; x stands for x / 2^adder_bits turns.
    """

    affine: AffinePlan
    load: Table
    phases: Array
    adder_bits: int
    fix: SparseSignPlan

    @property
    def angle_bits(self) -> int:
        return self.load.shape.width - self.affine.rank

    def row_signs(self) -> OwedSigns:
        dense = self.dense
        return OwedSigns(
            dense.levels,
            dense.address_bits,
            self.addresses,
            self.negative,
            self.load,
            self.angle_bits,
        )

    def _amplitudes(self) -> Array:
        made = super()._amplitudes()
        return (
            made * angles.phase_factors(self.phases, self.adder_bits) if self.angle_bits else made
        )
