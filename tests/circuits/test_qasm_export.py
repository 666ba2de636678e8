import io
from collections import Counter

import cirq
import numpy as np
import openqasm3
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import (
    CHadamard,
    CYGate,
    MinusEffect,
    Rx,
    Rz,
    SU2RotationGate,
    TGate,
    XGate,
    YGate,
)
from sympy import Symbol

from sparse_prep_bloqs import (
    PartialUnaryIteration,
    SignFix,
    SparsePrepareOracle,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    SparseStateReflection,
    to_qasm,
)
from sparse_prep_bloqs.bloqs import examples
from sparse_prep_bloqs.circuits import qasm_backend, qasm_export
from tests.support.checks import distance, qubits, toffolis
from tests.support.states import METHODS, UNITARY_METHODS

SMALL = SparseState.from_dict({"0011": 0.5, "1100": -0.5j, "1010": 0.6, "0111": -0.4, "0001": 0.3})
FORMS = [
    *((SparseStatePrep, method) for method in METHODS),
    *((SparseStatePrepUnitary, method) for method in UNITARY_METHODS),
]


def exported(bloq):
    to_qasm(bloq, text := io.StringIO())
    return text.getvalue()


def indices(circuit, name):
    (register,) = (register for register in circuit.qregs if register.name == name)
    return [circuit.find_bit(qubit).index for qubit in register]


def aers_state(circuit, name, seed):
    """The state of one register, where all other qubits are 0."""
    circuit.save_statevector()
    result = (
        AerSimulator(max_parallel_threads=1).run(circuit, shots=1, seed_simulator=seed).result()
    )
    vector, places = np.asarray(result.get_statevector()), indices(circuit, name)[::-1]
    return {
        row: vector[sum((row >> k & 1) << place for k, place in enumerate(places))]
        for row in range(2 ** len(places))
    }


@pytest.mark.parametrize(("form", "method"), [*FORMS, (SparseStateReflection, "lookup")])
def test_the_reference_parser_reads_it_and_the_counts_hold(form, method):
    bloq = form.from_state(SparseState.random(6, 6), phase_bitsize=3, method=method)
    statements = openqasm3.parse(exported(bloq)).statements
    gates = Counter(s.name.name for s in statements if isinstance(s, openqasm3.ast.QuantumGate))
    assert gates["ccx"] + gates["cswap"] == toffolis(bloq) > 0
    declared = [s.size.value for s in statements if isinstance(s, openqasm3.ast.QubitDeclaration)]
    assert declared == [qubits(bloq)]
    assert any(isinstance(s, openqasm3.ast.BranchingStatement) for s in statements)


@pytest.mark.parametrize(("form", "method"), FORMS)
def test_qiskit_aer_runs_it_to_the_right_state(form, method):
    bloq = form.from_state(SMALL, phase_bitsize=3, method=method, max_log_block_size=1)
    circuit = qasm3.loads(exported(bloq))
    gradient = QuantumCircuit(circuit.num_qubits)
    for k, qubit in enumerate(indices(circuit, "phase_gradient")):
        gradient.h(qubit)
        gradient.p(-np.pi / 2**k, qubit)
    for seed in range(2):
        whole = circuit.compose(gradient, front=True).compose(gradient.inverse())
        made = aers_state(whole, "target_state", seed)
        assert distance(made, bloq.prepared_state().to_dict(), form is SparseStatePrep) < 1e-9


def test_an_oracle_brings_its_own_gradient():
    oracle = SparsePrepareOracle.from_state(SMALL, phase_bitsize=3, method="tree")
    made = aers_state(qasm3.loads(exported(oracle)), "selection", seed=0)
    assert distance(made, oracle.prepared_state().to_dict()) < 1e-9


@pytest.mark.parametrize(
    "bloq",
    [
        *(example.make() for example in examples.EXAMPLES if example.make()._has_circuit()),
        PartialUnaryIteration(2, 1, [XGate(), Rx(0.3), YGate()]).controlled(),
    ],
    ids=str,
)
def test_the_stream_is_qualtrans_decomposition_gate_for_gate(monkeypatch, bloq):
    class Decomposing(qasm_backend.QasmWriter):
        def __init__(self, *arguments):
            super().__init__(*arguments)
            self._direct = None
            del self._handlers[qasm_backend.CNOTFan]

    streamed = exported(bloq)
    monkeypatch.setattr(qasm_export, "QasmWriter", Decomposing)
    assert streamed == exported(bloq)


@pytest.mark.parametrize(
    "gate",
    [TGate(), YGate(), Rz(0.3), Rx(2.0), CYGate(), CHadamard(), SU2RotationGate(1, 2, 3, 0.4)],
    ids=str,
)
def test_other_peoples_gates_keep_their_matrix(gate):
    matrix = Operator(qasm3.loads(exported(gate))).reverse_qargs().data
    np.testing.assert_allclose(
        matrix, cirq.unitary(gate.as_composite_bloq().to_cirq_circuit()), atol=1e-12
    )


def test_register_names_become_identifiers():
    names = ["ctrl", "x", "q", "m0", "my reg", "my_reg", "2nd", "ψ", "φ", "a\nreset q;", "fine"]
    bb = BloqBuilder()
    wires = {name: bb.add(XGate(), q=bb.add_register(name, 1)) for name in names}
    circuit = qasm3.loads(exported(bb.finalize(**wires)))
    assert len({register.name for register in circuit.qregs}) == len(names) + 1
    assert indices(circuit, "fine") == [len(names) - 1]
    assert circuit.count_ops() == {"x": len(names)}


def test_an_effect_is_a_measurement_to_select_on():
    wanted = "h q[0];\nx q[0];\nbit keep_if_0_0;\nkeep_if_0_0 = measure q[0];\nreset q[0];\n"
    assert exported(MinusEffect()).endswith(wanted)
    assert qasm3.loads(exported(MinusEffect())).num_clbits == 1


def test_a_classical_input_is_read_from_qubits():
    circuit = qasm3.loads(exported(SignFix.from_masks([1, 0, 3, 2], 2)))
    assert len(indices(circuit, "outcomes")) == 2
    assert circuit.count_ops()["if_else"] > 0


def test_a_path_and_open_files_get_the_same_text(tmp_path):
    bloq, path = SparseStatePrep.from_state(SMALL), tmp_path / "prep.qasm"
    to_qasm(bloq, path)
    to_qasm(bloq, raw := io.BytesIO())
    assert path.read_text() == raw.getvalue().decode() == exported(bloq)
    with pytest.raises(TypeError, match="a path or an open file"):
        to_qasm(bloq, None)


def test_a_failed_write_leaves_the_old_file_whole(monkeypatch, tmp_path):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "prep.qasm").write_text("old")
    with pytest.raises(ValueError, match="no OpenQASM form"):
        to_qasm(Rz(Symbol("t")), path)
    monkeypatch.setattr(qasm_backend.QasmWriter, "measure", full_disk)
    with pytest.raises(OSError, match="No space left.*prep.qasm"):
        to_qasm(SparseStatePrep.from_state(SMALL), path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
