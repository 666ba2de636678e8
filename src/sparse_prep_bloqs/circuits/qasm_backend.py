"""Writing a bloq's gates as OpenQASM 3 statements."""

import itertools
from collections.abc import Callable, Sequence

import cirq
import numpy as np
from qualtran import Bloq

from sparse_prep_bloqs.bloqs.framework.cnots import CNOTFan
from sparse_prep_bloqs.bloqs.interop.cirq_backend import CIRQ_GATES, translate_foreign
from sparse_prep_bloqs.bloqs.interop.direct_wiring import Values
from sparse_prep_bloqs.bloqs.interop.gate_writer import GateWriter
from sparse_prep_bloqs.bloqs.interop.walker import runs

# A measurement: the start of a statement that depends on each of its bits, least significant first.
Conditions = tuple[str, ...]

_NAMES = {gate: name for name, gate in CIRQ_GATES.items()} | {
    cirq.Y: "y",
    cirq.T: "t",
    cirq.T**-1: "tdg",
}


class QasmWriter(GateWriter[int, Conditions]):
    """Passes each statement on as soon as it is known.

    Args:
        write: Takes some lines of text.
        n_qubits: The size of the array `q`. Any further qubit is declared when it is first needed.
    """

    def __init__(self, write: Callable[[str], object], n_qubits: int) -> None:
        super().__init__(direct=True)
        self._write, self._n_qubits = write, n_qubits
        self._operands: list[str] = []
        self._numbers = itertools.count()
        write('OPENQASM 3.0;\ninclude "stdgates.inc";\n')
        if n_qubits:
            write(f"qubit[{n_qubits}] q;\n")

    def _place(self, qubit: int) -> tuple[str, int]:
        return ("q", qubit) if qubit < self._n_qubits else (f"q{qubit}", 0)

    def new_qubit(self) -> int:
        qubit = len(self._operands)
        array, index = self._place(qubit)
        if qubit >= self._n_qubits:
            self._write(f"qubit[1] {array};\n")
        self._operands.append(f"{array}[{index}]")
        return qubit

    def alias(self, name: str, qubits: Sequence[int], comment: str) -> None:
        """Give some qubits a name, as an array."""
        pieces = [
            f"{array}[{{{', '.join(str(index) for _, index in places)}}}]"
            for array, places in itertools.groupby(map(self._place, qubits), lambda at: at[0])
        ]
        self._write(f"let {name} = {' ++ '.join(pieces)};  // {comment}\n")

    def _statement(self, name: str, qubits: Sequence[int]) -> str:
        return f"{name} {', '.join([self._operands[qubit] for qubit in qubits])};\n"

    def gate(self, name: str, qubits: Sequence[int]) -> None:
        self._write(self._statement(name, qubits))

    def measure(self, qubits: Sequence[int]) -> Conditions:
        name = f"m{next(self._numbers)}"
        self._write(f"bit[{len(qubits)}] {name};\n")
        for i, qubit in enumerate(qubits):
            self._write(f"{name}[{i}] = measure {self._operands[qubit]};\n")
        return tuple(f"if ({name}[{i}]) " for i in reversed(range(len(qubits))))

    def gate_if(self, name: str, qubits: Sequence[int], key: Conditions) -> None:
        self._write(key[0] + self._statement(name, qubits))

    def gate_if_odd(
        self,
        name: str,
        qubits: Sequence[int],
        masks: Sequence[tuple[Conditions, int]],
        constant: int,
    ) -> None:
        """The gate once for each outcome that is 1, since Qiskit reads no parity in a condition."""
        starts = [""] * constant
        for conditions, mask in masks:
            starts += itertools.compress(conditions, map("1".__eq__, f"{mask:b}"[::-1]))
        statement = self._statement(name, qubits)
        self._write(statement.join(starts) + statement)

    def project_on_zero(self, qubit: int) -> None:
        name = f"keep_if_0_{next(self._numbers)}"
        self._write(f"bit {name};\n{name} = measure {self._operands[qubit]};\n")
        self.gate("reset", [qubit])

    @runs(CNOTFan)
    def fan(self, bloq: CNOTFan, hub: list[int], spokes: list[int]) -> None:
        for spoke in spokes:
            self.gate("cx", (spoke, hub[0]) if bloq.inward else (hub[0], spoke))
        self.advance(len(spokes) - 1)

    def unknown(self, bloq: Bloq, values: Values) -> Values:
        """Other people's gates go by way of cirq, which breaks them down to standard ones."""
        on_line = {name: list(map(cirq.LineQubit, qubits)) for name, qubits in values.items()}
        if (translated := translate_foreign(bloq, on_line)) is None:
            return super().unknown(bloq, values)
        operation, on_line = translated
        refusal = ValueError(f"{bloq} has no OpenQASM form: its matrix is not known")
        for part in cirq.decompose(operation or (), keep=_is_standard, on_stuck_raise=refusal):
            self._standard_gate(part)
        return {name: [qubit.x for qubit in qubits] for name, qubits in on_line.items()}

    def _standard_gate(self, operation: cirq.Operation) -> None:
        qubits = [qubit.x for qubit in operation.qubits if isinstance(qubit, cirq.LineQubit)]
        if operation.gate in _NAMES:
            self.gate(_NAMES[operation.gate], qubits)
            return
        matrix = cirq.unitary(operation)
        phase = matrix[0, 0]
        if len(qubits) == 1 and not cirq.is_diagonal(matrix, atol=0):
            before, turn, after = cirq.deconstruct_single_qubit_matrix_into_angles(matrix)
            for name, angle in (("rz", before), ("ry", turn), ("rz", after)):
                self.gate(f"{name}({float(angle)!r})", qubits)
            written = cirq.Circuit(
                gate.on(*operation.qubits)
                for gate in (cirq.rz(before), cirq.ry(turn), cirq.rz(after))
            )
            phase = np.vdot(written.unitary(), matrix)
        elif qubits:  # a phase where all its qubits are 1
            angle = float(np.angle(matrix[-1, -1] / phase))
            self.gate(f"{'c' * (len(qubits) - 1)}p({angle!r})", qubits)
        if np.angle(phase):
            self._write(f"gphase({float(np.angle(phase))!r});\n")


def _is_standard(operation: cirq.Operation) -> bool:
    small = len(operation.qubits) <= 1 or isinstance(operation.gate, cirq.CZPowGate)
    return cirq.has_unitary(operation) and (small or operation.gate in _NAMES)
