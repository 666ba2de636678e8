"""Grover-Rudolph preparation with phase-gradient rotations: Section 4 of arXiv:2601.09388."""

from functools import cached_property
from typing import Any

from attrs import evolve, field, frozen
from qualtran import QBit, QUInt, Register, Side, Signature
from qualtran.bloqs.basic_gates import Hadamard, SGate

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.bloqs.framework.cnots import fan_out, ones_of
from sparse_prep_bloqs.bloqs.framework.measurements import concatenate, forget, measure
from sparse_prep_bloqs.bloqs.framework.wired_bloq import (
    WiredBloq,
    bundle,
    control,
    dagger,
    planned,
    record,
    separate,
    signature_of,
)
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wires, Wiring
from sparse_prep_bloqs.bloqs.tables.qroam import Lookup
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan, Level
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns, fix_options
from sparse_prep_bloqs.synthesis.dense.standalone import plan_dense

from .gradient_adder import AddToGradient
from .sign_fix import SignFix

H, S, S_INVERSE = Hadamard(), SGate(), SGate(is_adjoint=True)


@frozen
class Rotation(WiredBloq):
    """One level: load the address's angle, rotate by it, and measure it away.

    The outcomes leave a sign on each address, which the caller has to fix.

    Attributes:
        fresh: Whether the level allocates the qubit that it turns.
    """

    level: Level
    phase_bits: int
    fresh: bool
    has_control: bool = False
    inverse: bool = False

    @cached_property
    def signature(self) -> Signature:
        qubit = Register("qubit", QBit(), side=Side.RIGHT if self.fresh else Side.THRU)
        return signature_of(
            control(self.has_control),
            separate("address", self.level.table.shape.address_bits),
            None if self.level.kind == "phase" else qubit,
            bundle("phase_gradient", self.phase_bits),
            record(self.level.outcome_bits, Side.RIGHT),
        )

    def _wire(
        self,
        w: Wiring,
        phase_gradient: Wire,
        address: Wires = (),
        qubit: Wire | None = None,
        ctrl: Wire | None = None,
    ) -> dict[str, Any]:
        level, width = self.level, self.level.table.shape.width
        loaded: dict[str, Any] = {}
        if width and address:
            loaded = w.add(Lookup(level.table, self.has_control), ctrl=ctrl, address=address)
        elif width:
            loaded["value"] = w.allocate(width)
            self._xor_constant(w, loaded["value"], ctrl)
        if self.fresh and level.kind != "phase":
            qubit = w.allocate(1)
        if level.kind == "centred":
            w.add(H, q=qubit)
        if not width:
            return {"qubit": qubit}
        self._turn(w, loaded["value"], qubit, phase_gradient)
        if not address:
            self._xor_constant(w, loaded["value"], ctrl)
            w.free(loaded["value"])
            return {"qubit": qubit}
        outcomes = concatenate(w, [loaded.get("outcomes"), measure(w, loaded["value"])])
        return {"qubit": qubit, "outcomes": outcomes}

    def _xor_constant(self, w: Wiring, angle: Wire, ctrl: Wire | None) -> None:
        with w.qubits(angle) as qubits:
            fan_out(w, ctrl, ones_of(int(self.level.table.live_values()[0]), qubits))

    def _turn(self, w: Wiring, angle: Wire, qubit: Wire | None, phase_gradient: Wire) -> None:
        level = self.level
        backwards = self.inverse != (level.kind == "centred")
        mode = "signed" if qubit else "subtract" if backwards else "add"
        adder = AddToGradient(level.table.shape.width, level.adder_bits, self.phase_bits, mode)
        before, after = (S_INVERSE, S) if backwards else (S, S_INVERSE)
        for gate in (before, H) if qubit else ():
            w.add(gate, q=qubit)
        w.add(adder, sign=qubit, angle=angle, phase_gradient=phase_gradient)
        for gate in (H, after) if qubit else ():
            w.add(gate, q=qubit)

    def _label(self, name: str, idx: tuple[int, ...]) -> Any:
        if name == "qubit":
            return dagger("Ry", self.inverse)
        if name == "phase_gradient" and self.level.kind == "phase":
            return dagger("phase", self.inverse)
        return WiredBloq._label(self, name, idx)


def fix_signs(
    w: Wiring, signs: OwedSigns, block_bits: int, address: Wire, outcomes: Wire, ctrl: Wire | None
) -> None:
    """Pay the signs, and end the outcomes' wire."""
    w.add(
        SignFix(signs, block_bits, ctrl is not None), ctrl=ctrl, address=address, outcomes=outcomes
    )
    forget(w, outcomes)


