"""What a method answers to a request: candidates, and their priced offers."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from .finished_plan import Plan
from .method_interface import Method


class Offer(NamedTuple):
    """The exact cost of a circuit that is not built yet."""

    toffolis: int
    qubits: int
    method: Method
    build: Callable[[], Plan]


class Candidate(Protocol):
    """A family of circuits that does not depend on the budget, and is worked out on demand."""

    @property
    def toffoli_floor(self) -> int:
        """A cheap lower bound on every offer."""

    def offers(self, max_qubits: float) -> list[Offer]:
        """The members worth considering within the budget."""
