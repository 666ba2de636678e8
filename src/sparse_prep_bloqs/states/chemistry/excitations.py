"""A reference determinant with its single and double excitations, as CISD and CCSD give them.

The state is (c0 + sum c_ia a+ i + sum c_ijab a+ b+ j i) |reference>, where i and j are occupied
and a and b are virtual, and each double excitation counts once. The amplitudes go straight to
determinants, because the FCI vector of all but the smallest molecules would fit in no memory.
"""

import math
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.states.terms import above_cutoff

from .string_pairs import SpinStrings, StringPairs


class SameSpin(NamedTuple):
    """The excitations within one spin.

    Attributes:
        singles: c[i, a].
        doubles: c[i, j, a, b] for i > j and a > b, as (pairs ij, pairs ab) in the order of
            `np.tril_indices`.
    """

    singles: Array
    doubles: Array


class Excitations(NamedTuple):
    """`mixed[i, j, a, b]` moves an alpha electron from i to a, and a beta one from j to b."""

    reference: complex
    alpha: SameSpin
    beta: SameSpin
    mixed: Array


def from_cisd(vector: Array, n_occupied: int, n_orbitals: int) -> Excitations:
    """From PySCF's restricted vector: c0, the singles, and the mixed doubles."""
    o, v = n_occupied, n_orbitals - n_occupied
    reference, singles, mixed = _cut(vector, [(), (o, v), (o, o, v, v)])
    return _restricted(reference.item(), singles, mixed)


def from_ucisd(
    vector: Array, n_occupied: tuple[int, int], n_orbitals: tuple[int, int]
) -> Excitations:
    """From PySCF's unrestricted vector: c0, both singles, the mixed doubles, and the others."""
    (oa, ob), (va, vb) = n_occupied, np.subtract(n_orbitals, n_occupied).tolist()
    same_spin = [(math.comb(o, 2), math.comb(v, 2)) for o, v in ((oa, va), (ob, vb))]
    reference, a, b, mixed, aa, bb = _cut(
        vector, [(), (oa, va), (ob, vb), (oa, ob, va, vb), *same_spin]
    )
    return Excitations(reference.item(), SameSpin(a, aa), SameSpin(b, bb), mixed)


def from_ccsd(t1: Array, t2: Array) -> Excitations:
    """exp(T1 + T2) up to double excitations: 1 + T1 + (T2 + T1^2 / 2)."""
    return _restricted(1.0, t1, _plus_product(t2, t1, t1))


def from_uccsd(t1: list[Array], t2: list[Array]) -> Excitations:
    """As `from_ccsd`, from (alpha, beta) singles and (alpha, mixed, beta) doubles."""
    alpha, beta = (
        # t2 is antisymmetric already, so antisymmetrising doubles it.
        SameSpin(singles, _antisymmetrised(_plus_product(doubles / 2, singles, singles)))
        for singles, doubles in zip(t1, t2[::2], strict=True)
    )
    return Excitations(1.0, alpha, beta, _plus_product(t2[1], *t1))


def _cut(vector: Array, shapes: list[tuple[int, ...]]) -> list[Array]:
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    if vector.shape != (ends[-1],):
        raise ValueError(
            f"the CISD vector has shape {vector.shape}, but the solver's orbitals give "
            f"({ends[-1]},): were its frozen orbitals changed after it ran?"
        )
    return [x.reshape(shape) for x, shape in zip(np.split(vector, ends[:-1]), shapes, strict=True)]


def _plus_product(doubles: Array, first: Array, second: Array) -> Array:
    if first.ndim != 2 or second.ndim != 2:
        raise ValueError(f"t1 must be (occupied, virtual), not of shape {first.shape}")
    product = np.einsum("ia,jb->ijab", first, second)
    if doubles.shape != product.shape:
        raise ValueError(f"t2 has shape {doubles.shape}, but t1 gives {product.shape}")
    return doubles + product


