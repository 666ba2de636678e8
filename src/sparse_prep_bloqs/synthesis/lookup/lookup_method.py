"""The lookup method, for the table of methods."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from sparse_prep_bloqs.synthesis.planning.method_interface import Method

if TYPE_CHECKING:
    from sparse_prep_bloqs.synthesis.planning.offers import Candidate
    from sparse_prep_bloqs.synthesis.planning.request import Request
    from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapeBound, ShapePlan


class LookupMethod(Method):
    name = "lookup"
    bound_is_estimate = True

    def candidates(self, request: Request) -> Sequence[Candidate]:
        from .lookup_candidate import lookup_candidates

        return lookup_candidates(request, self)

    def bound(self, shape: ShapePlan) -> ShapeBound:
        from .lookup_estimate import lookup_estimate

        return lookup_estimate(shape)
