"""Grover-Rudolph angles, their rounding, and the exact error that rounding leaves.

Angles are kept in turns. With b bits, the integer x stands for x / 2^b turns: it splits an
amplitude as (cos, sin) of that angle, or gives it that phase.
"""

from functools import lru_cache

import numpy as np

from sparse_prep_bloqs._util.bits import Array

MIN_PHASE_BITS = 2  # the least that holds a quarter turn, which keeps zero amplitudes zero
MAX_PHASE_BITS = 50  # float64 resolves no more
_TABULATED_BITS = 20
_CHUNK = 2**20  # bounds the temporary arrays


def rounded(turns: Array, phase_bits: int) -> Array:
    x = np.empty(np.shape(turns), np.int64)
    flat, given = x.reshape(-1), np.reshape(turns, -1)
    for start in range(0, len(flat), _CHUNK):
        flat[start : start + _CHUNK] = np.rint(given[start : start + _CHUNK] * (1 << phase_bits))
    x &= (1 << phase_bits) - 1
    return x


def _cos_sin(x: Array, phase_bits: int) -> Array:
    angle = x * (2 * np.pi / (1 << phase_bits))
    pairs = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    on_axis = (4 * x) % (1 << phase_bits) == 0
    pairs[on_axis] = np.rint(pairs[on_axis])
    return pairs


@lru_cache(maxsize=8)
def _all_cos_sin(phase_bits: int) -> Array:
    return _cos_sin(np.arange(1 << phase_bits), phase_bits)


def cos_sin(x: Array, phase_bits: int) -> Array:
    """The (cos, sin) pair of each integer angle, exact at quarter turns."""
    if phase_bits <= _TABULATED_BITS and len(x) >= 1 << phase_bits:
        return np.take(_all_cos_sin(phase_bits), x, axis=0)
    return _cos_sin(x, phase_bits)


def split(amplitudes: Array, x: Array, phase_bits: int) -> Array:
    """The amplitudes of the next level: each one split in two by its angle."""
    pairs = cos_sin(x, phase_bits)
    pairs *= amplitudes[: len(x), None]
    return pairs.ravel()


def phase_factors(x: Array, phase_bits: int) -> Array:
    return cos_sin(x, phase_bits).view(complex)[:, 0]


def squared_distance(a: Array, b: Array) -> float:
    difference = (a - b).view(float)
    return float(np.einsum("i,i", difference, difference))


class AngleTree:
    """The exact angles of a unit vector, level by level. Trailing absent entries are zero.

    Attributes:
        norms: norms[d][j] is the norm of the entries whose first d address bits are j.
        turns: turns[d][j] splits that node. A real vector's signs ride in the last level.
        phases: The entries' phases, or None if the vector is real and has a level for its signs.
    """

    def __init__(self, vector: Array, address_bits: int) -> None:
        self.vector = vector
        phased = vector.dtype.kind == "c" or address_bits == 0
        self.phases = np.angle(vector) / (2 * np.pi) if phased else None
        self.norms = [np.abs(vector) if phased else vector]
        self.turns: list[Array] = []
        for _ in range(address_bits):
            below = self.norms[0]
            below = np.append(below, 0.0) if len(below) % 2 else below
            left, right = below[::2], below[1::2]
            self.turns.insert(0, np.arctan2(right, left) / (2 * np.pi))
            self.norms.insert(0, np.sqrt(left * left + right * right))

    def error(self, phase_bits: int, give_up_above: float = np.inf) -> float:
        """The distance of the rounded state from the vector.

        The distance between the norms of a level never exceeds it, so a hopeless bitsize shows
        early; the result is then some value above `give_up_above`.
        """
        made, so_far = np.ones(1), 0.0
        for turns, norms in zip(self.turns, self.norms[1:], strict=True):
            made = split(made, rounded(turns, phase_bits), phase_bits)[: len(norms)]
            if (so_far := squared_distance(made, norms) ** 0.5) > give_up_above:
                return so_far
        if self.phases is None:
            return so_far
        squared = 0.0
        for start in range(0, len(made), _CHUNK):
            part = slice(start, start + _CHUNK)
            factors = phase_factors(rounded(self.phases[part], phase_bits), phase_bits)
            squared += squared_distance(made[part] * factors, self.vector[part])
        return squared**0.5

    def least_phase_bits(self, error: float, start: int = MIN_PHASE_BITS) -> tuple[int, float]:
        """The fewest bits whose exact error fits, and that error."""
        for phase_bits in range(start, MAX_PHASE_BITS + 1):
            if (found := self.error(phase_bits, error)) <= error:
                return phase_bits, found
        raise ValueError(f"error={error:g} is below what {MAX_PHASE_BITS}-bit angles reach")
