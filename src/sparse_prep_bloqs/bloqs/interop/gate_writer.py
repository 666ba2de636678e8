"""From Qualtran's gates to those of an ordinary circuit, with real measurements and conditions."""

import abc
import heapq
from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

from qualtran import Bloq, Register
from qualtran.bloqs import basic_gates as gates
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from sparse_prep_bloqs.bloqs.framework.measurements import (
    Concatenate,
    Forget,
    MeasureAllX,
    PhaseIfOdd,
)

from .direct_wiring import Values
from .walker import Walker, runs, thru_names

Qubit = TypeVar("Qubit", bound=Any)  # any type that can be sorted
Key = TypeVar("Key")  # names a measurement
# A classical wire: its measurements, most significant first, as (key, bits). Key None is a 1.
Record = tuple[tuple[Key | None, int], ...]

# Gates go by their names in OpenQASM's standard library.
_GATES: dict[type[Bloq], str] = {
    gates.XGate: "x",
    gates.ZGate: "z",
    gates.Hadamard: "h",
    gates.CNOT: "cx",
    gates.CZ: "cz",
    gates.TwoBitSwap: "swap",
    gates.Toffoli: "ccx",
    gates.TwoBitCSwap: "cswap",
}
# The gates that make each state from |0>. An effect undoes them.
_STATES: dict[type[Bloq], tuple[str, ...]] = {
    gates.ZeroState: (),
    gates.OneState: ("x",),
    gates.PlusState: ("h",),
    gates.MinusState: ("x", "h"),
}
_EFFECTS = {type(state().adjoint()): made[::-1] for state, made in _STATES.items()}


