"""`tensor_contract` and `to_cirq_circuit`, on our bloqs alone and inside a user's."""

import cirq
import numpy as np
import pytest
import scipy.linalg
from qualtran import BloqBuilder, testing
from qualtran.bloqs.basic_gates import CNOT, Discard, MeasureX
from qualtran.bloqs.reflections.reflection_using_prepare import ReflectionUsingPrepare
from qualtran.cirq_interop import BloqAsCirqGate
from qualtran.simulation.classical_sim import do_phased_classical_simulation

from sparse_prep_bloqs import (
    BatchedIsometry,
    DenseStatePrep,
    MalvettiIsometry,
    SignFix,
    SparsePrepareOracle,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    SparseStateReflection,
    TableLookup,
    TreeIsometry,
)
from sparse_prep_bloqs.bloqs.examples import unrestricted_iteration
from sparse_prep_bloqs.bloqs.interop import cirq_backend
from tests.support.qualtran_simulators import by_cirq, random_vector, vector_of, with_gradient
from tests.support.states import METHODS, UNITARY_METHODS


def assert_close(made, wanted, up_to_phase=False):
    if up_to_phase:
        made = made * np.exp(1j * np.angle(np.vdot(made, wanted)))
    np.testing.assert_allclose(made, wanted, atol=1e-9)


def matrix_by_both_routes(bloq):
    composite = with_gradient(bloq)
    matrix = composite.tensor_contract()
    start = random_vector(len(matrix))
    assert_close(by_cirq(composite, start), matrix @ start)
    return matrix


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("real", [True, False])
def test_a_preparation_gives_its_state(method, real):
    state = SparseState.random(4, 5, real=real)
    prep = SparseStatePrep.from_state(state, phase_bitsize=3, method=method)
    wanted = vector_of(prep.prepared_state())
    assert_close(with_gradient(prep).tensor_contract(), wanted, up_to_phase=True)
    assert_close(by_cirq(with_gradient(prep)), wanted, up_to_phase=True)


@pytest.mark.parametrize("method", UNITARY_METHODS)
@pytest.mark.parametrize("real", [True, False])
def test_the_unitary_its_adjoint_and_its_controlled_form(method, real):
    state = SparseState.random(3, 3, real=real)
    unitary = SparseStatePrepUnitary.from_state(state, phase_bitsize=3, method=method)
    matrix = matrix_by_both_routes(unitary)
    assert_close(matrix[:, 0], vector_of(unitary.prepared_state()))
    assert_close(matrix_by_both_routes(unitary.adjoint()) @ matrix, np.eye(8))
    controlled = scipy.linalg.block_diag(np.eye(8), matrix)
    assert_close(matrix_by_both_routes(unitary.controlled()), controlled)


@pytest.mark.parametrize(
    ("method", "real"), [("lookup", True), *((method, False) for method in UNITARY_METHODS)]
)
def test_the_reflection_and_its_controlled_form(method, real):
    state = SparseState.random(3, 3, real=real)
    reflection = SparseStateReflection.from_state(state, phase_bitsize=3, method=method)
    about = vector_of(reflection.prepared_state())
    wanted = np.eye(8) - 2 * np.outer(about, about.conj())
    assert_close(matrix_by_both_routes(reflection), wanted)
    controlled = scipy.linalg.block_diag(np.eye(8), wanted)
    assert_close(matrix_by_both_routes(reflection.controlled()), controlled)


def test_a_preparation_and_a_reflection_share_a_wider_gradient():
    state, other = SparseState.random(2, 3, real=True), SparseState.random(2, 2)
    options = {"method": "lookup", "gradient_bitsize": 4}
    prep = SparseStatePrepUnitary.from_state(state, phase_bitsize=2, **options)
    reflection = SparseStateReflection.from_state(other, phase_bitsize=3, **options)
    narrow = SparseStateReflection.from_state(other, phase_bitsize=3, method="lookup")
    assert reflection.breakdown() == narrow.breakdown()
    bb, soquets = BloqBuilder.from_signature(prep.signature)
    both = bb.finalize(**bb.add_d(reflection, **bb.add_d(prep, **soquets)))
    start, about = vector_of(prep.prepared_state()), vector_of(narrow.prepared_state())
    assert_close(matrix_by_both_routes(both)[:, 0], start - 2 * np.vdot(about, start) * about)


@pytest.mark.parametrize(("max_ancillas", "paired"), [(None, True), (3, False)])
@pytest.mark.parametrize("controlled", [False, True])
def test_a_table_lookup_in_every_simulator(max_ancillas, paired, controlled):
    values = [i * i % 3 for i in range(11)]
    lookup = TableLookup.from_data(values, 2, max_ancillas)
    assert lookup._table.shape.paired == paired
    lookup = lookup.controlled() if controlled else lookup
    entries = [0] * 16 * controlled + values + [0] * 5
    wanted = np.eye(4 * len(entries))[[i ^ entries[i >> 2] for i in range(4 * len(entries))]]
    assert_close(matrix_by_both_routes(lookup), wanted)
    assert_close(lookup.tensor_contract(), wanted)
    assert_close(cirq.unitary(lookup.on(*cirq.LineQubit.range(6 + controlled))), wanted)
    testing.assert_valid_bloq_decomposition(lookup)
    flat, rng = lookup.decompose_bloq().flatten(), np.random.default_rng(0)
    for i, entry in enumerate(entries):
        given = {"ctrl": i >> 4} if controlled else {}
        given |= {"selection": i % 16, "target": 2}
        made = given | {"target": 2 ^ entry}
        assert lookup.call_classically(**given) == tuple(made.values())
        assert do_phased_classical_simulation(flat, given, rng) == (made, 1)


