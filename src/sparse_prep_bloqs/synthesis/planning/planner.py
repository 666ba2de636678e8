"""The fewest Toffolis within a qubit budget.

The circuits on offer do not depend on the budget, which only filters them. That is why more qubits
never cost more Toffolis.
"""

import copy
import heapq
import itertools
import math
from collections.abc import Iterable

from sparse_prep_bloqs._util.checks import check_int
from sparse_prep_bloqs._util.progress import progress

from .finished_plan import Plan
from .method_table import methods_to_weigh
from .offers import Lead, Offer
from .request import Request


class Planner:
    def __init__(self, request: Request, method: str) -> None:
        methods = methods_to_weigh(method, request.state.n_terms, request.unitary)
        self._method, self._request = method, request
        self._families = {one.name: one.candidates(request) for one in methods}

    def by_method(self) -> dict[str, "Planner"]:
        """A planner for each method that this one weighs. They share its syntheses."""
        planners = {}
        for name, family in self._families.items():
            planners[name] = planner = copy.copy(self)
            planner._method, planner._families = name, {name: family}
        return planners

    def best(self, max_qubits: float = math.inf) -> Offer | None:
        """The offer with the fewest Toffolis, and among those the fewest qubits.

        It always follows the lead with the lowest floor, until none can match the best offer.
        """
        ranks = {name: rank for rank, name in enumerate(self._families)}
        waiting: list[tuple[int, int, Lead]] = []
        offers: list[Offer] = []
        serial, fewest = itertools.count(), math.inf
        candidates = itertools.chain(*self._families.values())
        found: Iterable[Lead | Offer] = (x for one in candidates for x in one.leads(max_qubits))
        with progress("planning", math.inf, unit="step") as report:
            while True:
                for item in found:
                    if isinstance(item, Offer):
                        offers.append(item)
                        fewest = min(fewest, item.toffolis)
                    else:
                        heapq.heappush(waiting, (item.floor, next(serial), item))
                if not waiting or waiting[0][0] > fewest:
                    break
                report(1)
                found = heapq.heappop(waiting)[2].follow()
        return min(
            offers,
            key=lambda offer: (offer.toffolis, offer.qubits, ranks[offer.method.name], offer.error),
            default=None,
        )

    def front(self) -> list[Offer]:
        """The offers that no other beats in both costs, fewest qubits first."""
        offers = [widest] if (widest := self.best()) else []
        with progress("trade-off", widest.qubits if widest else 0, unit="qubit") as report:
            while offers and (offer := self.best(offers[-1].qubits - 1)):
                report(offers[-1].qubits - offer.qubits)
                offers.append(offer)
        return offers[::-1]

    def plan(self, max_qubits: int | None) -> Plan:
        budget = math.inf if max_qubits is None else check_int("max_qubits", max_qubits, 0)
        if offer := self.best(budget):
            return offer.build()
        raise self.refusal(max_qubits)

    def refusal(self, max_qubits: int | None) -> ValueError:
        """Why nothing fits this budget."""
        if (unlimited := self.best()) is None:
            return self._request.out_of_reach(self._method)
        return ValueError(
            f"max_qubits={max_qubits} is too small: method {self._method!r} needs at least "
            f"{self._least_qubits(unlimited)} qubits here, phase gradient included"
        )

    def _least_qubits(self, fitting: Offer) -> int:
        """Searches from below, where few candidates have to be worked out."""
        budget = 0
        while (offer := self.best(min(budget, fitting.qubits))) is None:
            budget += 8 + budget // 4
        while smaller := self.best(offer.qubits - 1):
            offer = smaller
        return offer.qubits
