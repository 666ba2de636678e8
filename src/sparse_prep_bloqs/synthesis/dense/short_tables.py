"""Short angle tables for magnitudes in falling order. See docs/lookup.md.

Neighbours weigh nearly the same, so past a prefix each node of a level gets the angle that equal
magnitudes would give it. That is an even split, except at the node that holds the end of the list
and, if the block count is no power of two, at the node that holds the end of each group.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array

from . import angles
from .levels import DensePlan, Level, adder_toffolis

MIN_CENTRED_BITS = 3  # an even split is an eighth of a turn
_BISECTIONS = 30

# The prefix lengths that the search considers: 16 to each doubling.
_LENGTHS = np.unique(np.append(0, np.rint(2 ** (np.arange(16 * 32) / 16)).astype(np.int64)))


def index_bits(n_terms: int, n_blocks: int) -> int:
    return bits.ceil_log2(-(-n_terms // n_blocks)) + bits.ceil_log2(n_blocks)


def index_positions(n_terms: int, n_blocks: int) -> Array:
    """The index value of the i-th largest term: its group, then its block."""
    group, block = np.divmod(np.arange(n_terms), n_blocks)
    return group << bits.ceil_log2(n_blocks) | block


class SortedMagnitudes:
    """Falling magnitudes, laid out on the index of a lookup with `n_blocks` blocks."""

    def __init__(self, magnitudes: Array, n_blocks: int) -> None:
        self.n_blocks = n_blocks
        self.index_bits = index_bits(len(magnitudes), n_blocks)
        self.positions = index_positions(len(magnitudes), n_blocks)
        vector = np.zeros(self.positions[-1] + 1)
        vector[self.positions] = magnitudes
        self.tree = angles.AngleTree(vector, self.index_bits)
        self._curves: dict[int, list[Array]] = {}

    def _defaults(self, depth: int) -> tuple[Array, int]:
        """The turns of a level if it has no table, and the key of its group-end node or -1."""
        turns = np.full(len(self.tree.turns[depth]), 1 / 8)
        below = self.index_bits - depth
        above = bits.ceil_log2(self.n_blocks) - below
        key, count = divmod(self.n_blocks, 1 << below)
        if above < 0 or count == 0:
            key = -1
        else:
            left = min(count, 1 << (below - 1))
            turns[key :: 1 << above] = np.arctan(np.sqrt((count - left) / left)) / (2 * np.pi)
        turns[-1] = self.tree.turns[depth][-1]
        return turns, key

    def _level(self, depth: int, phase_bits: int, length: int | None) -> Level:
        """The level with a table of `length` entries, or with no more than rounding leaves."""
        even = 1 << (phase_bits - 3)
        defaults, key = self._defaults(depth)
        exact = even - angles.rounded(self.tree.turns[depth][:length], phase_bits)
        exact[self.tree.norms[depth][:length] == 0] = 0
        if len(exact) == len(defaults):
            whole = Level.of("centred", depth, exact, phase_bits)
            if length is not None:
                return whole
        patches = []
        patched = np.zeros(len(defaults), np.int64)
        if 0 <= key < len(defaults) - 1:
            patches.append((key, even - int(angles.rounded(defaults[key], phase_bits))))
            patched[np.arange(len(defaults)) & key == key] = patches[0][1]
        last = even - int(angles.rounded(defaults[-1], phase_bits))
        patches.append((len(defaults) - 1, last ^ int(patched[-1])))
        patched[-1] = last
        values = (exact ^ patched[: len(exact)]) * (self.tree.norms[depth][: len(exact)] > 0)
        values = values[: np.flatnonzero(values).max(initial=-1) + 1]
        short = Level.of(
            "centred", depth, values, phase_bits, True, tuple(p for p in patches if p[1])
        )
        if length is None and whole.table.shape.toffolis < short.table.shape.toffolis:
            return whole
        return short

    def lossless(self, phase_bits: int) -> DensePlan:
        """Every angle rounded, and nothing else changed."""
        if phase_bits < MIN_CENTRED_BITS:
            return DensePlan.of(self.tree, phase_bits)
        levels = (self._level(depth, phase_bits, None) for depth in range(self.index_bits))
        return DensePlan(self.index_bits, phase_bits, tuple(levels))

    @cached_property
    def _lengths(self) -> list[Array]:
        return [np.append(_LENGTHS[len(t) > _LENGTHS], len(t)) for t in self.tree.turns]

    def _error_curves(self, phase_bits: int) -> list[Array]:
        """For each level and each of its `_lengths`, its share of the squared error.

        To second order, a node of norm w whose angle is off by d adds (w d)^2.
        """
        if phase_bits not in self._curves:
            curves = []
            for depth, (exact, lengths) in enumerate(
                zip(self.tree.turns, self._lengths, strict=True)
            ):
                sums = []
                for turns in (exact, self._defaults(depth)[0]):
                    off = np.rint(turns * (1 << phase_bits)) / (1 << phase_bits) - exact
                    off *= self.tree.norms[depth]
                    sums.append((2 * np.pi) ** 2 * np.add.reduceat(off * off, lengths[:-1]))
                loaded = np.append(0, np.cumsum(sums[0]))
                curves.append(loaded + np.append(np.cumsum(sums[1][::-1])[::-1], 0))
            self._curves[phase_bits] = curves
        return self._curves[phase_bits]

    def _cost_curve(self, depth: int, phase_bits: int, max_blocks: int) -> Array:
        """Roughly the Toffolis of a level for each of its `_lengths`."""
        lengths = self._lengths[depth]
        blocks = 2 ** np.arange(max_blocks.bit_length())[:, None]
        cost = (lengths / blocks + (phase_bits - 3) * (blocks - 1)).min(axis=0)
        cost += depth - np.log2(np.maximum(lengths, 1))
        cost[0] = 0
        cost[:-1] += int(lengths[-1] - 1).bit_count()
        if self.tree.turns[depth][-1] == 1 / 8:
            cost[1:] += adder_toffolis(phase_bits)
        return cost

    def shortened(self, phase_bits: int, budget: float, max_blocks: int) -> DensePlan | None:
        """The cheapest tables whose estimated squared error fits `budget`, if any do.

        Each level minimises cost + price * error; the price is found by bisection.
        """
        if budget <= 0:
            return None
        depths = range(self.index_bits)
        errors = _padded(self._error_curves(phase_bits))
        costs = _padded([self._cost_curve(depth, phase_bits, max_blocks) for depth in depths])

        def picks(log_price: float) -> Array:
            return np.argmin(costs + np.exp(log_price) / budget * errors, axis=1)

        def fits(log_price: float) -> bool:
            return errors[depths, picks(log_price)].sum() <= budget

        if not fits(25):
            return None
        chosen = picks(_least(fits, -5, 25))
        levels = (self._level(d, phase_bits, int(self._lengths[d][chosen[d]])) for d in depths)
        return DensePlan(self.index_bits, phase_bits, tuple(levels))


def _padded(curves: list[Array]) -> Array:
    width = max(map(len, curves))
    return np.array([np.append(curve, np.full(width - len(curve), curve[-1])) for curve in curves])


def _least(holds: Callable[[float], bool], low: float, high: float) -> float:
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
