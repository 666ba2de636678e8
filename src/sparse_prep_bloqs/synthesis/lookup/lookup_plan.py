"""The finished plan of the lookup method."""

from attrs import frozen

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.synthesis.dense import angles
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns
from sparse_prep_bloqs.synthesis.planning.finished_plan import Plan
from sparse_prep_bloqs.synthesis.tables.table_data import Table
from sparse_prep_bloqs.synthesis.tree.affine_reduction import AffinePlan

from .independent_leaves import SparseSignPlan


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
