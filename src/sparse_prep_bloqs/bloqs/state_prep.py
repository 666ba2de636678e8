"""`SparseStatePrep`: the state from nothing, for the fewest Toffolis."""

from collections.abc import Callable
from functools import cached_property

from attrs import frozen
from qualtran import QAny, QUInt, Register, Side, Signature

from sparse_prep_bloqs._util.symbolic import Size
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.bloqs.lookup.lookup_stages import prepare_by_lookup
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.synthesis.lookup.lookup_plan import LookupPlan
from sparse_prep_bloqs.synthesis.planning.finished_plan import Plan
from sparse_prep_bloqs.synthesis.planning.isometry_plan import IsometryPlan
from sparse_prep_bloqs.synthesis.planning.planner import Planner
from sparse_prep_bloqs.synthesis.planning.request import Request
from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapePlan

from .isometry_stages import prepare_by_isometry
from .planned_bloq import Preparation

# For each type of plan: (w, plan, phase_gradient) -> target. It adds one bloq for each stage.
_STAGES: dict[type[Plan], Callable[..., Wire]] = {
    IsometryPlan: prepare_by_isometry,
    LookupPlan: prepare_by_lookup,
}


@frozen(repr=False)
class SparseStatePrep(Preparation):
    """Allocate a register in the state `prepared_state()`, up to a global phase.

    It measures, and is right for every outcome. Since it allocates the target, it uses the target's
    qubits as workspace until then. For an adjoint or a control, use `SparseStatePrepUnitary`.

    Registers:
        target_state: Allocated here.
        phase_gradient: In Qualtran's `PhaseGradientState`; unchanged.

    References:
        Rupprecht and Wölk, arXiv:2601.09388.
    """

    @classmethod
    def from_state(
        cls,
        state: SparseState,
        error: float | None = None,
        phase_bitsize: int | None = None,
        method: str = "auto",
        max_qubits: int | None = None,
        max_log_block_size: int | None = None,
        gradient_bitsize: int | None = None,
    ) -> "SparseStatePrep":
        """Synthesise the circuit.

        Args:
            state: What to prepare.
            error: The 2-norm distance allowed. With neither this nor `phase_bitsize`, 1e-3.
            phase_bitsize: The bits per angle; rounding to them is then the only error.
            method: "unrestricted", "restricted", "malvetti", "tree", "lookup", or "auto" for the
                fewest Toffolis that fit. Above 100,000 terms "auto" weighs only the last two.
            max_qubits: The most qubits at any time, phase gradient included.
            max_log_block_size: The paper's r_max, which caps QROAM at 2^r blocks; 0 is plain QROM.

        Raises:
            ValueError: If nothing fits `max_qubits`. It names the least budget that would do.
        """
        request = Request(
            state, error, phase_bitsize, max_log_block_size, gradient_bitsize=gradient_bitsize
        )
        return cls(Planner(request, method).plan(max_qubits))

    @classmethod
    def from_shape(
        cls,
        n_qubits: Size,
        n_terms: Size,
        phase_bitsize: Size,
        method: str = "tree",
        real: bool = False,
        log_block_size: Size | None = 0,
    ) -> "SparseStatePrep":
        """Costs without data, from integers or sympy expressions.

        They bound what `from_state` costs with the same `method` and `phase_bitsize` and with
        `max_log_block_size=log_block_size`. For "lookup" they are an estimate: see `is_estimate`.
        """
        return cls(
            ShapePlan.checked(method, n_qubits, n_terms, phase_bitsize, real, log_block_size)
        )

    @cached_property
    def signature(self) -> Signature:
        target = Register("target_state", QUInt(self._plan.n_qubits), side=Side.RIGHT)
        return Signature([target, Register("phase_gradient", QAny(self._plan.gradient_bits))])

    def _wire(self, w: Wiring, phase_gradient: Wire) -> dict[str, Wire]:
        return {"target_state": _STAGES[type(self._data)](w, self._data, phase_gradient)}

    _LABELS = {"target_state": "Prep"}
