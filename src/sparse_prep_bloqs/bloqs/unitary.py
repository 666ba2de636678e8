"""`SparseStatePrepUnitary`: right on all inputs, with an exact adjoint and a cheap control."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

from attrs import evolve, frozen
from qualtran import QAny, QUInt, Register, Signature

from sparse_prep_bloqs._util.bits import ceil_log2
from sparse_prep_bloqs._util.checks import check_int, quote
from sparse_prep_bloqs._util.symbolic import CeilLog2, Size, checked_size
from sparse_prep_bloqs.bloqs.dense.grover_rudolph import DenseUnitary
from sparse_prep_bloqs.bloqs.dense.sign_fix import SignFix
from sparse_prep_bloqs.bloqs.framework.registers import control, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq, dagger
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.states.terms import vector_entries
from sparse_prep_bloqs.synthesis.planning.finished_plan import SIGN_FIX, Plan
from sparse_prep_bloqs.synthesis.planning.isometry_plan import IsometryPlan
from sparse_prep_bloqs.synthesis.planning.planner import Planner
from sparse_prep_bloqs.synthesis.planning.request import Request
from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapePlan

from .isometry_stages import unitary_by_isometry
from .planned_bloq import Preparation, toffolis_of
from .without_data import ShapeCost

# For each type of plan: (plan, inverse, has_control) -> the stages in order, each under its name in
# `breakdown`. A stage acts on some of the unitary's registers, whole and under the same names.
_STAGES: dict[type[Plan], Callable[..., list[tuple[str, WiredBloq]]]] = {
    IsometryPlan: unitary_by_isometry,
}


@frozen(repr=False)
class SparseStatePrepUnitary(Preparation):
    """A unitary U with U|0> = `prepared_state()`, global phase included.

    It measures ancillas inside, but acts as the same unitary for every outcome. It has the
    registers and constructors of Qualtran's `SparseStatePreparationViaRotations`.

    Registers:
        ctrl: Only on the result of `controlled()`.
        target_state: Any state.
        phase_gradient: In Qualtran's `PhaseGradientState`; unchanged.
    """

    _inverse: bool = False
    _has_control: bool = False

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
    ) -> "SparseStatePrepUnitary":
        """As `SparseStatePrep.from_state`, with the methods "tree", "unrestricted" and "malvetti".

        U and its adjoint fit `max_qubits`. A control takes up to two qubits more.
        """
        request = Request(state, error, phase_bitsize, max_log_block_size, True, gradient_bitsize)
        return cls(Planner(request, method).plan(max_qubits))

    @classmethod
    def from_coefficient_map(
        cls, N: int, coeff_map: Mapping[int, complex], phase_bitsize: int
    ) -> "SparseStatePrepUnitary":
        """From the nonzero entries {index: coefficient} of a vector of length N."""
        size = check_int("N", N, 1)
        state = SparseState.from_dict(coeff_map, max(ceil_log2(size), 1))
        if (last := max(state.to_dict())) >= size:
            raise ValueError(f"index {quote(last)} lies outside a vector of length {size}")
        return cls.from_state(state, phase_bitsize=phase_bitsize)

    @classmethod
    def from_sparse_array(cls, coeffs: Any, phase_bitsize: int) -> "SparseStatePrepUnitary":
        """From all coefficients: a sequence, or a numpy or scipy.sparse vector, of any length."""
        size, indices, values = vector_entries(coeffs, 0.0)
        state = SparseState.from_arrays(indices, values, max(ceil_log2(size), 1))
        return cls.from_state(state, phase_bitsize=phase_bitsize)

    @classmethod
    def from_n_coeffs(
        cls, n_coeffs: Size, n_nonzero_coeffs: Size, phase_bitsize: Size
    ) -> "SparseStatePrepUnitary":
        """Costs without data: a bound on those of the tree method, with no qubit budget."""
        size = checked_size("n_coeffs", n_coeffs, 1)
        n_qubits = max(ceil_log2(size), 1) if isinstance(size, int) else CeilLog2(size)
        shape = ShapePlan.checked(
            "tree", n_qubits, n_nonzero_coeffs, phase_bitsize, False, None, True
        )
        return cls(shape)

    @cached_property
    def signature(self) -> Signature:
        return signature_of(
            control(self._has_control),
            Register("target_state", QUInt(self._plan.n_qubits)),
            Register("phase_gradient", QAny(self._plan.gradient_bits)),
        )

    def _stages(self) -> list[tuple[str, WiredBloq]]:
        return _STAGES[type(self._data)](self._data, self._inverse, self._has_control)

    def _wire(self, w: Wiring, **wires: Wire) -> None:
        for _, stage in self._stages():
            w.add(stage, **{register.name: wires[register.name] for register in stage.signature})

    def _shape_cost(self, plan: ShapePlan) -> ShapeCost:
        return ShapeCost(plan, self._inverse, self._has_control)

    def breakdown(self) -> dict[str, Size]:
        """The Toffolis of each stage. They sum to the total."""
        if isinstance(self._plan, ShapePlan):
            stages = dict(self._plan.stages)
            more = toffolis_of(self) - sum(stages.values())
            return stages | ({"control and adjoint": more} if more != 0 else {})
        stages = {name: 0 for name, _ in self._plan.stages}
        for name, stage in self._stages():
            stages[name] += toffolis_of(stage)
            if isinstance(stage, DenseUnitary):  # its sign fixes lie between its levels
                for bloq, count in stage.bloq_counts().items():
                    if isinstance(bloq, SignFix):
                        stages[name] -= count * toffolis_of(bloq)
                        stages[SIGN_FIX] += count * toffolis_of(bloq)
        return stages

    def adjoint(self) -> "SparseStatePrepUnitary":
        return evolve(self, inverse=not self._inverse)

    def _with_control(self) -> "SparseStatePrepUnitary":
        return evolve(self, has_control=True)

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return dagger("Prep", self._inverse) if name == "target_state" else "∇"

    def __str__(self) -> str:
        name = dagger(type(self).__name__, self._inverse)
        return f"C[{name}]" if self._has_control else name
