"""`to_cirq`: a bloq as a cirq circuit, with real measurements and classical conditions."""

import heapq
from collections.abc import Sequence
from typing import Any

import cirq
import numpy as np
from attrs import evolve, frozen
from qualtran import Bloq

from .walker import Values, Walker, check_runnable, thru_names

# A classical wire: its measurements, most significant first, as (key, bits). Key None is a 1.
Record = tuple[tuple[cirq.MeasurementKey | None, int], ...]


@frozen
class ParityCondition(cirq.Condition):
    """True if the masked bits of some measurements, plus `constant`, have odd parity."""

    masks: tuple[tuple[cirq.MeasurementKey, int], ...]
    constant: int = 0

    @property
    def keys(self) -> tuple[cirq.MeasurementKey, ...]:
        return tuple(key for key, _ in self.masks)

    def replace_key(self, current: cirq.MeasurementKey, replacement: cirq.MeasurementKey) -> Any:
        masks = tuple((replacement if key == current else key, mask) for key, mask in self.masks)
        return evolve(self, masks=masks)

    def resolve(self, classical_data: cirq.ClassicalDataStoreReader) -> bool:
        ones = self.constant
        for key, mask in self.masks:
            value = 0
            for bit in classical_data.get_digits(key):
                value = value << 1 | int(bit)
            ones += (value & mask).bit_count()
        return ones % 2 == 1

    @property
    def qasm(self) -> str:
        raise ValueError("OpenQASM 2 has no condition on a parity of measurements")

    def __str__(self) -> str:
        terms = [f"{key}&{mask:#x}" for key, mask in self.masks] + ["1"] * self.constant
        return f"odd({', '.join(terms)})"


class _Exporter(Walker):
    """Packs gates into moments without ever reordering them, so freed qubits are safe to reuse."""

    def __init__(self) -> None:
        super().__init__()
        self.moments: list[list[cirq.Operation]] = []
        self._busy: set[cirq.Qid] = set()
        self._fresh_keys: set[cirq.MeasurementKey] = set()
        self._free: list[cirq.LineQubit] = []
        self._n_qubits = self._n_keys = 0

    def emit(self, operation: cirq.Operation, reads: Sequence[cirq.MeasurementKey] = ()) -> None:
        clash = not (self._busy.isdisjoint(operation.qubits) and self._fresh_keys.isdisjoint(reads))
        if clash or not self.moments:
            self.moments.append([])
            self._busy, self._fresh_keys = set(), set()
        self.moments[-1].append(operation)
        self._busy.update(operation.qubits)

    def allocate(self, count: int) -> list[cirq.LineQubit]:
        while len(self._free) < count:
            heapq.heappush(self._free, cirq.LineQubit(self._n_qubits))
            self._n_qubits += 1
        return [heapq.heappop(self._free) for _ in range(count)]

    def release(self, qubits: Sequence[cirq.LineQubit]) -> None:
        for qubit in qubits:
            heapq.heappush(self._free, qubit)

    def each(self, gate: cirq.Gate, qubits: Sequence[cirq.Qid]) -> None:
        for qubit in qubits:
            self.emit(gate(qubit))

    def measure_x(self, qubits: Sequence[cirq.LineQubit]) -> cirq.MeasurementKey:
        key = cirq.MeasurementKey(f"m{self._n_keys}")
        self._n_keys += 1
        self.each(cirq.H, qubits)
        self.emit(cirq.measure(*qubits, key=key))
        self._fresh_keys.add(key)
        self.each(cirq.ResetChannel(), qubits)
        self.release(qubits)
        return key

    def gate(self, gate: cirq.Gate, *registers: list[cirq.Qid]) -> None:
        self.emit(cirq.GateOperation(gate, [qubit for qubits in registers for qubit in qubits]))

    def on_XGate(self, bloq: Any, q: Any) -> None:
        self.gate(cirq.X, q)

    def on_ZGate(self, bloq: Any, q: Any) -> None:
        self.gate(cirq.Z, q)

    def on_Hadamard(self, bloq: Any, q: Any) -> None:
        self.gate(cirq.H, q)

    def on_SGate(self, bloq: Any, q: Any) -> None:
        self.gate(cirq.S**-1 if bloq.is_adjoint else cirq.S, q)

    def on_CNOT(self, bloq: Any, ctrl: Any, target: Any) -> None:
        self.gate(cirq.CNOT, ctrl, target)

    def on_CZ(self, bloq: Any, q1: Any, q2: Any) -> None:
        self.gate(cirq.CZ, q1, q2)

    def on_TwoBitSwap(self, bloq: Any, x: Any, y: Any) -> None:
        self.gate(cirq.SWAP, x, y)

    def on_Toffoli(self, bloq: Any, ctrl: Any, target: Any) -> None:
        self.gate(cirq.CCX, ctrl, target)

    def on_TwoBitCSwap(self, bloq: Any, ctrl: Any, x: Any, y: Any) -> None:
        self.gate(cirq.CSWAP, ctrl, x, y)

    def on_And(self, bloq: Any, ctrl: Any, target: Any = None) -> Values:
        negated = [q for q, value in zip(ctrl, (bloq.cv1, bloq.cv2), strict=True) if not value]
        self.each(cirq.X, negated)
        if bloq.uncompute:
            key = self.measure_x(target)
            self.emit(cirq.CZ(*ctrl).with_classical_controls(key), [key])
        else:
            target = self.allocate(1)
            self.gate(cirq.CCX, ctrl, target)
        self.each(cirq.X, negated)
        return {"target": target}

    def on_Allocate(self, bloq: Any) -> Values:
        return {"reg": self.allocate(bloq.dtype.num_qubits)}

    def on_Free(self, bloq: Any, reg: Any) -> None:
        self.release(reg)

    def on_ZeroState(self, bloq: Any) -> Values:
        return {"q": self.allocate(1)}

    def on_OneState(self, bloq: Any) -> Values:
        self.each(cirq.X, qubits := self.allocate(1))
        return {"q": qubits}

    def on_PlusState(self, bloq: Any) -> Values:
        self.each(cirq.H, qubits := self.allocate(1))
        return {"q": qubits}

    def on_ZeroEffect(self, bloq: Any, q: Any) -> None:
        self.release(q)

    def on_MeasureX(self, bloq: Any, q: Any) -> Values:
        return {"c": [((self.measure_x(q), 1),)]}

    def on_MeasureAllX(self, bloq: Any, qubits: Any) -> Values:
        return {"outcomes": [((self.measure_x(qubits), len(qubits)),)]}

    def on_Concatenate(self, bloq: Any, **parts: Any) -> Values:
        if bloq.inverse:
            return {f"m{i}": [(one,)] for i, one in enumerate(parts["outcomes"][0])}
        joined: Record = ((None, 1),) if bloq.leading_one else ()
        return {"outcomes": [sum((parts[f"m{i}"][0] for i in range(len(parts))), joined)]}

    def on_Forget(self, bloq: Any, **wire: Any) -> None:
        """Outcomes stay in cirq's record."""

    on_Discard = on_Forget

    def on_PhaseIfOdd(self, bloq: Any, qubits: Any, outcomes: list[Record]) -> None:
        masks, constant, remaining = [], 0, bloq.mask
        for key, width in reversed(outcomes[0]):
            remaining, mask = remaining >> width, remaining & ((1 << width) - 1)
            if key is None:
                constant = mask
            elif mask:
                masks.append((key, mask))
        operation = (cirq.Z if len(qubits) == 1 else cirq.CZ).on(*qubits)
        if masks:
            condition = ParityCondition(tuple(masks), constant)
            self.emit(operation.with_classical_controls(condition), condition.keys)
        elif constant:
            self.emit(operation)

    def unknown(self, bloq: Bloq, values: Values) -> Values:
        """Other people's gates, such as rotations, go by Qualtran's own translation."""
        if len(thru_names(bloq)) != len(bloq.signature) or bloq.signature.n_cbits():
            return super().unknown(bloq, values)
        qubits = {r.name: np.array(values[r.name]).reshape(*r.shape, -1) for r in bloq.signature}
        operation, _ = bloq.as_cirq_op(cirq.ops.SimpleQubitManager(), **qubits)
        if operation is not None:
            self.emit(operation)
        return values


