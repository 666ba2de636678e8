"""The fewest Toffolis within a qubit budget.

The circuits on offer do not depend on the budget, which only filters them. That is why more qubits
never cost more Toffolis.
"""

import copy
import itertools
import math
from collections.abc import Sequence

from sparse_prep_bloqs._util.checks import check_choice, check_int
from sparse_prep_bloqs.synthesis.lookup.lookup_candidate import lookup_candidates

from .finished_plan import Plan
from .isometry_candidate import IsometryCandidate
from .offers import Candidate, Offer
from .request import Request

PAPER_METHODS = ("unrestricted", "restricted", "malvetti")
METHODS = ("tree", "lookup", *PAPER_METHODS)
UNITARY_METHODS = ("tree", "unrestricted", "malvetti")
MAX_QUADRATIC_TERMS = 100_000


def auto_methods(request: Request) -> list[str]:
    """The methods that "auto" weighs. The paper's take quadratic time, so not for large states."""
    small = request.state.n_terms <= MAX_QUADRATIC_TERMS
    available = UNITARY_METHODS if request.unitary else METHODS
    return [method for method in available if small or method not in PAPER_METHODS]


class Planner:
    def __init__(self, request: Request, method: str) -> None:
        check_choice("method", method, ("auto", *METHODS))
        available = UNITARY_METHODS if request.unitary else METHODS
        if method not in ("auto", *available):
            raise ValueError(
                f"method {method!r} is right only on |0>: use SparseStatePrep, "
                f"or one of {', '.join(map(repr, available))}"
            )
        self._method = method
        self._families: dict[str, Sequence[Candidate]] = {}
        for name in auto_methods(request) if method == "auto" else [method]:
            if name == "lookup" and request.state.n_terms > 1:
                self._families[name] = lookup_candidates(request)
            else:
                self._families[name] = [IsometryCandidate(request, name)]

    def by_method(self) -> dict[str, "Planner"]:
        """A planner for each method that this one weighs. They share its syntheses."""
        planners = {}
        for name, family in self._families.items():
            planners[name] = planner = copy.copy(self)
            planner._method, planner._families = name, {name: family}
        return planners

    def best(self, max_qubits: float = math.inf) -> Offer | None:
        """The offer with the fewest Toffolis, and among those the fewest qubits."""
        best = None
        candidates = itertools.chain(*self._families.values())
        for candidate in sorted(candidates, key=lambda candidate: candidate.toffoli_floor):
            if best is not None and candidate.toffoli_floor > best.toffolis:
                break
            for offer in candidate.offers(max_qubits):
                if best is None or (offer.toffolis, offer.qubits) < (best.toffolis, best.qubits):
                    best = offer
        return best

    def front(self) -> list[Offer]:
        """The offers that no other beats in both costs, fewest qubits first."""
        offers: list[Offer] = []
        while offer := self.best(offers[-1].qubits - 1 if offers else math.inf):
            offers.append(offer)
        return offers[::-1]

    def plan(self, max_qubits: int | None) -> Plan:
        budget = math.inf if max_qubits is None else check_int("max_qubits", max_qubits, 0)
        if offer := self.best(budget):
            return offer.build()
        if max_qubits is None:
            raise ValueError(f"method {self._method!r} cannot reach so small an error")
        raise ValueError(
            f"max_qubits={max_qubits} is too small: method {self._method!r} needs at least "
            f"{self._least_qubits(max_qubits)} qubits here, phase gradient included"
        )

    def _least_qubits(self, too_few: int) -> int:
        """Searches from below, where few candidates have to be worked out."""
        budget = too_few
        while (offer := self.best(budget)) is None:
            budget += 8 + budget // 4
        while smaller := self.best(offer.qubits - 1):
            offer = smaller
        return offer.qubits
