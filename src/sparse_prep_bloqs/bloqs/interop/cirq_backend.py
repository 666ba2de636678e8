"""Writing a bloq's gates as cirq operations, with real measurements and classical conditions."""

import heapq
from collections.abc import Callable, Mapping, Sequence

import cirq
import numpy as np
from qualtran import Bloq, Register, Side
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And
from qualtran.cirq_interop import CirqQuregT

from sparse_prep_bloqs.bloqs.framework.measurements import (
    Concatenate,
    Forget,
    MeasureAllX,
    PhaseIfOdd,
)

from .cirq_extras import ParityCondition, PostselectZero
from .walker import Values, Walker, check_runnable, runs, thru_names

MAX_GATES = 3_000_000

Qubits = list[cirq.Qid]
# A classical wire: its measurements, most significant first, as (key, bits). Key None is a 1.
Record = tuple[tuple[cirq.MeasurementKey | None, int], ...]

_GATES: dict[type[Bloq], cirq.Gate] = {
    gates.XGate: cirq.X,
    gates.ZGate: cirq.Z,
    gates.Hadamard: cirq.H,
    gates.CNOT: cirq.CNOT,
    gates.CZ: cirq.CZ,
    gates.TwoBitSwap: cirq.SWAP,
    gates.Toffoli: cirq.CCX,
    gates.TwoBitCSwap: cirq.CSWAP,
}
# The gates that make each state from |0>. An effect undoes them.
_STATES: dict[type[Bloq], tuple[cirq.Gate, ...]] = {
    gates.ZeroState: (),
    gates.OneState: (cirq.X,),
    gates.PlusState: (cirq.H,),
    gates.MinusState: (cirq.X, cirq.H),
}
_EFFECTS = {type(state().adjoint()): made[::-1] for state, made in _STATES.items()}


