"""X measurements, the classical wires that carry their outcomes, and the gates that they drive."""

from functools import cached_property
from typing import Any

from attrs import frozen
from qualtran import Bloq, DecomposeTypeError, Side, Signature
from qualtran.bloqs.basic_gates import MeasureX, ZGate
from qualtran.drawing import Circle, WireSymbol

from .registers import one_wire, record, signature_of, wire_per_qubit
from .wired_bloq import GateCounts, WiredBloq
from .wiring import C_Z, Wire, Wires, Wiring

Z, MEASURE_X = ZGate(), MeasureX()


class _Elementary(WiredBloq):
    def decompose_bloq(self) -> Any:
        raise DecomposeTypeError(f"{self} is elementary")

    def _gate_counts(self) -> GateCounts:
        return ()

    def _ancillas(self) -> int:
        return 0


@frozen
class Concatenate(_Elementary):
    """Join classical wires, the first most significant. Free of cost.

    Attributes:
        leading_one: Put a constant 1 in front, so that a parity can have a constant term.
        keep: Copy the parts instead of consuming them.
    """

    widths: tuple[int, ...]
    leading_one: bool = False
    keep: bool = False

    @cached_property
    def signature(self) -> Signature:
        side = Side.THRU if self.keep else Side.LEFT
        parts = (record(width, side, f"m{i}") for i, width in enumerate(self.widths))
        return signature_of(*parts, record(self.leading_one + sum(self.widths), Side.RIGHT))

    def on_classical_vals(self, **parts: int) -> dict[str, int]:
        value = int(self.leading_one)
        for i, width in enumerate(self.widths):
            value = value << width | int(parts[f"m{i}"])
        return (parts if self.keep else {}) | {"outcomes": value}

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return "m"


@frozen
class Forget(_Elementary):
    """End a classical wire. Free of cost."""

    width: int

    @cached_property
    def signature(self) -> Signature:
        return signature_of(record(self.width, Side.LEFT))

    def on_classical_vals(self, outcomes: int) -> dict[str, int]:
        return {}

    _LABELS = {"outcomes": "end"}


@frozen
class PhaseIfOdd(_Elementary):
    """Z on one qubit, or CZ on two, if `outcomes & mask` has odd parity. It counts as that gate."""

    n_qubits: int
    width: int
    mask: int

    @cached_property
    def signature(self) -> Signature:
        return signature_of(wire_per_qubit("qubits", self.n_qubits), record(self.width))

    def _gate_counts(self) -> GateCounts:
        return [(Z if self.n_qubits == 1 else C_Z, 1)]

    def on_classical_vals(self, **values: Any) -> dict[str, Any]:
        return values

    def basis_state_phase(self, qubits: Any, outcomes: int) -> int:
        return -1 if all(qubits) and (int(outcomes) & self.mask).bit_count() % 2 else 1

    def adjoint(self) -> Bloq:
        return self

    def _label(self, name: str, idx: tuple[int, ...]) -> str | WireSymbol:
        if name == "outcomes":
            return "odd"
        return "Z" if idx[0] == self.n_qubits - 1 else Circle()


@frozen
class MeasureAllX(WiredBloq):
    """Measure every qubit of a register in the X basis."""

    width: int

    @cached_property
    def signature(self) -> Signature:
        return signature_of(
            one_wire("qubits", self.width, Side.LEFT), record(self.width, Side.RIGHT)
        )

    def _wire(self, w: Wiring, qubits: Wire) -> dict[str, Any]:
        return {"outcomes": concatenate(w, [w.add(MEASURE_X, q=q)["c"] for q in w.split(qubits)])}

    def _ancillas(self) -> int:
        return 0

    _LABELS = {"qubits": "Mx"}


def measure(w: Wiring, qubits: Wire) -> Wire:
    return w.add(MeasureAllX(qubits.dtype.num_qubits), qubits=qubits)["outcomes"]


def concatenate(
    w: Wiring, parts: list[Wire | None], leading_one: bool = False, keep: bool = False
) -> Any:
    """One wire for all the parts that are not None; None if there is no bit at all."""
    present = [part for part in parts if part is not None]
    if len(present) < 2 and not (leading_one or keep):
        return present[0] if present else None
    bloq = Concatenate(tuple(part.dtype.num_bits for part in present), leading_one, keep)
    return w.add(bloq, **{f"m{i}": part for i, part in enumerate(present)})["outcomes"]


def forget(w: Wiring, outcomes: Wire | None) -> None:
    if outcomes is not None:
        w.add(Forget(outcomes.dtype.num_bits), outcomes=outcomes)


def pay_sign(w: Wiring, outcomes: Wire, word: int, *qubits: Wire | None) -> None:
    """The sign that `word` owes, where all the qubits are 1. A qubit of None is always 1."""
    present: Wires = [qubit for qubit in qubits if qubit is not None]
    bloq = PhaseIfOdd(len(present), outcomes.dtype.num_bits, word)
    w.add(bloq, qubits=present, outcomes=outcomes)
