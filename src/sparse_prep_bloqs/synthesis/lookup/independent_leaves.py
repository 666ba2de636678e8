"""The sparse sign fix: any signs on s rows, for about 2 sqrt(s) Toffolis. See docs/lookup.md."""

import hashlib
from functools import cached_property

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs.synthesis.tree.growth import GrowthRule, grow_tree
from sparse_prep_bloqs.synthesis.tree.parity_tree import BRANCH, ParityTree, Span


@frozen(eq=False)
class SparseSignPlan(Digested):
    """A parity tree whose leaves are affinely independent, given the product columns.

    Product k is the And of the parities factors[2k] and factors[2k + 1]. Of the two columns just
    before the product, the first parity has only the later and the second only the earlier.
    """

    rank: int
    factors: Array
    tree: ParityTree

    @property
    def n_products(self) -> int:
        return len(self.factors) // 2

    @cached_property
    def _branching(self) -> tuple[int, int, int]:
        return self.tree.branching(self.tree.root, (BRANCH,))

    @property
    def toffolis(self) -> int:
        return self.n_products + max(self._branching[0] - 1, 0)

    @property
    def ancillas(self) -> int:
        return self.n_products + max(self._branching[1] - 1, 0)

    def solve_leaf(self, span: Span, words: list[int]) -> tuple[int, list[tuple[int, int]]]:
        """An affine function that gives each row of a leaf its word.

        Returns the constant and size - 1 pairs (column, coefficient).
        """
        total = self.rank + self.n_products
        own = slice(span.start, span.start + span.size)
        factors = bits.to_ints(self.factors, total)
        unused = self.tree.unused_columns(span, total)
        usable = sum(1 << (total - 1 - column) for column in unused)
        equations = []
        for row, i in zip(
            bits.to_ints(self.tree.rows[own], self.rank), self.tree.order[own], strict=True
        ):
            row <<= self.n_products
            for k in range(self.n_products):
                first, second = row & factors[2 * k], row & factors[2 * k + 1]
                row |= (first.bit_count() & second.bit_count() & 1) << (self.n_products - 1 - k)
            equations.append((1 << total | row & usable, words[i]))
        echelon: dict[int, tuple[int, int]] = {}
        for row, word in equations:
            while (lead := row.bit_length() - 1) in echelon:
                row, word = row ^ echelon[lead][0], word ^ echelon[lead][1]
            echelon[lead] = row, word
        solution: dict[int, int] = {}
        for lead, (row, word) in sorted(echelon.items()):
            for lower, coefficient in solution.items():
                if row >> lower & 1:
                    word ^= coefficient
            solution[lead] = word
        return solution.pop(total), [(total - 1 - lead, word) for lead, word in solution.items()]


def product_factors(rank: int, n_products: int) -> Array:
    """Dense random parities, the same on every run."""
    total = rank + n_products
    factors = []
    for k in range(n_products):
        earlier = rank + k - 2
        for side in range(2):
            noise = hashlib.shake_128(f"{k} {side}".encode()).digest(earlier // 8 + 1)
            parity = (int.from_bytes(noise, "big") & ((1 << earlier) - 1)) << 2 | 1 << side
            factors.append(parity << (total - earlier - 2))
    return bits.from_ints(factors, total)


class SparseSignSearch:
    """Finds the cheapest product count for a number of ancillas, growing few trees."""

    def __init__(self, reduced: Array, rank: int) -> None:
        self._rows, self._rank = reduced, rank
        self._plans: dict[int, SparseSignPlan] = {}
        n_terms = len(reduced)
        counts = {0}
        if n_terms > rank + 1:
            most = 2 * int(np.sqrt(n_terms))
            for depth in range(bits.ceil_log2(n_terms)):
                # A leaf at this depth has lost a column per ancestor, and needs as many again
                # to spare for nearly all leaves to be independent.
                counts.add(-(-n_terms >> depth) - rank + 2 * depth)
            counts |= {round(2 ** (i / 2)) for i in range(2, 2 * most.bit_length())}
            counts = {count for count in counts if 0 <= count <= most}
        self._floors = sorted((self._floor(count), count) for count in counts)

    def _max_leaf(self, n_products: int) -> int:
        """Even splits make leaves of about s / 2^d rows; the largest that can be independent."""
        size = len(self._rows)
        while size > self._rank + n_products + 1:
            size = -(-size // 2)
        return size + 1 + size // 64

    def _floor(self, n_products: int) -> int:
        return n_products + max(-(-len(self._rows) // self._max_leaf(n_products)) - 2, 0)

    @property
    def toffoli_floor(self) -> int:
        return self._floors[0][0]

    def plan(self, n_products: int) -> SparseSignPlan:
        if n_products not in self._plans:
            factors = product_factors(self._rank, n_products)
            rule = GrowthRule(self._rank, max_leaf=self._max_leaf(n_products), factors=factors)
            self._plans[n_products] = SparseSignPlan(
                self._rank, factors, grow_tree(self._rows, rule)
            )
        return self._plans[n_products]

    def best(self, max_ancillas: float) -> SparseSignPlan | None:
        best = None
        for floor, n_products in self._floors:
            if best is not None and floor > best.toffolis:
                break
            if (
                n_products <= max_ancillas
                and (plan := self.plan(n_products)).ancillas <= max_ancillas
            ):
                best = min(best or plan, plan, key=lambda p: (p.toffolis, p.ancillas))
        return best
