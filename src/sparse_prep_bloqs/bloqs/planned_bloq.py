"""What `SparseStatePrep` and `SparseStatePrepUnitary` tell about themselves."""

from attrs import field, frozen
from qualtran import Bloq, CompositeBloq, DecomposeTypeError
from qualtran.resource_counting import (
    QECGatesCost,
    QubitCount,
    SympySymbolAllocator,
    get_cost_value,
)

from sparse_prep_bloqs._util.html_tables import html_table
from sparse_prep_bloqs._util.symbolic import Size
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq, planned
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.synthesis.planning.finished_plan import Plan
from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapePlan

from .without_data import ShapeCost


def toffolis_of(bloq: Bloq) -> Size:
    gates = get_cost_value(bloq, QECGatesCost())
    return gates.and_bloq + gates.toffoli + gates.cswap


@frozen(repr=False)
class Preparation(WiredBloq):
    _plan: Plan | ShapePlan = field(validator=planned(Plan, ShapePlan))

    @property
    def _data(self) -> Plan:
        if isinstance(self._plan, ShapePlan):
            raise ValueError("this preparation has only a shape: make it with from_state")
        return self._plan

    @property
    def method(self) -> str:
        return self._plan.method.name

    @property
    def phase_bitsize(self) -> Size:
        return self._plan.phase_bits

    @property
    def error(self) -> float:
        """The exact 2-norm distance of `prepared_state()` from the state asked for."""
        return self._data.error

    @property
    def is_estimate(self) -> bool:
        """Whether the cost is neither a circuit's nor a bound: the lookup method without data."""
        return isinstance(self._plan, ShapePlan) and self._plan.method.bound_is_estimate

    def prepared_state(self) -> SparseState:
        """The state that the circuit makes, rounding included."""
        return self._data.prepared_state()

    def breakdown(self) -> dict[str, Size]:
        """The Toffolis of each stage. They sum to the total."""
        return dict(self._plan.stages)

    def decompose_bloq(self) -> CompositeBloq:
        if isinstance(self._plan, ShapePlan):
            raise DecomposeTypeError(f"{self} has only a shape, and so no circuit")
        return WiredBloq.decompose_bloq(self)

    def _shape_cost(self, plan: ShapePlan) -> ShapeCost:
        return ShapeCost(plan)

    def build_call_graph(self, ssa: SympySymbolAllocator) -> dict[Bloq, Size]:
        if isinstance(self._plan, ShapePlan):
            return {self._shape_cost(self._plan): 1}
        return WiredBloq.build_call_graph(self, ssa)

    def _ancillas(self) -> Size:
        if isinstance(self._plan, ShapePlan):
            return self._shape_cost(self._plan).signature.n_qubits() - self.signature.n_qubits()
        return WiredBloq._ancillas(self)

    def __str__(self) -> str:
        return type(self).__name__ + "[estimate]" * self.is_estimate

    def __repr__(self) -> str:
        plan = self._plan
        if isinstance(plan, ShapePlan):
            about = f"{'estimate' if self.is_estimate else 'bound'} for {plan.n_terms} terms"
        else:
            about = f"error={plan.error:.2g}, {plan.state.n_terms:,} terms"
        options = f"method={self.method!r}, phase_bitsize={self.phase_bitsize}"
        return f"{self}({options}, {about} on {plan.n_qubits} qubits)"

    def _repr_html_(self) -> str:
        rows = [
            *((f"Toffolis: {stage}", count) for stage, count in self.breakdown().items()),
            ("Toffolis", toffolis_of(self)),
            ("qubits", get_cost_value(self, QubitCount())),
        ]
        return html_table(repr(self), ("cost", "count"), rows)
