"""`SparsePrepareOracle`: the PREPARE of a linear combination of unitaries on sparse indices."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from attrs import evolve, field, frozen
from qualtran import BQUInt, QUInt, Register, Side, Signature
from qualtran.bloqs.rotations import PhaseGradientState
from qualtran.bloqs.state_preparation.prepare_base import PrepareOracle
from qualtran.symbolics import is_symbolic

from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs.bloqs.framework.registers import control, one_wire, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq, dagger, planned
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.states.state import SparseState
from sparse_prep_bloqs.states.terms import as_amplitudes

from .unitary import SparseStatePrepUnitary

Option = float | str | None


def _unitary_for(state: SparseState, options: Mapping[str, Any]) -> SparseStatePrepUnitary:
    if options.get("gradient_bitsize") is not None:
        raise ValueError(
            "an oracle prepares its own phase gradient, so it takes no gradient_bitsize"
        )
    return SparseStatePrepUnitary.from_state(state, **options)


@frozen
class OwnGradient(WiredBloq):
    """Qualtran's `PhaseGradientState`, or its inverse, with the type of our gradient registers."""

    bitsize: int
    inverse: bool = False

    @cached_property
    def signature(self) -> Signature:
        side = Side.LEFT if self.inverse else Side.RIGHT
        return signature_of(one_wire("phase_gradient", self.bitsize, side))

    def _wire(self, w: Wiring, phase_gradient: Wire | None = None) -> dict[str, Wire]:
        state = PhaseGradientState(self.bitsize)
        if not self.inverse:
            return {"phase_gradient": w.add(state)["phase_grad"]}
        w.add(state.adjoint(), phase_grad=phase_gradient)
        return {}

    def adjoint(self) -> "OwnGradient":
        return evolve(self, inverse=not self.inverse)

    def __str__(self) -> str:
        return dagger("OwnGradient", self.inverse)


@frozen(repr=False)
class SparsePrepareOracle(WiredBloq, PrepareOracle):
    r"""The PREPARE of a linear combination of unitaries in which few indices have a weight.

    $$|0\rangle \mapsto \sum_j \sqrt{w_j / \lambda} |j\rangle, \quad \lambda = \sum_j w_j$$

    Make one with `from_coefficients` or `from_state`. Qualtran's reflections hand an oracle its
    junk as |0>, so a phase gradient cannot be passed in. Each call prepares and unprepares its own,
    and the costs show those rotations.

    Registers:
        ctrl: Only on the result of `controlled()`.
        selection: The index j.

    >>> from qualtran.bloqs.reflections.reflection_using_prepare import ReflectionUsingPrepare
    >>> from sparse_prep_bloqs import SparsePrepareOracle
    >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
    >>> [register.name for register in ReflectionUsingPrepare(oracle).signature]
    ['selection']
    """

    _unitary: SparseStatePrepUnitary = field(validator=planned(SparseStatePrepUnitary))
    _l1_norm: float
    _selection: Register | None = None

    @classmethod
    def from_coefficients(
        cls,
        coefficients: Mapping[int, float] | Mapping[str, float] | Mapping[tuple[int, ...], float],
        n_qubits: int | None = None,
        *,
        selection: Register | None = None,
        **options: Option,
    ) -> "SparsePrepareOracle":
        """From the weights of a linear combination of unitaries.

        Args:
            coefficients: {index: weight}, with keys as in `SparseState.from_dict`. A term's sign or
                phase belongs in SELECT, so weights must not be negative.
            n_qubits: The width of the index.
            selection: The register to act on, where it must be the very same as SELECT's. It also
                gives `n_qubits`.
            **options: For `SparseStatePrepUnitary.from_state`, apart from `gradient_bitsize`. An
                `error` may drop the smallest weights; `phase_bitsize` only rounds them.

        Returns:
            The oracle.

        Raises:
            ValueError: If an index with a weight lies outside the range of `selection`.

        >>> from sparse_prep_bloqs import SparsePrepareOracle
        >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
        >>> round(oracle.prepared_state().to_dict()[6].real ** 2, 2)
        0.75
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
        if selection is not None and isinstance(selection.dtype, BQUInt):
            last, n_indices = max(state.to_dict()), selection.dtype.iteration_length
            if not is_symbolic(n_indices) and last >= n_indices:
                raise ValueError(
                    f"index {quote(last)} lies outside the range of {selection.name!r}, "
                    f"which is 0 to {n_indices - 1}"
                )
        return cls(_unitary_for(state, options), float(weights.real.sum()), selection)

    @classmethod
    def from_state(cls, state: SparseState, **options: Option) -> "SparsePrepareOracle":
        """The oracle that prepares `state`, as for a reflection about it.

        Args:
            state: What to prepare. Its amplitudes may have any sign or phase.
            **options: For `SparseStatePrepUnitary.from_state`, apart from `gradient_bitsize`.

        Returns:
            The oracle. Its lambda is the square of `state.norm`.

        >>> from sparse_prep_bloqs import SparsePrepareOracle, SparseState
        >>> state = SparseState.from_dict({"01": 3, "10": 4j})
        >>> round(SparsePrepareOracle.from_state(state).l1_norm_of_coeffs)
        25
        """
        return cls(_unitary_for(state, options), state.norm**2)

    def prepared_state(self) -> SparseState:
        """The state that the circuit makes from |0>, rounding included.

        >>> from sparse_prep_bloqs import SparsePrepareOracle
        >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
        >>> list(oracle.prepared_state().to_dict())
        [1, 6]
        """
        return self._unitary.prepared_state()

    @property
    def error(self) -> float:
        """The exact 2-norm distance of `prepared_state()` from the state asked for.

        >>> from sparse_prep_bloqs import SparsePrepareOracle
        >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
        >>> oracle.error <= 1e-3
        True
        """
        return self._unitary.error

    @property
    def l1_norm_of_coeffs(self) -> float:
        """The sum lambda of the weights.

        >>> from sparse_prep_bloqs import SparsePrepareOracle
        >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
        >>> oracle.l1_norm_of_coeffs
        4.0
        """
        return self._l1_norm

    @property
    def selection_registers(self) -> tuple[Register, ...]:
        """The one register that holds the index.

        >>> from sparse_prep_bloqs import SparsePrepareOracle
        >>> oracle = SparsePrepareOracle.from_coefficients({1: 1.0, 6: 3.0}, n_qubits=3)
        >>> print(oracle.selection_registers[0].dtype)
        QUInt(3)
        """
        return (self._selection or Register("selection", QUInt(self._unitary.target_bitsize)),)

    @cached_property
    def signature(self) -> Signature:
        return signature_of(control(self._unitary._has_control), *self.selection_registers)

    def _wire(self, w: Wiring, ctrl: Wire | None = None, **registers: Wire) -> None:
        (selection,) = registers.values()
        gradient = OwnGradient(self._unitary.phase_bitsize)
        register = w.add(gradient)["phase_gradient"]
        w.add(self._unitary, ctrl=ctrl, target_state=selection, phase_gradient=register)
        w.add(gradient.adjoint(), phase_gradient=register)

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