def test_a_preparation_alone_and_its_decomposition():
    prep = SparseStatePrep.from_state(SparseState.random(3, 4), phase_bitsize=3, method="lookup")
    gradient = np.exp(-2j * np.pi * np.arange(8) / 8) / np.sqrt(8)
    wanted = np.kron(vector_of(prep.prepared_state()), gradient)
    assert_close(prep.tensor_contract() @ gradient, wanted, up_to_phase=True)
    wanted = np.kron(gradient, vector_of(prep.prepared_state()))
    for composite in (prep.as_composite_bloq(), prep.decompose_bloq()):
        assert_close(by_cirq(composite, gradient), wanted, up_to_phase=True)


@pytest.mark.parametrize("cls", [BatchedIsometry, MalvettiIsometry, TreeIsometry])
def test_an_isometry(cls):
    state = SparseState.random(5, 6)
    isometry = cls.from_state(state)
    matrix = matrix_by_both_routes(isometry)
    assert list(np.abs(matrix).argmax(axis=0)[isometry.addresses << 2]) == list(state.to_dict())
    assert_close(isometry.decompose_bloq().adjoint().tensor_contract() @ matrix, np.eye(32))


def test_an_iteration():
    matrix = matrix_by_both_routes(unrestricted_iteration.make())
    assert [np.abs(matrix[:, a << 4]).argmax() % 16 for a in range(4)] == [8, 4, 2, 1]


def test_a_dense_state():
    dense = DenseStatePrep.from_amplitudes([1, 2j, -3, 1, 2], phase_bitsize=3)
    assert_close(with_gradient(dense).tensor_contract(), dense.prepared_amplitudes())
    assert_close(by_cirq(with_gradient(dense)), dense.prepared_amplitudes())


MASKS = [1, 0, 3, 2]
SIGNS = np.array([[(-1) ** (mask & m).bit_count() for m in range(4)] for mask in MASKS])


def test_a_sign_fix_reads_real_outcomes():
    fix = SignFix.from_masks(MASKS, 2)
    assert_close(fix.tensor_contract(), np.diag(SIGNS.ravel()))
    for outcomes in np.eye(4):
        start = np.kron(random_vector(4), outcomes)
        assert_close(by_cirq(fix.as_composite_bloq(), start), SIGNS.ravel() * start)


def test_a_sign_fix_after_a_users_measurement_is_the_identity_channel():
    bb = BloqBuilder()
    address, copy = bb.add(CNOT(), ctrl=bb.add_register("address", 1), target=bb.allocate(1))
    fix, outcomes = SignFix.from_masks([0, 1], 1), [bb.add(MeasureX(), q=copy)]
    address, (outcome,) = bb.add(fix, address=address, outcomes=outcomes)
    bb.add(Discard(), c=outcome)
    channel = bb.finalize(address=address).tensor_contract(superoperator=True)
    assert_close(channel.reshape(4, 4), np.eye(4))


WEIGHTS = {1: 0.5, 4: 1.0, 6: 0.25}
ORACLE = SparsePrepareOracle.from_coefficients(WEIGHTS, 3, phase_bitsize=3)


def test_the_oracle_alone_and_in_a_reflection():
    about = vector_of(ORACLE.prepared_state())
    assert_close(matrix_by_both_routes(ORACLE)[:, 0], about)
    reflection = ReflectionUsingPrepare(ORACLE).decompose_bloq()
    wanted, start = np.eye(8) - 2 * np.outer(about, about.conj()), random_vector(8)
    assert_close(reflection.tensor_contract(), wanted)
    assert_close(by_cirq(reflection, start), wanted @ start)


@pytest.mark.parametrize("method", ["tree", "lookup"])
def test_the_oracle_as_a_cirq_gate(method):
    oracle = SparsePrepareOracle.from_coefficients(WEIGHTS, 3, phase_bitsize=3, method=method)
    selection = cirq.LineQubit.range(3)
    assert not cirq.has_unitary(oracle)  # it measures
    assert cirq.unitary(oracle.on(*selection), None) is None
    circuit = cirq.Circuit(cirq.decompose(oracle.on(*selection)))
    order = [*selection, *sorted(circuit.all_qubits() - set(selection))]
    result = cirq.Simulator(seed=0, dtype=np.complex128).simulate(circuit, qubit_order=order)
    made = result.final_state_vector.reshape(8, -1)[:, 0]
    assert_close(made, vector_of(oracle.prepared_state()), up_to_phase=True)


def test_two_preparations_in_one_circuit_keep_their_outcomes_apart():
    preps = [
        SparseStatePrep.from_state(SparseState.random(3, s), phase_bitsize=3, method=method)
        for s, method in ((3, "tree"), (5, "lookup"))
    ]
    bb = BloqBuilder()
    first, gradient = bb.add(preps[0], phase_gradient=bb.add_register("phase_gradient", 3))
    second, gradient = bb.add(preps[1], phase_gradient=gradient)
    both = with_gradient(bb.finalize(phase_gradient=gradient, first=first, second=second))
    wanted = np.kron(*(vector_of(prep.prepared_state()) for prep in preps))
    assert_close(by_cirq(both), wanted, up_to_phase=True)


def test_what_cannot_be_written_out_stays_an_opaque_gate(monkeypatch):
    monkeypatch.setattr(cirq_backend, "MAX_GATES", 10)
    with_data = SparseStatePrepUnitary.from_state(SparseState.random(5, 9))
    for bloq in (with_data, SparseStatePrepUnitary.from_n_coeffs(32, 9, 4)):
        (operation,) = bloq.as_composite_bloq().to_cirq_circuit().all_operations()
        assert operation.gate == BloqAsCirqGate(bloq)