class GateWriter(Walker, abc.ABC, Generic[Qubit, Key]):
    """Places a bloq on qubits, which it reuses once freed. A subclass writes the gates down."""

    def __init__(self, direct: bool) -> None:
        super().__init__(direct)
        self._free: list[Qubit] = []

    @abc.abstractmethod
    def new_qubit(self) -> Qubit:
        """A qubit in |0> that is not yet in the circuit."""

    @abc.abstractmethod
    def gate(self, name: str, qubits: Sequence[Qubit]) -> None:
        """Write a gate of `_GATES`, or "s", "sdg" or "reset"."""

    @abc.abstractmethod
    def measure(self, qubits: Sequence[Qubit]) -> Key:
        """Write a measurement in the Z basis. The first qubit is its most significant bit."""

    @abc.abstractmethod
    def gate_if(self, name: str, qubits: Sequence[Qubit], key: Key) -> None:
        """Write a gate that acts if a measurement of one qubit gave 1."""

    @abc.abstractmethod
    def gate_if_odd(
        self, name: str, qubits: Sequence[Qubit], masks: Sequence[tuple[Key, int]], constant: int
    ) -> None:
        """Write a self-inverse gate that acts if the masked outcomes and `constant` sum to odd."""

    @abc.abstractmethod
    def project_on_zero(self, qubit: Qubit) -> None:
        """Write the projector |0><0|."""

    def write(self, bloq: Bloq, inputs: Mapping[str, list[Qubit]]) -> dict[str, list[Qubit]]:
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

    def _read(self, register: Register, qubits: list[Qubit]) -> list[Record[Key]]:
        bits = [(self.measure([qubit]), 1) for qubit in qubits]
        size = register.bitsize
        return [tuple(bits[start : start + size]) for start in range(0, len(bits), size)]

    def _hold(self, records: list[Record[Key]]) -> list[Qubit]:
        qubits = []
        for record in records:
            for bit in reversed(range(sum(width for _, width in record))):
                qubits += self.allocate(1)
                self._gate_on_parity("x", qubits[-1:], record, 1 << bit)
        return qubits

    def _bring_home(self, ends: dict[str, list[Qubit]], homes: Mapping[str, list[Qubit]]) -> None:
        holders = {qubit: (name, i) for name, held in ends.items() for i, qubit in enumerate(held)}
        for name, qubits in homes.items():
            for i, home in enumerate(qubits):
                if (away := ends[name][i]) != home:
                    self.gate("swap", [away, home])
                    ends[name][i] = home
                    del holders[away]
                    if (other := holders.pop(home, None)) is not None:
                        ends[other[0]][other[1]], holders[away] = away, other

    def _each(self, name: str, qubits: Sequence[Qubit]) -> None:
        for qubit in qubits:
            self.gate(name, [qubit])

    def _gate_on_parity(
        self, name: str, qubits: Sequence[Qubit], record: Record[Key], mask: int
    ) -> None:
        masks, constant = [], 0
        for key, width in reversed(record):
            mask, own = mask >> width, mask & ((1 << width) - 1)
            if key is None:
                constant = own
            elif own:
                masks.append((key, own))
        if masks:
            self.gate_if_odd(name, qubits, masks, constant)
        elif constant:
            self.gate(name, qubits)

    def allocate(self, count: int) -> list[Qubit]:
        return [heapq.heappop(self._free) if self._free else self.new_qubit() for _ in range(count)]

    def _release(self, qubits: list[Qubit]) -> None:
        for qubit in qubits:
            heapq.heappush(self._free, qubit)

    def _discard(self, qubits: list[Qubit]) -> None:
        self._each("reset", qubits)
        self._release(qubits)

    def _measure_away_in_x(self, qubits: list[Qubit]) -> Key:
        self._each("h", qubits)
        key = self.measure(qubits)
        self._discard(qubits)
        return key

    @runs(*_GATES)
    def plain_gate(self, bloq: Bloq, **registers: list[Qubit]) -> None:
        qubits = [qubit for register in bloq.signature for qubit in registers[register.name]]
        self.gate(_GATES[type(bloq)], qubits)

    @runs(gates.SGate)
    def s_gate(self, bloq: gates.SGate, q: list[Qubit]) -> None:
        self.gate("sdg" if bloq.is_adjoint else "s", q)

    @runs(And)
    def and_gate(self, bloq: And, ctrl: list[Qubit], target: list[Qubit] | None = None) -> Values:
        negated = [q for q, value in zip(ctrl, (bloq.cv1, bloq.cv2), strict=True) if not value]
        self._each("x", negated)
        if target is None:
            target = self.allocate(1)
            self.gate("ccx", ctrl + target)
        else:
            self.gate_if("cz", ctrl, self._measure_away_in_x(target))
        self._each("x", negated)
        return {"target": target}

    @runs(Allocate)
    def allocate_register(self, bloq: Allocate) -> Values:
        return {"reg": self.allocate(bloq.dtype.num_qubits)}

    @runs(Free)
    def free_register(self, bloq: Free, reg: list[Qubit]) -> None:
        self._release(reg)

    @runs(*_STATES)
    def state(self, bloq: Bloq) -> Values:
        qubits = self.allocate(1)
        for name in _STATES[type(bloq)]:
            self.gate(name, qubits)
        return {"q": qubits}

    @runs(*_EFFECTS)
    def effect(self, bloq: Bloq, q: list[Qubit]) -> None:
        for name in _EFFECTS[type(bloq)]:
            self.gate(name, q)
        self.project_on_zero(q[0])
        self._release(q)

    @runs(gates.DiscardQ)
    def discard_qubit(self, bloq: gates.DiscardQ, q: list[Qubit]) -> None:
        self._discard(q)

    @runs(gates.MeasureZ)
    def measure_z(self, bloq: gates.MeasureZ, q: list[Qubit]) -> Values:
        key = self.measure(q)
        self._discard(q)
        return {"c": [((key, 1),)]}

    @runs(gates.MeasureX)
    def measure_x(self, bloq: gates.MeasureX, q: list[Qubit]) -> Values:
        return {"c": [((self._measure_away_in_x(q), 1),)]}

    @runs(MeasureAllX)
    def measure_all_x(self, bloq: MeasureAllX, qubits: list[Qubit]) -> Values:
        return {"outcomes": [((self._measure_away_in_x(qubits), len(qubits)),)]}

    @runs(Concatenate)
    def concatenate(self, bloq: Concatenate, **records: list[Record[Key]]) -> Values:
        if not bloq.inverse:
            joined: Record[Key] = ((None, 1),) if bloq.leading_one else ()
            return {"outcomes": [sum((records[f"m{i}"][0] for i in range(len(records))), joined)]}
        remaining, parts = iter(records["outcomes"][0][bloq.leading_one :]), {}
        for i, width in enumerate(bloq.widths):
            part: Record[Key] = ()
            while sum(bits for _, bits in part) < width:
                part += (next(remaining),)
            parts[f"m{i}"] = [part]
        return parts

    @runs(Forget, gates.Discard)
    def forget(self, bloq: Bloq, **record: list[Record[Key]]) -> None:
        """Outcomes stay in the circuit's own record."""

    @runs(PhaseIfOdd)
    def phase_if_odd(
        self, bloq: PhaseIfOdd, qubits: list[Qubit], outcomes: list[Record[Key]]
    ) -> None:
        self._gate_on_parity("z" if len(qubits) == 1 else "cz", qubits, outcomes[0], bloq.mask)