@frozen(repr=False)
class DenseStatePrep(WiredBloq):
    """Prepare sum_a c_a |a> from all its amplitudes. Make one with `from_amplitudes`.

    Each qubit is turned by an angle that is looked up from the qubits before it. The angle and junk
    registers are measured in the X basis, and one `SignFix` settles all their signs. A real vector
    needs no level for phases.

    Registers:
        target_state: Allocated here.
        phase_gradient: In Qualtran's `PhaseGradientState`; unchanged.
        outcomes: Only within `SparseStatePrep`, which pays the signs later.

    References:
        Rupprecht and Wölk, arXiv:2601.09388, Section 4.
    """

    _plan: DensePlan = field(validator=planned)
    _signs: OwedSigns | None = None
    _fix_block_bits: int = 0

    @classmethod
    def from_amplitudes(
        cls,
        amplitudes: Any,
        *,
        error: float | None = None,
        phase_bitsize: int | None = None,
        max_qubits: int | None = None,
        max_log_block_size: int | None = None,
    ) -> "DenseStatePrep":
        """From two amplitudes or more, normalised here. Options as in `SparseStatePrep`."""
        return cls(*plan_dense(amplitudes, error, phase_bitsize, max_qubits, max_log_block_size))

    @property
    def phase_bitsize(self) -> int:
        return self._plan.phase_bits

    def prepared_amplitudes(self) -> Array:
        """The 2^l amplitudes that the circuit makes, rounding included."""
        return self._plan.amplitudes()

    @cached_property
    def signature(self) -> Signature:
        return signature_of(
            Register("target_state", QUInt(self._plan.address_bits), side=Side.RIGHT),
            bundle("phase_gradient", self._plan.phase_bits),
            record(self._plan.outcome_bits if self._signs is None else 0, Side.RIGHT),
        )

    def _wire(self, w: Wiring, phase_gradient: Wire) -> dict[str, Any]:
        qubits: list[Wire] = []
        records = []
        for level in self._plan.levels:
            rotation = Rotation(level, self._plan.phase_bits, fresh=True)
            made = w.add(rotation, address=qubits, phase_gradient=phase_gradient)
            qubits = qubits + [made["qubit"]] if "qubit" in made else qubits
            records.append(made.get("outcomes"))
        target, outcomes = w.join(qubits, QUInt(len(qubits))), concatenate(w, records)
        if self._signs is not None and outcomes is not None:
            fix_signs(w, self._signs, self._fix_block_bits, target, outcomes, None)
        return {"target_state": target, "outcomes": outcomes}

    def __repr__(self) -> str:
        return (
            f"DenseStatePrep({self._plan.address_bits} qubits, phase_bitsize={self.phase_bitsize})"
        )

    _LABELS = {"target_state": "Dense"}


@frozen
class DenseUnitary(WiredBloq):
    """The dense preparation in place, right on all inputs, with every sign fixed.

    The inverse turns qubits that earlier signs depend on, so it fixes each level's at once.
    """

    plan: DensePlan
    fix_block_bits: int
    has_control: bool
    inverse: bool

    @cached_property
    def signature(self) -> Signature:
        return signature_of(
            control(self.has_control),
            bundle("target_state", self.plan.address_bits),
            bundle("phase_gradient", self.plan.phase_bits),
        )

    def _wire(
        self,
        w: Wiring,
        phase_gradient: Wire,
        target_state: Wire | None = None,
        ctrl: Wire | None = None,
    ) -> dict[str, Any]:
        plan, records = self.plan, []
        qubits = w.split(target_state) if target_state else []
        for level in reversed(plan.levels) if self.inverse else plan.levels:
            depth = level.table.shape.address_bits
            outcomes = w.add(
                Rotation(level, plan.phase_bits, False, self.has_control, self.inverse),
                ctrl=ctrl,
                address=qubits[:depth],
                qubit=qubits[depth] if depth < len(qubits) else None,
                phase_gradient=phase_gradient,
            ).get("outcomes")
            if outcomes and self.inverse:
                block_bits = fix_options(1 << depth, self.fix_block_bits, 0)[0].choice
                with w.joined(qubits[:depth]) as address:
                    signs = OwedSigns((level,), depth, range(1 << depth))
                    fix_signs(w, signs, block_bits, address, outcomes, ctrl)
            else:
                records.append(outcomes)
        if not qubits:
            return {}
        target = w.join(qubits)
        if outcomes := concatenate(w, records):
            signs = OwedSigns(plan.levels, plan.address_bits, range(1 << plan.address_bits))
            fix_signs(w, signs, self.fix_block_bits, target, outcomes, ctrl)
        return {"target_state": target}

    def adjoint(self) -> "DenseUnitary":
        return evolve(self, inverse=not self.inverse)

    def _label(self, name: str, idx: tuple[int, ...]) -> Any:
        return dagger("Dense", self.inverse) if name == "target_state" else "∇"