def to_cirq(
    bloq: Bloq, *, max_gates: int = 3_000_000
) -> tuple[cirq.Circuit, dict[str, tuple[cirq.Qid, ...]]]:
    """The circuit of a bloq, and the qubits of each quantum register, most significant first.

    THRU registers end on the qubits they began on. All other qubits start in |0>, and freed ones
    are used again. Each counted Toffoli is one CCX or CSWAP, and an X measurement is H, measure,
    reset. Gates of other bloqs than this package's, such as rotations, are passed on as they are.

    Raises:
        ValueError: If the circuit has more than `max_gates` gates.
    """
    check_runnable(bloq, max_gates, "export")
    if classical := [r.name for r in bloq.signature.lefts() if r.total_cbits()]:
        raise ValueError(
            f"{bloq} reads the classical register {classical[0]!r}: export a bloq that also holds "
            "the measurements"
        )
    exporter = _Exporter()
    inputs = {r.name: exporter.allocate(r.total_qubits()) for r in bloq.signature.lefts()}
    outputs = exporter.run(bloq, dict(inputs))
    ends = {r.name: list(outputs[r.name]) for r in bloq.signature.rights() if r.total_qubits()}
    holders = {qubit: (name, i) for name, qubits in ends.items() for i, qubit in enumerate(qubits)}
    for name in thru_names(bloq):
        for i, home in enumerate(inputs[name]):
            if (away := ends[name][i]) != home:
                exporter.gate(cirq.SWAP, [away, home])
                ends[name][i] = home
                del holders[away]
                if (other := holders.pop(home, None)) is not None:
                    ends[other[0]][other[1]], holders[away] = away, other
    registers = {name: tuple(qubits) for name, qubits in (inputs | ends).items()}
    return cirq.Circuit.from_moments(*map(cirq.Moment, exporter.moments)), registers
