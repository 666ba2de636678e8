"""A bloq's matrix by Qualtran's own two routes, with a real phase gradient around it."""

import itertools

import cirq
import numpy as np
from qualtran import BloqBuilder, Side
from qualtran.bloqs.rotations import PhaseGradientState


def with_gradient(bloq):
    """A user's bloq that prepares the phase gradient, calls `bloq`, and unprepares it."""
    bb = BloqBuilder()
    soquets = {}
    for register in bloq.signature:
        if register.name == "phase_gradient":
            gradient = PhaseGradientState(register.bitsize)
            soquets[register.name] = bb.add(gradient)
        elif register.side is Side.THRU:
            soquets[register.name] = bb.add_register(register)
    soquets = bb.add_d(bloq, **soquets)
    if "phase_gradient" in soquets:
        bb.add(gradient.adjoint(), phase_grad=soquets.pop("phase_gradient"))
    return bb.finalize(**soquets)


def by_cirq(composite, start=(1,), seed=0):
    """What cirq's simulator makes of `start` under `to_cirq_circuit`.

    The THRU registers come first, and then the RIGHT ones. Ancillas must end in |0>.
    """
    count = map(cirq.LineQubit, itertools.count())
    inputs = {
        r.name: np.array([next(count) for _ in range(r.total_bits())]).reshape(*r.shape, -1)
        for r in composite.signature.lefts()
    }
    manager = cirq.GreedyQubitManager("ancilla", maximize_reuse=True)
    circuit, outputs = composite.to_cirq_circuit_and_quregs(manager, **inputs)
    before, after = ([q for held in ends.values() for q in held.flat] for ends in (inputs, outputs))
    assert set(before) <= set(after)
    after = before + [qubit for qubit in after if qubit not in before]
    order = [*after, *sorted(circuit.all_qubits() - set(after))]
    initial = np.zeros((len(start), 2 ** (len(order) - len(before))), complex)
    initial[:, 0] = start
    simulator = cirq.Simulator(seed=seed, dtype=np.complex128, split_untangled_states=False)
    result = simulator.simulate(circuit, qubit_order=order, initial_state=initial.ravel())
    made = result.final_state_vector.reshape(2 ** len(after), -1)[:, 0]
    assert abs(np.linalg.norm(made) - 1) < 1e-9, "an ancilla is not |0>"
    return made


def vector_of(state):
    vector = np.zeros(2**state.n_qubits, complex)
    for row, amplitude in state.to_dict().items():
        vector[row] = amplitude
    return vector


def random_vector(size, seed=0):
    real, imaginary = np.random.default_rng(seed).normal(size=(2, size))
    return (real + 1j * imaginary) / np.linalg.norm([real, imaginary])
