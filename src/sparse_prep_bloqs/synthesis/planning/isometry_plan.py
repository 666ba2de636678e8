"""The plan of every method that prepares a dense state and then applies an isometry."""

from typing import Protocol

from attrs import frozen

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns

from .finished_plan import Plan


class PlannedIsometry(Protocol):
    """A circuit that takes |addresses[i]>|0...0> to row i."""

    @property
    def addresses(self) -> Array: ...


@frozen(eq=False)
class IsometryPlan(Plan):
    """A dense state, then an isometry.

    Attributes:
        fix_block_bits: The r of a separate sign fix; None if there is none.
        n_fixed: The addresses that it covers.
    """

    isometry: PlannedIsometry
    fix_block_bits: int | None
    n_fixed: int

    def address_signs(self) -> OwedSigns:
        return OwedSigns(self.dense.levels, self.dense.address_bits, range(self.n_fixed))

    def row_signs(self) -> OwedSigns:
        return OwedSigns(self.dense.levels, self.dense.address_bits, self.addresses, self.negative)
