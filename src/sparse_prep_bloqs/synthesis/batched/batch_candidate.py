"""Pricing a dense state followed by a batched isometry."""

from functools import cached_property

from sparse_prep_bloqs.states.access import rows_of
from sparse_prep_bloqs.synthesis.planning.isometry_candidate import IsometryCandidate
from sparse_prep_bloqs.synthesis.planning.method_interface import Method
from sparse_prep_bloqs.synthesis.planning.offers import Candidate
from sparse_prep_bloqs.synthesis.planning.request import Request
from sparse_prep_bloqs.synthesis.tree.tree_candidate import TreeCandidate

from .batch_plan import BatchedPlan, plan_batched, toffoli_floor
from .clearing import Clearing


class BatchedCandidate(IsometryCandidate):
    def __init__(self, request: Request, method: Method, clearing: Clearing) -> None:
        super().__init__(request, method)
        self.clearing = clearing

    @cached_property
    def toffoli_floor(self) -> int:
        return toffoli_floor(self.clearing, rows_of(self.state), self.state.n_qubits)

    @cached_property
    def isometry(self) -> BatchedPlan:
        return plan_batched(self.clearing, rows_of(self.state), self.state.n_qubits)

    def isometry_costs(self) -> dict[bool, tuple[int, int]]:
        pays_signs = self.clearing is Clearing.RESTRICTED
        return {pays_signs: (self.isometry.toffolis(), self.isometry.ancillas())}


def batched_candidates(request: Request, method: Method, clearing: Clearing) -> list[Candidate]:
    if request.state.n_terms == 1:  # it needs only the X gates of the tree's affine step
        return [TreeCandidate(request, method)]
    return [BatchedCandidate(request, method, clearing)]
