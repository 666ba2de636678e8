import io

import cirq
import numpy as np
import pytest
from qualtran import BloqBuilder, CBit, CtrlSpec, QBit
from qualtran.bloqs.basic_gates import (
    CNOT,
    MeasureX,
    MeasureZ,
    MinusEffect,
    MinusState,
    OneEffect,
    OneState,
    PlusEffect,
    PlusState,
    XGate,
    ZeroEffect,
    ZeroState,
)
from qualtran.bloqs.bookkeeping import Cast

from sparse_prep_bloqs import (
    SignFix,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    simulate,
    to_cirq,
    to_qasm,
)
from tests.support.checks import distance
from tests.support.reference_simulator import run
from tests.support.states import METHODS

GATES = [
    cirq.X,
    cirq.Z,
    cirq.H,
    cirq.S,
    cirq.S**-1,
    cirq.CNOT,
    cirq.CZ,
    cirq.SWAP,
    cirq.CCX,
    cirq.CSWAP,
]


@pytest.mark.parametrize("method", METHODS)
def test_a_tiny_case_in_cirqs_own_simulator(method):
    state = SparseState.from_dict(
        {"0011": 0.5, "1100": -0.5j, "1010": 0.6, "0111": -0.4, "0001": 0.3}
    )
    prep = SparseStatePrep.from_state(state, phase_bitsize=3, method=method)
    circuit, registers = to_cirq(prep)
    gradient, target = registers["phase_gradient"], registers["target_state"]
    setup = cirq.Circuit([cirq.H(q), cirq.Z(q) ** -(0.5**i)] for i, q in enumerate(gradient))
    order = [*target, *sorted(circuit.all_qubits().union(gradient) - set(target))]
    for seed in range(2):
        simulator = cirq.Simulator(seed=seed, dtype=np.complex128)
        result = simulator.simulate(setup + circuit + setup**-1, qubit_order=order)
        made = dict(enumerate(result.final_state_vector.reshape(16, -1)[:, 0]))
        assert distance(made, prep.prepared_state().to_dict(), up_to_phase=True) < 1e-9


@pytest.mark.parametrize("method", METHODS)
def test_the_gate_set(method):
    circuit, _ = to_cirq(SparseStatePrep.from_state(SparseState.random(9, 40), method=method))
    assert any(operation.classical_controls for operation in circuit.all_operations())
    for gate in {
        operation.without_classical_controls().gate for operation in circuit.all_operations()
    }:
        assert gate in GATES or isinstance(gate, cirq.MeasurementGate | cirq.ResetChannel)


def test_thru_registers_end_where_they_began():
    bb = BloqBuilder()
    a, b, c = (bb.add_register(name, 1) for name in "abc")
    circuit, registers = to_cirq(bb.finalize(a=b, b=c, c=a))
    order = [registers[name][0] for name in "abc"]
    assert circuit.final_state_vector(initial_state=0b100, qubit_order=order)[0b001] == 1


def test_a_circuit_that_is_too_large_is_refused():
    huge = SparseStatePrep.from_state(SparseState.random(2000, 4000), method="lookup")
    for action in (to_cirq, lambda bloq: simulate(bloq, max_gates=10**6)):
        with pytest.raises(ValueError, match=r"has \d+,\d{3},\d{3} gates, too many"):
            action(huge)


@pytest.mark.parametrize("action", [to_cirq, simulate, lambda bloq: to_qasm(bloq, io.StringIO())])
def test_a_shape_is_refused(action):
    with pytest.raises(ValueError, match="only a shape"):
        action(SparseStatePrep.from_shape(10, 20, 8))
    bb = BloqBuilder()
    shape = SparseStatePrepUnitary.from_n_coeffs(32, 9, 4)
    target, gradient = bb.add_register("target_state", 5), bb.add_register("phase_gradient", 4)
    around = bb.finalize(**bb.add_d(shape, target_state=target, phase_gradient=gradient))
    with pytest.raises(ValueError, match="only a shape"):
        action(around)


def test_qualtrans_basic_states_are_exported():
    bb = BloqBuilder()
    bb.add(ZeroEffect(), q=bb.add(ZeroState()))
    circuit, registers = to_cirq(bb.finalize(one=bb.add(OneState()), plus=bb.add(PlusState())))
    vector = circuit.final_state_vector(qubit_order=[*registers["one"], *registers["plus"]])
    np.testing.assert_allclose(vector, [0, 0, 0.5**0.5, 0.5**0.5], atol=1e-7)


def final_state(bloq, seed=0):
    circuit, registers = to_cirq(bloq)
    outputs = [qubit for qubits in registers.values() for qubit in qubits]
    order = [*outputs, *sorted(circuit.all_qubits() - set(outputs))]
    result = cirq.Simulator(seed=seed, dtype=np.complex128).simulate(circuit, qubit_order=order)
    return result.final_state_vector.reshape(2 ** len(outputs), -1)[:, 0]


def bell_pair(bb, state):
    return bb.add(CNOT(), ctrl=bb.add(state), target=bb.add(ZeroState()))


@pytest.mark.parametrize("state", [PlusState(), MinusState()], ids=str)
@pytest.mark.parametrize(
    "effect", [ZeroEffect(), OneEffect(), PlusEffect(), MinusEffect()], ids=str
)
def test_an_effect_projects_and_its_qubit_is_clean_for_the_next_state(state, effect):
    bb = BloqBuilder()
    first, second = bell_pair(bb, state)
    bb.add(effect, q=first)
    bloq = bb.finalize(second=second, fresh=bb.add(ZeroState()))
    np.testing.assert_allclose(final_state(bloq), 2**0.5 * bloq.tensor_contract(), atol=1e-9)


@pytest.mark.parametrize(
    ("measurement", "partners"), [(MeasureZ(), np.eye(2)), (MeasureX(), cirq.unitary(cirq.H))]
)
def test_a_measurements_outcome_is_an_output(measurement, partners):
    bb = BloqBuilder()
    first, second = bell_pair(bb, PlusState())
    bloq = bb.finalize(outcome=bb.add(measurement, q=first), second=second)
    outcomes = set()
    for seed in range(6):
        made = final_state(bloq, seed).reshape(2, 2)
        outcomes.add(outcome := int(np.abs(made[1]).sum() > 0.5))
        np.testing.assert_allclose(made[outcome], partners[outcome], atol=1e-9)
    assert outcomes == {0, 1}


def test_a_sign_fix_reads_its_outcomes_from_qubits():
    masks = [1, 0, 3, 2]
    circuit, registers = to_cirq(SignFix.from_masks(masks, 2))
    for m in range(4):
        start = {4 * a + m: 0.5 for a in range(4)}
        wanted = {4 * a + m: 0.5 * (-1) ** (masks[a] & m).bit_count() for a in range(4)}
        assert distance(run(circuit, registers, start), wanted) < 1e-9


@pytest.mark.parametrize(
    "bloq",
    [
        Cast(QBit(), CBit(), allow_quantum_to_classical=True),
        XGate().controlled(CtrlSpec(CBit())),
    ],
    ids=["cast", "classical control"],
)
def test_what_has_no_faithful_translation_is_refused(bloq):
    with pytest.raises(ValueError, match="not a gate that can be run"):
        to_cirq(bloq)
