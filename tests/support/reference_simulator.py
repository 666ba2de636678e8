"""A plain sparse simulator of cirq circuits that shares no code with the package.

The phase gradient is a real register here, and measurements follow the Born rule.
"""

import cirq
import numpy as np


class ReferenceSimulator:
    def __init__(self, qubits, seed):
        self.index = {qubit: i for i, qubit in enumerate(qubits)}
        self.table = np.zeros((len(qubits), 1), bool)
        self.amplitudes = np.ones(1, complex)
        self.record = cirq.ClassicalDataDictionaryStore()
        self.rng = np.random.default_rng(seed)
        self.waiting = set()  # Hadamards, put off so that a wide measurement stays sparse

    def load(self, qubits, state):
        n_old = len(self.amplitudes)
        self.table = np.repeat(self.table, len(state), axis=1)
        for i, qubit in enumerate(reversed(qubits)):
            self.table[self.index[qubit]] = np.tile([key >> i & 1 for key in state], n_old)
        self.amplitudes = np.outer(self.amplitudes, list(state.values())).ravel()

    def one_qubit_gate(self, q, matrix):
        old = self.table[q].astype(int)
        self.table[q] = False
        keys = np.ascontiguousarray(np.packbits(self.table, axis=0).T)
        keys = keys.view(f"V{keys.shape[1]}").ravel()
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        pairs = np.zeros((2, len(first)), complex)
        pairs[old, group] = self.amplitudes
        self.table = np.tile(self.table[:, first], 2)
        self.table[q, len(first) :] = True
        self.amplitudes = (matrix @ pairs).ravel()
        self.keep(np.abs(self.amplitudes) > 1e-13)

    def keep(self, terms):
        self.table, self.amplitudes = self.table[:, terms], self.amplitudes[terms]

    def settle(self, qs):
        for q in [q for q in qs if q in self.waiting]:
            self.waiting.remove(q)
            self.one_qubit_gate(q, np.array([[1, 1], [1, -1]]) / np.sqrt(2))

    def measure(self, q):
        self.settle([q])
        outcome = self.rng.random() < np.sum(np.abs(self.amplitudes[self.table[q]]) ** 2)
        self.keep(self.table[q] == outcome)
        self.amplitudes /= np.linalg.norm(self.amplitudes)
        return int(outcome)

    def apply(self, operation):
        if not all(condition.resolve(self.record) for condition in operation.classical_controls):
            return
        gate = operation.without_classical_controls().gate
        qs = [self.index[qubit] for qubit in operation.qubits]
        if isinstance(gate, cirq.MeasurementGate):
            self.record.record_measurement(gate.mkey, list(map(self.measure, qs)), operation.qubits)
            return
        self.settle(qs)
        if gate is cirq.H:
            self.waiting.add(qs[0])
        elif gate is cirq.X or gate is cirq.CNOT or gate is cirq.CCX:
            self.table[qs[-1]] ^= self.table[qs[:-1]].all(axis=0)
        elif gate is cirq.SWAP or gate is cirq.CSWAP:
            on = self.table[qs[:-2]].all(axis=0)
            self.table[qs[-2:]] ^= on & (self.table[qs[-1]] ^ self.table[qs[-2]])
        elif isinstance(gate, cirq.ResetChannel):
            assert len(set(self.table[qs[0]].tolist())) == 1, "reset of a qubit in superposition"
            self.table[qs[0]] = False
        elif cirq.is_diagonal(matrix := cirq.unitary(gate)):
            self.amplitudes *= np.diag(matrix)[self.values(qs).astype(int)]
        else:
            assert len(qs) == 1, f"unexpected gate {gate!r}"
            self.one_qubit_gate(qs[0], matrix)

    def values(self, qs):
        values = np.zeros(len(self.amplitudes), object)
        for q in qs:
            values = 2 * values + self.table[q].astype(object)
        return values


def run(circuit, registers, start=None, seed=0):
    """The final {basis state: amplitude} of all registers but the gradient, the first on top.

    The gradient must come back unchanged, and every other qubit as |0>.
    """
    gradient = registers.get("phase_gradient", ())
    system = [q for name, qubits in registers.items() if name != "phase_gradient" for q in qubits]
    ancillas = sorted(circuit.all_qubits() - {*system, *gradient})
    simulator = ReferenceSimulator([*system, *gradient, *ancillas], seed)
    size = 2 ** len(gradient)
    wave = np.exp(-2j * np.pi * np.arange(size) / size) / np.sqrt(size)
    simulator.load(system, start or {0: 1})
    simulator.load(gradient, dict(enumerate(wave)))
    for operation in circuit.all_operations():
        simulator.apply(operation)
    simulator.settle(list(simulator.waiting))
    used = len(system) + len(gradient)
    assert not simulator.table[used:].any(), "an ancilla is not |0>"
    weights = (
        simulator.amplitudes * wave.conj()[simulator.values(range(len(system), used)).astype(int)]
    )
    state = {}
    for key, weight in zip(simulator.values(range(len(system))), weights, strict=True):
        state[key] = state.get(key, 0) + weight
    assert abs(np.linalg.norm(list(state.values())) - 1) < 1e-9, "the gradient has changed"
    return {key: value for key, value in state.items() if abs(value) > 1e-11}
