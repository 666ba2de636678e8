"""What a method answers to a request: candidates, leads and offers.

Working out a circuit's cost can take seconds, so it is done in steps. A *candidate* is a family of
circuits, which keeps whatever has been worked out about it. Asked about a budget, it gives *leads*:
each has a floor under its Toffolis, and can be followed to further leads and at last to *offers*.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

from .finished_plan import Plan
from .method_interface import Method


class Offer(NamedTuple):
    """The exact cost of a circuit that is not built yet."""

    toffolis: int
    qubits: int
    error: float
    method: Method
    build: Callable[[], Plan]


class Lead(NamedTuple):
    """Circuits of which none has fewer than `floor` Toffolis."""

    floor: int
    follow: Callable[[], Iterable["Lead | Offer"]]


class Candidate(Protocol):
    def leads(self, max_qubits: float) -> Iterable[Lead | Offer]:
        """Its circuits within the budget. The budget only filters them: it must not shape them."""
