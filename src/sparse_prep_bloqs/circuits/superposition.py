"""The state of a simulation: a list of terms, held by columns.

A qubit is a *column*: its value in every term, 64 terms to a word. So X, CNOT and Toffoli are a
pass over a few words, for all terms at once. Only a Hadamard changes which terms there are.
"""

import operator
from collections.abc import Sequence

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import kernel

# A sum that is this much smaller than its parts is taken as an exact zero.
NOISE = 1e-14


@kernel
def _xor_columns(columns: Array, sources: Array, targets: Array) -> None:
    for source in sources:
        added = columns[source]
        for target in targets:
            changed = columns[target]
            for w in range(len(changed)):
                changed[w] ^= added[w]


class Superposition:
    """It starts as one term on no qubits. Qubits are numbers, given out by `allocate`.

    Attributes:
        amplitudes: One for each term, but for the signs that `negate` has not yet applied.
    """

    def __init__(self) -> None:
        self._live: set[int] = set()
        self._free: list[int] = []
        self._start_over(np.ones(1, complex))

    def _start_over(self, amplitudes: Array) -> None:
        """Make room for new terms, with all qubits 0."""
        self.amplitudes = amplitudes
        self._all_terms = _packed(np.ones(len(amplitudes), np.uint8))
        self._negated = np.zeros_like(self._all_terms)
        shape = len(self._live) + len(self._free), len(self._all_terms)
        self._columns = np.zeros(shape, np.uint64)

    def _column(self, qubit: int) -> Array:
        return self._columns[operator.index(qubit)]

    def allocate(self, count: int) -> list[int]:
        if count > len(self._free):
            size = len(self._columns)
            self._columns = np.pad(self._columns, [(0, size + count), (0, 0)])
            self._free[:0] = reversed(range(size, len(self._columns)))
        qubits = [self._free.pop() for _ in range(count)]
        self._live.update(qubits)
        return qubits

    def release(self, qubit: int) -> bool:
        """Remove a qubit from every term. Returns whether it was 0 in all of them."""
        column = self._column(qubit)
        was_zero = not column.any()
        column[:] = 0
        self._live.remove(qubit)
        self._free.append(qubit)
        return was_zero

    def where(self, qubits: Sequence[int], values: Sequence[int] | None = None) -> Array:
        """The column of the terms in which the qubits have these values, by default ones."""
        if values is None and len(qubits) == 1:
            return self._column(qubits[0])
        terms = self._all_terms
        for qubit, value in zip(qubits, values or [1] * len(qubits), strict=True):
            terms = terms & (self._column(qubit) if value else ~self._column(qubit))
        return terms

    def flip(self, qubit: int, terms: Array) -> None:
        column = self._column(qubit)
        column ^= terms

    def fan(self, hub: int, spokes: Sequence[int], inward: bool) -> None:
        """CNOTs from the hub to every spoke, or from every spoke to the hub."""
        one, many = np.array([hub], np.int64), np.array(spokes, np.int64)
        _xor_columns(self._columns, *((many, one) if inward else (one, many)))

    def negate(self, qubits: Sequence[int]) -> None:
        """Change the sign of the terms in which all the qubits are 1."""
        self._negated ^= self.where(qubits)

    def values_of(self, qubits: Sequence[int]) -> Array:
        """The number that up to 64 qubits hold in each term, the first most significant."""
        values = np.zeros(len(self.amplitudes), np.uint64)
        for qubit in qubits:
            values <<= np.uint64(1)
            values |= self._unpacked(self._column(qubit))
        return values

    def hadamard(self, qubit: int) -> None:
        others = self._live - {qubit}
        ones = [q for q in others if np.array_equal(self._columns[q], self._all_terms)]
        varying = [q for q in others.difference(ones) if self._columns[q].any()]
        group, first = _groups(self._rows(varying))
        amplitudes = self._signed_amplitudes() / np.sqrt(2)
        turned = amplitudes * (1 - 2.0 * self.values_of([qubit]))
        sums = np.array([_sums(group, amplitudes), _sums(group, turned)])
        value, kept = np.nonzero(np.abs(sums) > NOISE * np.bincount(group, np.abs(amplitudes)))
        sources = first[kept]
        columns = [_packed(self._unpacked(self._columns[q])[sources]) for q in varying]
        self._start_over(sums[value, kept])
        self._columns[qubit] = _packed(value)
        self._columns[ones] = self._all_terms
        for q, column in zip(varying, columns, strict=True):
            self._columns[q] = column

    def terms(self, qubits: Sequence[int]) -> tuple[Array, Array]:
        """The packed rows and the amplitudes of the state, which must be on just these qubits."""
        if self._live != set(qubits):
            raise RuntimeError("the circuit leaves qubits that are none of its outputs")
        rows, amplitudes = self._rows(qubits), self._signed_amplitudes()
        group, first = _groups(rows)
        sums = _sums(group, amplitudes)
        kept = np.abs(sums) > NOISE * np.bincount(group, np.abs(amplitudes))
        return rows[first[kept]], sums[kept]

    def _rows(self, qubits: Sequence[int]) -> Array:
        """The terms as packed rows of these qubits."""
        rows = np.zeros((len(self.amplitudes), bits.n_words(len(qubits))), np.uint64)
        for start in range(0, len(qubits), 64):
            part = qubits[start : start + 64]
            rows[:, start // 64] = self.values_of(part) << np.uint64(64 - len(part))
        return rows

    def _signed_amplitudes(self) -> Array:
        return self.amplitudes * (1 - 2.0 * self._unpacked(self._negated))

    def _unpacked(self, column: Array) -> Array:
        return np.unpackbits(column.view(np.uint8), count=len(self.amplitudes))


def _packed(values: Array) -> Array:
    column = np.zeros(bits.n_words(len(values)), np.uint64)
    packed = np.packbits(values)
    column.view(np.uint8)[: len(packed)] = packed
    return column


def _groups(rows: Array) -> tuple[Array, Array]:
    """Number the distinct rows in order. Returns each row's number, and one row of each number."""
    order = np.argsort(rows[:, 0]) if rows.shape[1] == 1 else np.lexsort(rows.T[::-1])
    ordered = rows[order]
    is_new = np.ones(len(rows), bool)
    is_new[1:] = (ordered[1:] != ordered[:-1]).any(axis=1)
    group = np.empty(len(rows), np.int64)
    group[order] = np.cumsum(is_new) - 1
    return group, order[is_new]


def _sums(group: Array, values: Array) -> Array:
    return np.bincount(group, values.real) + 1j * np.bincount(group, values.imag)
