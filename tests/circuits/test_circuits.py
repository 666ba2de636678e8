import cirq
import numpy as np
import pytest
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import OneState, PlusState, ZeroEffect, ZeroState

from sparse_prep_bloqs import (
    SignFix,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    example_state,
    simulate,
    to_cirq,
)
from tests.support.checks import distance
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


def test_simulate_a_molecule():
    state = example_state().truncate(600)
    prep = SparseStatePrep.from_state(state, max_qubits=120)
    made = simulate(prep, seed=5)
    assert distance(made.to_dict(), prep.prepared_state().to_dict(), up_to_phase=True) < 1e-9
    assert distance(made.to_dict(), state.to_dict(), up_to_phase=True) <= 1e-3


def test_simulate_keeps_the_unitarys_phase():
    unitary = SparseStatePrepUnitary.from_state(SparseState.random(12, 30))
    assert distance(simulate(unitary).to_dict(), unitary.prepared_state().to_dict()) < 1e-9


@pytest.mark.parametrize("action", [to_cirq, simulate])
def test_refusals(action):
    huge = SparseStatePrep.from_state(SparseState.random(2000, 12_000), method="lookup")
    with pytest.raises(ValueError, match=r"has \d\d,\d{3},\d{3} gates, too many"):
        action(huge)
    with pytest.raises(ValueError, match="only a shape"):
        action(SparseStatePrep.from_shape(10, 20, 8))
    with pytest.raises(ValueError, match="register"):
        action(SignFix.from_masks([0, 1], 1))


def test_qualtrans_basic_states_are_exported():
    bb = BloqBuilder()
    bb.add(ZeroEffect(), q=bb.add(ZeroState()))
    circuit, registers = to_cirq(bb.finalize(one=bb.add(OneState()), plus=bb.add(PlusState())))
    vector = circuit.final_state_vector(qubit_order=[*registers["one"], *registers["plus"]])
    np.testing.assert_allclose(vector, [0, 0, 0.5**0.5, 0.5**0.5], atol=1e-7)
