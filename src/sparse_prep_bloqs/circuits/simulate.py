"""`simulate`: run a preparation's decomposition on a sparse state, with random outcomes."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from qualtran import Bloq

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.bloqs.interop.walker import Values, Walker, check_runnable
from sparse_prep_bloqs.states.access import state_of
from sparse_prep_bloqs.states.state import SparseState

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

    def where(self, qubits: list[int]) -> int:
        terms = self.everywhere
        for qubit in qubits:
            terms &= self.columns[qubit]
        return terms

    def on_XGate(self, bloq: Any, q: Any) -> None:
        self.columns[q[0]] ^= self.everywhere

    def on_CNOT(self, bloq: Any, ctrl: Any, target: Any) -> None:
        self.columns[target[0]] ^= self.where(ctrl)

    on_Toffoli = on_CNOT

    def on_ZGate(self, bloq: Any, q: Any) -> None:
        self.negated ^= self.where(q)

    def on_CZ(self, bloq: Any, q1: Any, q2: Any) -> None:
        self.negated ^= self.where(q1 + q2)

    def on_SGate(self, bloq: Any, q: Any) -> None:
        self.amplitudes[self.table([self.where(q)])[:, 0] == 1] *= -1j if bloq.is_adjoint else 1j

    def on_Hadamard(self, bloq: Any, q: Any) -> None:
        self.mix(q[0])

    def on_TwoBitCSwap(self, bloq: Any, x: Any, y: Any, ctrl: Any = ()) -> None:
        differing = (self.columns[x[0]] ^ self.columns[y[0]]) & self.where(ctrl)
        self.columns[x[0]] ^= differing
        self.columns[y[0]] ^= differing

    on_TwoBitSwap = on_TwoBitCSwap

    def on_And(self, bloq: Any, ctrl: Any, target: Any = None) -> Values:
        both = self.everywhere
        for qubit, value in zip(ctrl, (bloq.cv1, bloq.cv2), strict=True):
            both &= self.columns[qubit] if value else ~self.columns[qubit]
        if not bloq.uncompute:
            target = self.allocate(1)
            self.columns[target[0]] = both
        elif self.columns.pop(target[0]) != both:
            raise RuntimeError("the circuit uncomputes an And whose inputs have changed")
        return {"target": target}

    def on_Allocate(self, bloq: Any) -> Values:
        return {"reg": self.allocate(bloq.dtype.num_qubits)}

    def on_Free(self, bloq: Any, reg: Any) -> None:
        for qubit in reg:
            if self.columns.pop(qubit):
                raise RuntimeError("the circuit frees a qubit that is not |0>")

    def on_MeasureX(self, bloq: Any, q: Any) -> Values:
        # Both outcomes are equally likely if the qubit is a function of the others. If it is not,
        # terms interfere and the final norm shows it.
        outcome = int(self._rng.integers(2))
        self.negated ^= self.columns.pop(q[0]) * outcome
        return {"c": [outcome]}

    def on_MeasureAllX(self, bloq: Any, qubits: Any) -> Values:
        record = 0
        for qubit in qubits:
            record = record << 1 | self.on_MeasureX(bloq, [qubit])["c"][0]
        return {"outcomes": [record]}

    def on_Concatenate(self, bloq: Any, **parts: Any) -> Values:
        made = bloq.on_classical_vals(**{name: part[0] for name, part in parts.items()})
        return {name: [record] for name, record in made.items()}

    def on_Forget(self, bloq: Any, outcomes: Any) -> None:
        """Nothing reads these outcomes any more."""

    def on_PhaseIfOdd(self, bloq: Any, qubits: Any, outcomes: Any) -> None:
        if (outcomes[0] & bloq.mask).bit_count() % 2:
            self.negated ^= self.where(qubits)

    def on_AddToGradient(self, bloq: Any, angle: Any, phase_gradient: Any, sign: Any = ()) -> None:
        digits = self.table(self.columns[qubit] for qubit in angle)
        turns = digits @ 2.0 ** (np.arange(len(angle))[::-1] - bloq.adder_bits)
        subtracting = self.where(sign) if bloq.mode != "add" else 0
        self.amplitudes *= np.exp(2j * np.pi * turns * (1 - 2.0 * self.table([subtracting])[:, 0]))


def simulate(prep: Bloq, seed: int = 0, *, max_gates: int = 10_000_000) -> SparseState:
    """The state that a preparation makes from |0>, found by running its gates.

    Measurement outcomes are drawn from `seed`. An addition into the phase gradient is taken as the
    phase that it kicks back; every other gate is applied as it stands. For `SparseStatePrep` the
    result may differ from `prepared_state()` by a global phase.

    Raises:
        ValueError: If the circuit has more than `max_gates` gates.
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