class CirqWriter(Walker):
    """Packs gates into moments without ever reordering them, so freed qubits are safe to reuse.

    Args:
        new_qubit: Gives a qubit in |0> that is not yet in the circuit.
        key_name: Names a measurement, from its number and its qubits.
    """

    def __init__(
        self, new_qubit: Callable[[], cirq.Qid], key_name: Callable[[int, Qubits], str]
    ) -> None:
        super().__init__()
        self._new_qubit, self._key_name = new_qubit, key_name
        self.moments: list[list[cirq.Operation]] = []
        self._free: Qubits = []
        self._untouched: set[cirq.Qid] = set()  # allocated, and not yet acted on
        self._busy: set[cirq.Qid] = set()  # in the last moment
        self._fresh_keys: set[cirq.MeasurementKey] = set()  # likewise
        self._n_keys = 0

    def write(self, bloq: Bloq, inputs: Mapping[str, Qubits]) -> dict[str, Qubits]:
        """Write the bloq on these qubits, and return those of its outputs.

        THRU registers end where they began. At the ends of the circuit a classical register is
        held by qubits: an input is read by measuring them, and an output is written with X gates.
        """
        values: Values = {name: list(qubits) for name, qubits in inputs.items()}
        classical = [r for r in bloq.signature.lefts() if r.total_cbits()]
        for register in classical:
            values[register.name] = self._read(register, inputs[register.name])
        outputs = self.run(bloq, dict(values))
        ends = {r.name: list(outputs[r.name]) for r in bloq.signature.rights()}
        unchanged = {name for name in thru_names(bloq) if outputs[name] == values[name]}
        for register in classical:
            if register.name not in unchanged:
                self._discard(inputs[register.name])
        for name in (r.name for r in bloq.signature.rights() if r.total_cbits()):
            ends[name] = list(inputs[name]) if name in unchanged else self._hold(outputs[name])
        self._bring_home(ends, {name: inputs[name] for name in thru_names(bloq)})
        return ends

    def _read(self, register: Register, qubits: Qubits) -> list[Record]:
        bits = [(self._measure([qubit]), 1) for qubit in qubits]
        size = register.bitsize
        return [tuple(bits[start : start + size]) for start in range(0, len(bits), size)]

    def _hold(self, records: list[Record]) -> Qubits:
        qubits = []
        for record in records:
            for bit in reversed(range(sum(width for _, width in record))):
                qubits += self.allocate(1)
                self._emit_if_odd(cirq.X(qubits[-1]), record, 1 << bit)
        return qubits

    def _bring_home(self, ends: dict[str, Qubits], homes: Mapping[str, Qubits]) -> None:
        holders = {qubit: (name, i) for name, held in ends.items() for i, qubit in enumerate(held)}
        for name, qubits in homes.items():
            for i, home in enumerate(qubits):
                if (away := ends[name][i]) != home:
                    self.emit(cirq.SWAP(away, home))
                    ends[name][i] = home
                    del holders[away]
                    if (other := holders.pop(home, None)) is not None:
                        ends[other[0]][other[1]], holders[away] = away, other

    def emit(self, operation: cirq.Operation, reads: Sequence[cirq.MeasurementKey] = ()) -> None:
        clash = not (self._busy.isdisjoint(operation.qubits) and self._fresh_keys.isdisjoint(reads))
        if clash or not self.moments:
            self.moments.append([])
            self._busy, self._fresh_keys = set(), set()
        self.moments[-1].append(operation)
        self._busy.update(operation.qubits)
        if self._untouched:
            self._untouched.difference_update(operation.qubits)

    def _each(self, gate: cirq.Gate, qubits: Qubits) -> None:
        for qubit in qubits:
            self.emit(gate(qubit))

    def _emit_if_odd(self, operation: cirq.Operation, record: Record, mask: int) -> None:
        masks, constant = [], 0
        for key, width in reversed(record):
            mask, own = mask >> width, mask & ((1 << width) - 1)
            if key is None:
                constant = own
            elif own:
                masks.append((key, own))
        if masks:
            condition = ParityCondition(tuple(masks), constant)
            self.emit(operation.with_classical_controls(condition), condition.keys)
        elif constant:
            self.emit(operation)

    def allocate(self, count: int) -> Qubits:
        return [
            heapq.heappop(self._free) if self._free else self._new_qubit() for _ in range(count)
        ]

    def _release(self, qubits: Qubits) -> None:
        for qubit in qubits:
            heapq.heappush(self._free, qubit)

    def _discard(self, qubits: Qubits) -> None:
        self._each(cirq.ResetChannel(), qubits)
        self._release(qubits)

    def _measure(self, qubits: Qubits) -> cirq.MeasurementKey:
        key = cirq.MeasurementKey(self._key_name(self._n_keys, qubits))
        self._n_keys += 1
        self.emit(cirq.measure(*qubits, key=key))
        self._fresh_keys.add(key)
        return key

    def _measure_away_in_x(self, qubits: Qubits) -> cirq.MeasurementKey:
        self._each(cirq.H, qubits)
        key = self._measure(qubits)
        self._discard(qubits)
        return key

    @runs(*_GATES)
    def plain_gate(self, bloq: Bloq, **registers: Qubits) -> None:
        qubits = [qubit for register in bloq.signature for qubit in registers[register.name]]
        self.emit(cirq.GateOperation(_GATES[type(bloq)], qubits))

    @runs(gates.SGate)
    def s_gate(self, bloq: gates.SGate, q: Qubits) -> None:
        self._each(cirq.S**-1 if bloq.is_adjoint else cirq.S, q)

    @runs(And)
    def and_gate(self, bloq: And, ctrl: Qubits, target: Qubits | None = None) -> Values:
        negated = [q for q, value in zip(ctrl, (bloq.cv1, bloq.cv2), strict=True) if not value]
        self._each(cirq.X, negated)
        if target is None:
            target = self.allocate(1)
            self.emit(cirq.GateOperation(cirq.CCX, ctrl + target))
        else:
            key = self._measure_away_in_x(target)
            self.emit(cirq.CZ(*ctrl).with_classical_controls(key), [key])
        self._each(cirq.X, negated)
        return {"target": target}

    @runs(Allocate)
    def allocate_register(self, bloq: Allocate) -> Values:
        return {"reg": self.allocate(bloq.dtype.num_qubits)}

    @runs(Free)
    def free_register(self, bloq: Free, reg: Qubits) -> None:
        self._release(reg)

    @runs(*_STATES)
    def state(self, bloq: Bloq) -> Values:
        self._untouched.update(qubits := self.allocate(1))
        for gate in _STATES[type(bloq)]:
            self._each(gate, qubits)
        return {"q": qubits}

    @runs(*_EFFECTS)
    def effect(self, bloq: Bloq, q: Qubits) -> None:
        for gate in _EFFECTS[type(bloq)]:
            self._each(gate, q)
        if q[0] not in self._untouched:
            self._each(PostselectZero(), q)
        self._release(q)

    @runs(gates.DiscardQ)
    def discard_qubit(self, bloq: gates.DiscardQ, q: Qubits) -> None:
        self._discard(q)

    @runs(gates.MeasureZ)
    def measure_z(self, bloq: gates.MeasureZ, q: Qubits) -> Values:
        key = self._measure(q)
        self._discard(q)
        return {"c": [((key, 1),)]}

    @runs(gates.MeasureX)
    def measure_x(self, bloq: gates.MeasureX, q: Qubits) -> Values:
        return {"c": [((self._measure_away_in_x(q), 1),)]}

    @runs(MeasureAllX)
    def measure_all_x(self, bloq: MeasureAllX, qubits: Qubits) -> Values:
        return {"outcomes": [((self._measure_away_in_x(qubits), len(qubits)),)]}

    @runs(Concatenate)
    def concatenate(self, bloq: Concatenate, **records: list[Record]) -> Values:
        if not bloq.inverse:
            joined: Record = ((None, 1),) if bloq.leading_one else ()
            return {"outcomes": [sum((records[f"m{i}"][0] for i in range(len(records))), joined)]}
        remaining, parts = iter(records["outcomes"][0][bloq.leading_one :]), {}
        for i, width in enumerate(bloq.widths):
            part: Record = ()
            while sum(bits for _, bits in part) < width:
                part += (next(remaining),)
            parts[f"m{i}"] = [part]
        return parts

    @runs(Forget, gates.Discard)
    def forget(self, bloq: Bloq, **record: list[Record]) -> None:
        """Outcomes stay in cirq's record."""

    @runs(PhaseIfOdd)
    def phase_if_odd(self, bloq: PhaseIfOdd, qubits: Qubits, outcomes: list[Record]) -> None:
        gate = cirq.Z if len(qubits) == 1 else cirq.CZ
        self._emit_if_odd(gate.on(*qubits), outcomes[0], bloq.mask)

    def unknown(self, bloq: Bloq, values: Values) -> Values:
        """Other people's gates, such as rotations, go by Qualtran's own translation."""
        if any(r.side is not Side.THRU or r.total_cbits() for r in bloq.signature):
            return super().unknown(bloq, values)
        qubits = {r.name: _shaped(r, values[r.name]) for r in bloq.signature}
        operation, qubits = bloq.as_cirq_op(cirq.SimpleQubitManager(), **qubits)
        if operation is not None:
            self.emit(operation)
        return {name: list(np.ravel(held)) for name, held in qubits.items()}


