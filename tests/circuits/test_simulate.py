import itertools

import cirq
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qualtran import BloqBuilder
from qualtran.bloqs.basic_gates import Hadamard, OnEach, Toffoli, XGate
from qualtran.bloqs.mcmt import And

from sparse_prep_bloqs import (
    SignFix,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    example_state,
    simulate,
)
from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs.bloqs.framework.cnots import CNOTFan
from sparse_prep_bloqs.bloqs.interop.direct_wiring import DirectWiring
from sparse_prep_bloqs.circuits.superposition import Superposition
from tests.support.checks import distance


def test_all_of_water():
    state = example_state()
    prep = SparseStatePrep.from_state(state, max_qubits=250)
    made = simulate(prep, seed=5).to_dict()
    assert distance(made, prep.prepared_state().to_dict(), up_to_phase=True) < 1e-9
    assert distance(made, state.to_dict(), up_to_phase=True) <= 1e-3


@pytest.mark.parametrize("method", ["tree", "lookup"])
def test_the_unitarys_phase_is_kept(method):
    unitary = SparseStatePrepUnitary.from_state(SparseState.random(70, 200), method=method)
    made, promised = simulate(unitary).to_dict(), unitary.prepared_state().to_dict()
    assert distance(made, promised) < 1e-9
    assert made.keys() == promised.keys()


def is_right(prep):
    try:
        made = simulate(prep)
    except RuntimeError:  # a dirty ancilla, say
        return False
    return distance(made.to_dict(), prep.prepared_state().to_dict(), up_to_phase=True) < 1e-9


@pytest.mark.parametrize("kind", [Toffoli, CNOTFan, Hadamard])
@pytest.mark.parametrize("share", [0.2, 0.5, 0.8])
def test_one_missing_gate_is_noticed(monkeypatch, kind, share):
    prep = SparseStatePrep.from_state(SparseState.random(14, 400), method="lookup", max_qubits=60)
    apply, numbers, missing = DirectWiring._apply, itertools.count(), None

    def all_but_one(self, bloq, wires):
        skip = isinstance(bloq, kind) and next(numbers) == missing
        return {} if skip else apply(self, bloq, wires)

    monkeypatch.setattr(DirectWiring, "_apply", all_but_one)
    assert is_right(prep)
    missing, numbers = int(share * next(numbers)), itertools.count()
    assert not is_right(prep)


def test_an_and_that_is_uncomputed_wrongly_is_noticed():
    bb = BloqBuilder()
    (a, b), both = bb.add(And(), ctrl=[bb.add(XGate(), q=bb.allocate(1)), bb.allocate(1)])
    qubits = bb.add(And().adjoint(), ctrl=[a, bb.add(XGate(), q=b)], target=both)
    with pytest.raises(RuntimeError, match="inputs have changed"):
        simulate(bb.finalize(target_state=bb.join(qubits)))


def test_only_a_preparation_is_taken():
    with pytest.raises(ValueError, match="use to_cirq"):
        simulate(SignFix.from_masks([0, 1], 1))
    bb = BloqBuilder()
    gradient = bb.add(OnEach(2, XGate()), q=bb.add_register("phase_gradient", 2))
    with pytest.raises(ValueError, match="can only add to the phase gradient"):
        simulate(bb.finalize(target_state=bb.allocate(1), phase_gradient=gradient))


@given(st.lists(st.tuples(st.integers(0, 5), st.permutations(range(8))), max_size=60))
def test_a_superposition_follows_cirq(steps):
    state, line, circuit = Superposition(), cirq.LineQubit.range(8), cirq.Circuit()
    qubits = state.allocate(8)
    for kind, order in [*((0, [k] * 3) for k in range(7)), *steps]:
        (a, b, c), (x, y, z) = ([among[k] for k in order[:3]] for among in (qubits, line))
        action, gates = [
            (lambda a, b, c: state.hadamard(a), lambda x, y, z: cirq.H(x)),
            (lambda a, b, c: state.flip(a, state.where(())), lambda x, y, z: cirq.X(x)),
            (lambda a, b, c: state.flip(c, state.where([a, b])), cirq.CCX),
            (lambda a, b, c: state.negate([a, b, c]), cirq.CCZ),
            (lambda a, b, c: state.fan(a, [b, c], False), lambda x, *t: [cirq.CX(x, q) for q in t]),
            (lambda a, b, c: state.fan(a, [b, c], True), lambda x, *t: [cirq.CX(q, x) for q in t]),
        ][kind]
        action(a, b, c)
        circuit.append(gates(x, y, z))
    rows, amplitudes = state.terms(qubits)
    vector = np.zeros(256, complex)
    vector[bits.leading(rows, 8)] = amplitudes
    wanted = circuit.final_state_vector(qubit_order=line, dtype=np.complex128)
    np.testing.assert_allclose(vector, wanted, atol=1e-12)
