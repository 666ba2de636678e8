"""Pricing a dense state followed by the tree isometry."""

from functools import cached_property

from sparse_prep_bloqs.synthesis.planning.isometry_candidate import IsometryCandidate

from .tree_plan import TreePlan, plan_tree


class TreeCandidate(IsometryCandidate):
    toffoli_floor = 0

    @cached_property
    def isometry(self) -> TreePlan:
        return plan_tree(*self.request.reduction)

    def isometry_costs(self) -> dict[bool, tuple[int, int]]:
        can_pay = self.address_bits > 0 and not self.request.unitary
        choices = (False, True) if can_pay else (False,)
        return {pays: self.isometry.cost(self.isometry.tree.root, pays) for pays in choices}
