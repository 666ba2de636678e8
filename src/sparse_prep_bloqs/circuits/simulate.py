"""`simulate`: run a preparation's decomposition on a sparse state, with random outcomes."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np
from qualtran import Bloq
from qualtran.bloqs.basic_gates import (
    CNOT,
    CZ,
    Hadamard,
    MeasureX,
    SGate,
    Toffoli,
    TwoBitCSwap,
    TwoBitSwap,
    XGate,
    ZGate,
)
from qualtran.bloqs.bookkeeping import Allocate, Free
from qualtran.bloqs.mcmt import And

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.bloqs.dense.gradient_adder import AddToGradient
from sparse_prep_bloqs.bloqs.framework.measurements import (
    Concatenate,
    Forget,
    MeasureAllX,
    PhaseIfOdd,
)
from sparse_prep_bloqs.bloqs.interop.walker import Values, Walker, check_runnable, runs
from sparse_prep_bloqs.states.access import state_of
from sparse_prep_bloqs.states.state import SparseState

Qubits = Sequence[int]

_NOISE = 1e-14
_NORM_TOLERANCE = 1e-9


class _Simulator(Walker):
    """A qubit is one Python integer, whose bit t is its value in term t of the state."""

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.columns: dict[int, int] = {}
        self.amplitudes = np.ones(1, complex)
        self.negated = 0
        self.everywhere = 1
        self._names = itertools.count()
        self._rng = np.random.default_rng(seed)

    def allocate(self, count: int) -> list[int]:
        qubits = [next(self._names) for _ in range(count)]
        self.columns.update(dict.fromkeys(qubits, 0))
        return qubits

    def table(self, columns: Iterable[int]) -> Array:
        """The bits of these columns, a term to a row."""
        size = -(-len(self.amplitudes) // 8)
        raw = np.frombuffer(b"".join(c.to_bytes(size, "little") for c in columns), np.uint8)
        return np.unpackbits(raw.reshape(-1, size), 1, len(self.amplitudes), "little").T

    def mix(self, qubit: int | None = None) -> None:
        """Add up equal terms, after a Hadamard on `qubit` if one is given."""
        table = self.table(self.columns.values())
        amplitudes = self.amplitudes * (1 - 2.0 * self.table([self.negated])[:, 0])
        if qubit is not None:
            at = list(self.columns).index(qubit)
            amplitudes = np.append(amplitudes, amplitudes * (1 - 2.0 * table[:, at])) / np.sqrt(2)
            table = np.concatenate([table, table])
            table[:, at] = np.arange(len(table)) >= len(table) // 2
        keys = bits.pack(table)
        keys = keys.view(f"V{8 * keys.shape[1]}")[:, 0]
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        totals = np.bincount(group, amplitudes.real) + 1j * np.bincount(group, amplitudes.imag)
        kept = np.abs(totals) > _NOISE * np.bincount(group, np.abs(amplitudes))
        packed = np.packbits(table[first[kept]].T, axis=1, bitorder="little")
        for name, column in zip(list(self.columns), packed, strict=True):
            self.columns[name] = int.from_bytes(column.tobytes(), "little")
        self.amplitudes, self.negated = totals[kept], 0
        self.everywhere = (1 << len(self.amplitudes)) - 1

    def where(self, qubits: Qubits) -> int:
        terms = self.everywhere
        for qubit in qubits:
            terms &= self.columns[qubit]
        return terms

    @runs(XGate)
    def x(self, bloq: XGate, q: Qubits) -> None:
        self.columns[q[0]] ^= self.everywhere

    @runs(CNOT, Toffoli)
    def controlled_x(self, bloq: Bloq, ctrl: Qubits, target: Qubits) -> None:
        self.columns[target[0]] ^= self.where(ctrl)

    @runs(ZGate)
    def z(self, bloq: ZGate, q: Qubits) -> None:
        self.negated ^= self.where(q)

    @runs(CZ)
    def cz(self, bloq: CZ, q1: Qubits, q2: Qubits) -> None:
        self.negated ^= self.where([*q1, *q2])

    @runs(SGate)
    def s(self, bloq: SGate, q: Qubits) -> None:
        self.amplitudes[self.table([self.where(q)])[:, 0] == 1] *= -1j if bloq.is_adjoint else 1j

    @runs(Hadamard)
    def hadamard(self, bloq: Hadamard, q: Qubits) -> None:
        self.mix(q[0])

    @runs(TwoBitCSwap, TwoBitSwap)
    def swap(self, bloq: Bloq, x: Qubits, y: Qubits, ctrl: Qubits = ()) -> None:
        differing = (self.columns[x[0]] ^ self.columns[y[0]]) & self.where(ctrl)
        self.columns[x[0]] ^= differing
        self.columns[y[0]] ^= differing

    @runs(And)
    def and_gate(self, bloq: And, ctrl: Qubits, target: Qubits = ()) -> Values:
        both = self.everywhere
        for qubit, value in zip(ctrl, (bloq.cv1, bloq.cv2), strict=True):
            both &= self.columns[qubit] if value else ~self.columns[qubit]
        if not bloq.uncompute:
            target = self.allocate(1)
            self.columns[target[0]] = both
        elif self.columns.pop(target[0]) != both:
            raise RuntimeError("the circuit uncomputes an And whose inputs have changed")
        return {"target": list(target)}

    @runs(Allocate)
    def allocate_register(self, bloq: Allocate) -> Values:
        return {"reg": self.allocate(bloq.dtype.num_qubits)}

    @runs(Free)
    def free(self, bloq: Free, reg: Qubits) -> None:
        for qubit in reg:
            if self.columns.pop(qubit):
                raise RuntimeError("the circuit frees a qubit that is not |0>")

    @runs(MeasureX)
    def measure_one(self, bloq: MeasureX, q: Qubits) -> Values:
        # Both outcomes are equally likely if the qubit is a function of the others. If it is not,
        # terms interfere and the final norm shows it.
        outcome = int(self._rng.integers(2))
        self.negated ^= self.columns.pop(q[0]) * outcome
        return {"c": [outcome]}

    @runs(MeasureAllX)
    def measure_all(self, bloq: MeasureAllX, qubits: Qubits) -> Values:
        record = 0
        for qubit in qubits:
            record = record << 1 | self.measure_one(bloq, [qubit])["c"][0]
        return {"outcomes": [record]}

    @runs(Concatenate)
    def concatenate(self, bloq: Concatenate, **parts: list[int]) -> Values:
        made = bloq.on_classical_vals(**{name: part[0] for name, part in parts.items()})
        return {name: [record] for name, record in made.items()}

    @runs(Forget)
    def forget(self, bloq: Forget, outcomes: list[int]) -> None:
        """Nothing reads these outcomes any more."""

    @runs(PhaseIfOdd)
    def phase_if_odd(self, bloq: PhaseIfOdd, qubits: Qubits, outcomes: list[int]) -> None:
        if (outcomes[0] & bloq.mask).bit_count() % 2:
            self.negated ^= self.where(qubits)

    @runs(AddToGradient)
    def kick_back(
        self, bloq: AddToGradient, angle: Qubits, phase_gradient: Qubits, sign: Qubits = ()
    ) -> None:
        digits = self.table(self.columns[qubit] for qubit in angle)
        turns = digits @ 2.0 ** (np.arange(len(angle))[::-1] - bloq.adder_bits)
        subtracting = self.where(sign) if bloq.mode != "add" else 0
        self.amplitudes *= np.exp(2j * np.pi * turns * (1 - 2.0 * self.table([subtracting])[:, 0]))


def simulate(prep: Bloq, seed: int = 0, *, max_gates: int = 10_000_000) -> SparseState:
    r"""The state that a preparation makes from $|0\rangle$, found by running its gates.

    An addition into the phase gradient is taken as the phase that it kicks back; every other gate
    is applied as it stands. For `SparseStatePrep` the result may differ from `prepared_state()` by
    a global phase.

    Args:
        prep: A bloq with the register `target_state` and no other, except for `phase_gradient`.
        seed: It draws the measurement outcomes.
        max_gates: The largest circuit to run.

    Returns:
        The state of `target_state` at the end.

    Raises:
        ValueError: If the circuit has more than `max_gates` gates.

    >>> from sparse_prep_bloqs import SparseState, SparseStatePrep, simulate
    >>> prep = SparseStatePrep.from_state(SparseState.from_dict({"0011": 0.8, "1100": -0.6}))
    >>> {row: round(abs(a), 2) for row, a in sorted(simulate(prep, seed=1).to_dict().items())}
    {3: 0.8, 12: 0.6}
    """
    check_runnable(prep, max_gates, "simulate")
    names = {register.name for register in prep.signature}
    if names - {"phase_gradient"} != {"target_state"}:
        raise ValueError(
            f"simulate takes the registers target_state and phase_gradient, not {sorted(names)}: "
            "use to_cirq"
        )
    simulator = _Simulator(seed)
    inputs: Values = {}
    for register in prep.signature.lefts():
        count = register.total_qubits()
        gradient = register.name == "phase_gradient"
        inputs[register.name] = [None] * count if gradient else simulator.allocate(count)
    target = simulator.run(prep, inputs)["target_state"]
    simulator.mix()
    rows = bits.pack(simulator.table(simulator.columns[qubit] for qubit in target))
    if abs(np.linalg.norm(simulator.amplitudes) - 1) > _NORM_TOLERANCE:
        raise RuntimeError("the circuit measures a qubit that the others do not determine")
    amplitudes = simulator.amplitudes
    if np.abs(amplitudes.imag).max() < _NOISE:
        amplitudes = amplitudes.real
    return state_of(len(target), rows, amplitudes)
