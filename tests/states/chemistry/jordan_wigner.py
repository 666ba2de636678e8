"""A Hamiltonian on qubits that shares no code with the library or with PySCF."""

import itertools

import numpy as np


def jordan_wigner_energy(state, one_body, two_body, spin_order):
    """<H> from a_j = Z...Z sigma^-, applied to the whole state vector."""
    n, norb = state.n_qubits, len(one_body)
    basis, vector = np.arange(2**n), np.zeros(2**n)
    vector[list(state.to_dict())] = list(state.to_dict().values())

    def ladder(qubit, vector, create):
        bit = 1 << (n - 1 - qubit)
        signs = (-1.0) ** np.bitwise_count(basis >> (n - qubit))
        return (vector * signs * ((basis & bit == 0) == create))[basis ^ bit]

    def qubit(orbital, spin):
        return orbital + spin * norb if spin_order == "blocked" else 2 * orbital + spin

    excited = np.zeros((norb, norb, 2**n))
    for p, q, spin in itertools.product(range(norb), range(norb), range(2)):
        excited[p, q] += ladder(qubit(p, spin), ladder(qubit(q, spin), vector, False), True)
    one_body = one_body - np.einsum("prrq->pq", two_body) / 2
    pairs = np.tensordot(excited, excited, (2, 2))
    return np.sum(one_body * (excited @ vector)) + np.einsum("pqrs,qprs", two_body, pairs) / 2