def _shaped(register: Register, qubits: Qubits) -> CirqQuregT:
    return np.array(qubits).reshape(*register.shape, -1)


def _key_among_others(number: int, qubits: Qubits) -> str:
    """Two operations in one circuit then share a key only if they measure the same qubits."""
    return f"m{number}[{','.join(map(str, qubits))}]".replace(":", "_")


def as_circuit(
    bloq: Bloq, qubit_manager: cirq.QubitManager, quregs: Mapping[str, CirqQuregT]
) -> tuple[cirq.FrozenCircuit, dict[str, CirqQuregT]]:
    """The circuit on the caller's qubits and on ancillas from their manager, and its outputs."""
    inputs = {r.name: list(np.ravel(quregs[r.name])) for r in bloq.signature.lefts()}
    held = [qubit for qubits in inputs.values() for qubit in qubits]

    def new_qubit() -> cirq.Qid:
        held.extend(qubit_manager.qalloc(1))
        return held[-1]

    writer = CirqWriter(new_qubit, _key_among_others)
    ends = writer.write(bloq, inputs)
    kept = {qubit for qubits in ends.values() for qubit in qubits}
    qubit_manager.qfree([qubit for qubit in held if qubit not in kept])
    circuit = cirq.FrozenCircuit.from_moments(*map(cirq.Moment, writer.moments))
    return circuit, {r.name: _shaped(r, ends[r.name]) for r in bloq.signature.rights()}


def as_operation(
    bloq: Bloq, qubit_manager: cirq.QubitManager, quregs: Mapping[str, CirqQuregT]
) -> tuple[cirq.Operation | None, dict[str, CirqQuregT]]:
    """`as_circuit` as one operation. What cannot be written out becomes Qualtran's opaque gate."""
    try:
        check_runnable(bloq, MAX_GATES, "export")
    except ValueError:
        return Bloq.as_cirq_op(bloq, qubit_manager, **quregs)
    circuit, outputs = as_circuit(bloq, qubit_manager, quregs)
    # Identities keep a register in the circuit even where no gate happens to touch it.
    idle = {qubit for held in outputs.values() for qubit in held.flat} - circuit.all_qubits()
    if idle:
        circuit += cirq.Moment(cirq.I.on_each(sorted(idle)))
    return cirq.CircuitOperation(circuit), outputs
