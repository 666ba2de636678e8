"""`SparsePrepareOracle`: the PREPARE of a linear combination of unitaries on sparse indices."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve, frozen
from qualtran import QUInt, Register, Side, Signature
from qualtran.bloqs.rotations import PhaseGradientState
from qualtran.bloqs.state_preparation.prepare_base import PrepareOracle

from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs.bloqs.framework.registers import control, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq, dagger
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.states.terms import as_amplitudes

from .unitary import SparseStatePrepUnitary


@frozen(repr=False)
class SparsePrepareOracle(WiredBloq, PrepareOracle):
    """|0> -> sum_j sqrt(w_j / lambda) |j>, where lambda is the sum of the weights w_j.

    Qualtran's reflections hand an oracle its junk as |0>, so a phase gradient cannot be passed in.
    Each call prepares and unprepares its own, and the costs show those rotations.

    Registers:
        ctrl: Only on the result of `controlled()`.
        selection: The index j.
    """

    _unitary: SparseStatePrepUnitary
    _l1_norm: float
    _selection: Register | None = None

    @classmethod
    def from_coefficients(
        cls,
        coefficients: Mapping[Any, float],
        n_qubits: int | None = None,
        *,
        selection: Register | None = None,
        **options: Any,
    ) -> "SparsePrepareOracle":
        """From {index: weight}, with keys as in `SparseState.from_dict`.

        `options` go to `SparseStatePrepUnitary.from_state`. A term's sign or phase belongs in
        SELECT, so weights must not be negative. `selection` is the register to act on, where it
        must be the very same as SELECT's; it also gives `n_qubits`.
        """
        if not isinstance(coefficients, Mapping):
            raise TypeError(f"coefficients must be a mapping, not a {type(coefficients).__name__}")
        if selection is not None:
            if (
                not isinstance(selection, Register)
                or selection.shape
                or selection.side is not Side.THRU
            ):
                raise ValueError(
                    f"selection must be a THRU Register with no shape, not {selection}"
                )
            if n_qubits not in (None, selection.bitsize):
                raise ValueError(
                    f"selection has {selection.bitsize} qubits, but n_qubits is {n_qubits}"
                )
            n_qubits = selection.bitsize
        weights = as_amplitudes(list(coefficients.values()))
        for key, weight in zip(coefficients, weights.tolist(), strict=True):
            if weight.imag or weight.real < 0:
                raise ValueError(
                    f"the coefficient of {quote(key)} is {weight}: weights must be real and not "
                    "negative, so move its sign or phase into SELECT"
                )
        state = SparseState.from_arrays(list(coefficients), np.sqrt(weights.real), n_qubits)
        return cls(
            SparseStatePrepUnitary.from_state(state, **options),
            float(weights.real.sum()),
            selection,
        )

    @classmethod
    def from_state(cls, state: SparseState, **options: Any) -> "SparsePrepareOracle":
        """The oracle that prepares `state`, as for a reflection about it. Its lambda is norm^2."""
        return cls(SparseStatePrepUnitary.from_state(state, **options), state.norm**2)

    def prepared_state(self) -> SparseState:
        """The state that the circuit makes from |0>, rounding included."""
        return self._unitary.prepared_state()

    @property
    def error(self) -> float:
        """The exact 2-norm distance of `prepared_state()` from the state asked for."""
        return self._unitary.error

    @property
    def l1_norm_of_coeffs(self) -> float:
        return self._l1_norm

    @property
    def selection_registers(self) -> tuple[Register, ...]:
        return (self._selection or Register("selection", QUInt(self._unitary._plan.n_qubits)),)

    @cached_property
    def signature(self) -> Signature:
        return signature_of(control(self._unitary._has_control), *self.selection_registers)

    def _wire(self, w: Wiring, ctrl: Wire | None = None, **registers: Wire) -> None:
        (selection,) = registers.values()
        gradient = PhaseGradientState(self._unitary.phase_bitsize)
        register = w.add(gradient)["phase_grad"]
        w.add(self._unitary, ctrl=ctrl, target_state=selection, phase_gradient=register)
        w.add(gradient.adjoint(), phase_grad=register)

    def adjoint(self) -> "SparsePrepareOracle":
        return evolve(self, unitary=self._unitary.adjoint())

    def _with_control(self) -> "SparsePrepareOracle":
        return evolve(self, unitary=self._unitary._with_control())

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return dagger("PREP", self._unitary._inverse)

    def __str__(self) -> str:
        return str(self._unitary).replace("SparseStatePrepUnitary", "SparsePrepareOracle")

    def __repr__(self) -> str:
        return f"SparsePrepareOracle({self._unitary!r})"
