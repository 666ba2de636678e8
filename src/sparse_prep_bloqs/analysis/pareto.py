"""`tradeoff`: how Toffolis fall as qubits are added."""

from collections.abc import Sequence
from typing import Any, overload

from attrs import frozen

from sparse_prep_bloqs._util.html_tables import html_table
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.synthesis.planning.method_table import AUTO, methods_to_weigh
from sparse_prep_bloqs.synthesis.planning.planner import Planner
from sparse_prep_bloqs.synthesis.planning.request import DEFAULT_ERROR, Request

_SHOWN_POINTS = 8


@frozen
class TradeoffPoint:
    """`SparseStatePrep.from_state(..., max_qubits=qubits)` has exactly these costs."""

    qubits: int
    toffolis: int
    method: str


@frozen(repr=False)
class Tradeoff(Sequence[TradeoffPoint]):
    """The points of a Pareto front, fewest qubits first."""

    _points: tuple[TradeoffPoint, ...]
    _state: SparseState
    _error: float
    _method: str

    @overload
    def __getitem__(self, index: int) -> TradeoffPoint: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[TradeoffPoint]: ...
    def __getitem__(self, index: int | slice) -> Any:
        return self._points[index]

    def __len__(self) -> int:
        return len(self._points)

    def plot(self, ax: Any = None) -> Any:
        """Draw the front on a matplotlib axes, new by default, and return that.

        The paper's methods are drawn beside it, for states of up to 100,000 terms.
        """
        from .plots import plot_fronts

        fronts: dict[str, Sequence[TradeoffPoint]] = {self._method: self}
        for method in methods_to_weigh(AUTO, self._state.n_terms):
            if method.from_paper and method.name not in fronts:
                fronts[method.name] = tradeoff(self._state, self._error, method.name)
        size = f"{self._state.n_terms:,} terms on {self._state.n_qubits:,} qubits"
        return plot_fronts(fronts, f"{size}, error {self._error:g}", ax)

    def __repr__(self) -> str:
        return f"Tradeoff({len(self)} points, from {self[0]} to {self[-1]})"

    def _repr_html_(self) -> str:
        shown = sorted({i * (len(self) - 1) // (_SHOWN_POINTS - 1) for i in range(_SHOWN_POINTS)})
        rows = [(self[i].qubits, self[i].toffolis, self[i].method) for i in shown]
        return html_table(
            f"{len(shown)} of {len(self)} points", ("qubits", "Toffolis", "method"), rows
        )


def tradeoff(state: SparseState, error: float = DEFAULT_ERROR, method: str = "auto") -> Tradeoff:
    """The Pareto front of qubits against Toffolis, for `SparseStatePrep` at this error."""
    request = Request(state, error)
    offers = Planner(request, method).front()
    points = tuple(
        TradeoffPoint(offer.qubits, offer.toffolis, offer.method.name) for offer in offers
    )
    return Tradeoff(points, state, request.error, method)
