"""The plan of every method that prepares a dense state and then applies an isometry."""

from attrs import frozen

from sparse_prep_bloqs.synthesis.batched.batch_plan import BatchedPlan
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns
from sparse_prep_bloqs.synthesis.tree.tree_plan import TreePlan

from .finished_plan import Plan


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
