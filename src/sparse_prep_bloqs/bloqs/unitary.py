"""`SparseStatePrepUnitary`: right on all inputs, with an exact adjoint and a cheap control."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from attrs import evolve, frozen
from qualtran import Bloq, QAny, QUInt, Register, Signature

from sparse_prep_bloqs._util.bits import ceil_log2
from sparse_prep_bloqs._util.checks import check_int, quote
from sparse_prep_bloqs._util.symbolic import CeilLog2, Size, checked_size
from sparse_prep_bloqs.bloqs.dense.grover_rudolph import DenseUnitary
from sparse_prep_bloqs.bloqs.dense.sign_fix import SignFix
from sparse_prep_bloqs.bloqs.framework.registers import control, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import dagger
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.bloqs.tree.expansion import expand
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.states.terms import vector_entries
from sparse_prep_bloqs.synthesis.planning.finished_plan import DENSE, ISOMETRY, SIGN_FIX
from sparse_prep_bloqs.synthesis.planning.isometry_plan import IsometryPlan
from sparse_prep_bloqs.synthesis.planning.planner import Planner
from sparse_prep_bloqs.synthesis.planning.request import Request
from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapePlan
from sparse_prep_bloqs.synthesis.tree.tree_plan import TreePlan

from .planned_bloq import Preparation, isometry_bloq, toffolis_of
from .without_data import ShapeCost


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
    ) -> "SparseStatePrepUnitary":
        """As `SparseStatePrep.from_state`, with the methods "tree", "unrestricted" and "malvetti".

        U and its adjoint fit `max_qubits`. A control takes up to two qubits more.
        """
        request = Request(state, error, phase_bitsize, max_log_block_size, unitary=True)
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
            Register("phase_gradient", QAny(self.phase_bitsize)),
        )

    def _stages(self) -> tuple[IsometryPlan, Bloq, Bloq]:
        plan, inverse, controlled = self._data, self._inverse, self._has_control
        assert isinstance(plan, IsometryPlan)
        dense = DenseUnitary(plan.dense, plan.fix_block_bits or 0, controlled, inverse)
        return plan, dense, isometry_bloq(plan.isometry, None, True, inverse, controlled)

    def _wire(
        self, w: Wiring, target_state: Wire, phase_gradient: Wire, ctrl: Wire | None = None
    ) -> dict[str, Any]:
        plan, dense, isometry = self._stages()

        def cancel_expansion(target: Wire) -> Wire:
            # It keeps |0>, and cancels the CNOTs that stay on when a control is off.
            if isinstance(plan.isometry, TreePlan):
                expand(w, plan.isometry.affine, target, not self._inverse, linear_only=True)
            return target

        def rotate(target: Wire) -> Wire:
            address, rest = w.cut(target, plan.dense.address_bits)
            w.add(dense, ctrl=ctrl, target_state=address, phase_gradient=phase_gradient)
            return w.glue(address, rest)

        def permute(target: Wire) -> Wire:
            w.add(isometry, ctrl=ctrl, target_state=target)
            return target

        steps = [cancel_expansion, rotate, permute]
        for step in reversed(steps) if self._inverse else steps:
            target_state = step(target_state)
        return {"target_state": target_state}

    def _shape_cost(self, plan: ShapePlan) -> ShapeCost:
        return ShapeCost(plan, self._inverse, self._has_control)

    def breakdown(self) -> dict[str, Any]:
        """The Toffolis of each stage. They sum to the total."""
        if isinstance(self._plan, ShapePlan):
            stages = dict(self._plan.stages)
            more = toffolis_of(self) - sum(stages.values())
            return stages | ({"control and adjoint": more} if more != 0 else {})
        _, dense, isometry = self._stages()
        fixes = sum(
            count * toffolis_of(bloq)
            for bloq, count in dense.bloq_counts().items()
            if isinstance(bloq, SignFix)
        )
        return {DENSE: toffolis_of(dense) - fixes, SIGN_FIX: fixes, ISOMETRY: toffolis_of(isometry)}

    def adjoint(self) -> "SparseStatePrepUnitary":
        return evolve(self, inverse=not self._inverse)

    def _with_control(self) -> "SparseStatePrepUnitary":
        return evolve(self, has_control=True)

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return dagger("Prep", self._inverse) if name == "target_state" else "∇"

    def __str__(self) -> str:
        name = dagger(type(self).__name__, self._inverse)
        return f"C[{name}]" if self._has_control else name