def _restricted(reference: complex, singles: Array, mixed: Array) -> Excitations:
    """In a singlet, the mixed doubles fix those within one spin."""
    either = SameSpin(singles, _antisymmetrised(mixed))
    return Excitations(reference, either, either, mixed)


def _antisymmetrised(doubles: Array) -> Array:
    """c[i, j, a, b] - c[j, i, a, b], packed as `SameSpin.doubles`."""
    (i, j), (a, b) = (np.tril_indices(size, -1) for size in doubles.shape[1:3])
    return (doubles[i, j] - doubles[j, i])[:, a, b]


def excitation_pairs(excitations: Excitations, cutoff: float) -> StringPairs:
    """The determinants whose amplitude exceeds `cutoff`, the reference first.

    A spin's strings are numbered: 0 is the reference, then come its singles, then its doubles.
    """
    reference, alpha, beta, mixed = excitations
    signs_a, signs_b = _single_signs(alpha), _single_signs(beta)
    mixed = mixed.transpose(0, 2, 1, 3).reshape(len(signs_a), len(signs_b))
    only_a, only_b = _signed(alpha), _signed(beta)
    blocks = [np.array([reference]), only_a, only_b, (mixed * np.outer(signs_a, signs_b)).ravel()]
    amplitudes = np.concatenate(blocks)
    kept = above_cutoff(amplitudes, cutoff)
    _, in_a, in_b, in_both = np.split(
        kept, np.searchsorted(kept, np.cumsum([1, len(only_a), len(only_b)]))
    )
    single_a, single_b = np.divmod(in_both - (1 + len(only_a) + len(only_b)), max(1, len(signs_b)))
    start = np.zeros(int(kept[0] == 0), int)
    numbers_a = np.concatenate([start, in_a, np.zeros_like(in_b), 1 + single_a])
    numbers_b = np.concatenate([start, np.zeros_like(in_a), in_b - len(only_a), 1 + single_b])
    return StringPairs(_strings(alpha, numbers_a), _strings(beta, numbers_b), amplitudes[kept])


def _single_signs(spin: SameSpin) -> Array:
    """An electron that leaves orbital i passes the electrons above it."""
    n_occupied, n_virtual = spin.singles.shape
    return np.repeat((-1.0) ** np.arange(n_occupied)[::-1], n_virtual)


def _signed(spin: SameSpin) -> Array:
    """The amplitudes of the strings from number 1 on.

    Taking out i and j passes i + j - 1 electrons. The two that come back pass the same ones.
    """
    i, j = np.tril_indices(len(spin.singles), -1)
    doubles = spin.doubles * (-1.0) ** (i + j - 1)[:, None]
    return np.concatenate([spin.singles.ravel() * _single_signs(spin), doubles.ravel()])


def _strings(spin: SameSpin, numbers: Array) -> SpinStrings:
    """Builds only the strings that are in use."""
    n_occupied, n_virtual = spin.singles.shape
    used, index = np.unique(numbers, return_inverse=True)
    table = np.zeros((len(used), n_occupied + n_virtual), np.uint8)
    table[:, :n_occupied] = 1
    occupied, virtual = table[:, :n_occupied], table[:, n_occupied:]

    singles = np.flatnonzero((used > 0) & (used <= spin.singles.size))
    i, a = np.unravel_index(used[singles] - 1, spin.singles.shape)
    occupied[singles, i], virtual[singles, a] = 0, 1

    doubles = np.flatnonzero(used > spin.singles.size)
    ij, ab = np.unravel_index(used[doubles] - 1 - spin.singles.size, spin.doubles.shape)
    pairs = zip(np.tril_indices(n_occupied, -1), np.tril_indices(n_virtual, -1), strict=True)
    for holes, particles in pairs:
        occupied[doubles, holes[ij]], virtual[doubles, particles[ab]] = 0, 1
    return SpinStrings(table, index)
