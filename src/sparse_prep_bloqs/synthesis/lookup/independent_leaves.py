"""A parity tree whose leaves are affinely independent, given some product columns.

Any function of a leaf's rows is then an affine function of the columns. The sparse sign fix and the
reflection's search for the index both rest on that. See docs/lookup.md.
"""

import hashlib
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs._util.jit import signed
from sparse_prep_bloqs.synthesis.tree.leaf_tree import LeafTree
from sparse_prep_bloqs.synthesis.tree.parity_tree import BRANCH, Span

from .leaf_systems import leaf_columns, solve_leaf


@frozen(eq=False)
class IndependentLeaves(Digested):
    """The tree, and its product columns.

    Product k is the And of the parities factors[2k] and factors[2k + 1]. Of the two columns just
    before the product, the first parity has only the later and the second only the earlier.
    """

    rank: int
    factors: Array
    tree: LeafTree

    @property
    def n_products(self) -> int:
        return len(self.factors) // 2

    @property
    def n_columns(self) -> int:
        return self.rank + self.n_products

    @cached_property
    def size(self) -> "TreeSize":
        branches, levels, _ = self.tree.branching(self.tree.root, (BRANCH,))
        return TreeSize(self.n_products, branches + 1, levels)

    def terms_in(self, span: Span) -> Array:
        return self.tree.order[span.start : span.start + span.size]

    def solve(self, span: Span, values: Array) -> tuple[list[int], Array]:
        """Affine functions that take the given values on the rows of a leaf.

        Args:
            values: A (rows, functions) table of zeros and ones.

        Returns:
            One column fewer than the leaf has rows, and a (functions, rows) table: each function's
            constant, then its coefficient for each of those columns.
        """
        columns = leaf_columns(signed(self.tree.rows_in(span)), self.rank, signed(self.factors))
        usable = np.array([-1, *self.tree.unused_columns(span, self.n_columns)]) + 1
        taken, coefficients = solve_leaf(columns, usable, values)
        return (taken[1:] - 1).tolist(), coefficients


class TreeSize(NamedTuple):
    """All that the cost of visiting the leaves depends on."""

    n_products: int
    n_leaves: int
    levels: int

    @property
    def toffolis(self) -> int:
        return self.n_products + max(self.n_leaves - 2, 0)

    @property
    def ancillas(self) -> int:
        return self.n_products + max(self.levels - 1, 0)


@lru_cache(maxsize=8)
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
