"""Determinants to Jordan-Wigner basis states, with the sign that the spin order demands."""

import itertools
import math
from collections.abc import Collection, Sequence
from typing import cast

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.checks import check_choice, check_int, check_size, quote
from sparse_prep_bloqs.states.terms import (
    NO_TERMS,
    Amplitudes,
    Terms,
    above_cutoff,
    as_amplitudes,
    character_table,
)

SPIN_ORDERS = ("blocked", "interleaved")
Determinants = Sequence[str] | Sequence[Sequence[int]] | Array

# An occupation is 0 (empty), 1 (alpha), 2 (beta) or 3 (both), as in block2.
_UNKNOWN = 255
_OCCUPATION = np.full(256, _UNKNOWN, np.uint8)
for _code, _letters in enumerate([b"0", b"auAU", b"bdBD", b"2"]):
    _OCCUPATION[list(_letters)] = _code


def occupations_of(characters: Array) -> Array:
    """Occupations from a table of ASCII codes, one determinant a row."""
    occupations = _OCCUPATION[characters]
    if occupations.max() == _UNKNOWN:
        row = characters[np.argmax(occupations.max(axis=1))].tobytes().decode("latin-1")
        if "+" in row or "-" in row:
            raise ValueError(
                f"{quote(row)} is a spin-coupled function (CSF), not a determinant: "
                "expand it into determinants first"
            )
        raise ValueError(f"determinant {quote(row)} has a character other than 0, a, b, u, d, 2")
    return occupations


def determinant_terms(
    determinants: Determinants, amplitudes: Amplitudes, spin_order: str, signs: str | None
) -> Terms:
    """Terms from strings or block2's array, whose amplitudes have the signs of order `signs`."""
    if len(determinants) == 0:
        raise ValueError(NO_TERMS)
    if isinstance(next(iter(determinants)), str | bytes):
        occupations = occupations_of(character_table(cast(list[str], list(determinants))))
        return occupation_terms(occupations, amplitudes, spin_order, signs or "blocked")
    table = np.asarray(determinants)
    if table.ndim != 2 or table.dtype.kind not in "iu" or ((table < 0) | (table > 3)).any():
        raise ValueError("determinants must be strings, or a (terms, orbitals) array of 0, 1, 2, 3")
    if signs is None:
        raise ValueError(
            "an array of determinants needs its sign convention: signs='interleaved' for "
            "block2's default, signs='blocked' if it ran with fci_conv=True"
        )
    return occupation_terms(table.astype(np.uint8), amplitudes, spin_order, signs)


def occupation_terms(
    occupations: Array, amplitudes: Amplitudes, spin_order: str, signs: str = "blocked"
) -> Terms:
    check_choice("spin_order", spin_order, SPIN_ORDERS)
    check_choice("signs", signs, SPIN_ORDERS)
    n_terms, n_orbitals = occupations.shape
    check_size(2 * n_orbitals, n_terms)
    amplitudes = as_amplitudes(amplitudes)
    if amplitudes.shape != (n_terms,):
        raise ValueError(f"{n_terms} determinants, but amplitudes of shape {amplitudes.shape}")
    alpha, beta = occupations & 1, occupations >> 1
    if signs != spin_order:
        # Reordering moves each alpha electron past the beta electrons in lower orbitals.
        passed = np.bitwise_xor.accumulate(beta, axis=1) ^ beta
        odd = np.bitwise_xor.reduce(alpha & passed, axis=1)
        amplitudes = np.where(odd, -amplitudes, amplitudes)
    table = np.stack([alpha, beta], axis=1 if spin_order == "blocked" else 2)
    return Terms(2 * n_orbitals, bits.pack(table.reshape(n_terms, -1)), amplitudes)


def ci_terms(
    ci: Amplitudes,
    strings: Sequence[Array] | None,
    norb: int,
    nelec: int | Sequence[int],
    cutoff: float,
    spin_order: str,
) -> Terms:
    """Terms from PySCF's matrix `ci[alpha, beta]`, over `strings` or, if None, all strings."""
    norb = check_int("norb", norb, 1)
    check_size(2 * norb, 1)
    counts = _electron_counts(nelec, norb)
    if strings is None:
        shape = tuple(math.comb(norb, count) for count in counts)
    else:
        shape = tuple(len(spin) for spin in strings)
    matrix = as_amplitudes(ci)
    if matrix.shape not in (shape, (math.prod(shape),)):
        raise ValueError(
            f"ci has shape {matrix.shape}, but {norb} orbitals with {counts} electrons give "
            f"{shape}. Pass a single root, and for selected CI the solver's own vector"
        )
    kept = above_cutoff(matrix, cutoff)
    check_size(2 * norb, len(kept))
    if strings is None:
        strings = [_all_strings(norb, count) for count in counts]
    alpha, beta = (_occupied(x, norb, count) for x, count in zip(strings, counts, strict=True))
    occupations = alpha[kept // shape[1]] | beta[kept % shape[1]] << 1
    return occupation_terms(occupations, matrix.ravel()[kept], spin_order)


def _electron_counts(nelec: int | Sequence[int], norb: int) -> tuple[int, ...]:
    if np.ndim(nelec) == 0:
        total = check_int("nelec", nelec, 0, 2 * norb)
        return total - total // 2, total // 2
    if not isinstance(nelec, Collection) or len(nelec) != 2:
        raise ValueError(f"nelec is a total or a pair (alpha, beta), not {quote(nelec)}")
    return tuple(check_int("nelec", count, 0, norb) for count in nelec)


def _all_strings(norb: int, count: int) -> Array:
    """Occupation lists in PySCF's order: ascending as integers with bit p for orbital p."""
    descending = list(itertools.combinations(range(norb - 1, -1, -1), count))
    return np.array(descending[::-1], np.int64).reshape(len(descending), count)


def _occupied(strings: Array, norb: int, count: int) -> Array:
    """The 0/1 table of one spin's strings, given as integers or as occupation lists."""
    strings = np.asarray(strings)
    if strings.ndim not in (1, 2) or strings.dtype.kind not in "iu":
        raise ValueError("CI strings must be integers or lists of occupied orbitals")
    values = strings.tolist()
    if not all(
        0 <= x < (1 << norb if strings.ndim == 1 else norb) for x in strings.ravel().tolist()
    ):
        raise ValueError(f"a CI string occupies an orbital outside the {norb} given")
    if strings.ndim == 2:
        values = [sum(1 << p for p in set(orbitals)) for orbitals in values]
    if any(value.bit_count() != count for value in values):
        raise ValueError(f"a CI string does not hold the {count} electrons that nelec gives")
    return bits.unpack(bits.from_ints(values, norb), norb)[:, ::-1]
