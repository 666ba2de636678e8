"""Growing a parity tree, depth first and on all cores."""

from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import (
    column_bit,
    in_parallel,
    inline,
    kernel,
    leading_zeros,
    signed,
)
from sparse_prep_bloqs._util.progress import progress

from .independence import independent
from .parity_search import MAX_GENERATORS, find_parity, row_parity
from .parity_tree import (
    BRANCH,
    DEPTH,
    KIND,
    LEAF,
    LEFT_SIZE,
    PIVOT,
    SIGN_BRANCH,
    SIZE,
    START,
    STUCK,
    ParityTree,
    Span,
)

_PENDING = 5


_LEAST_TASK = 1024


_RETRIES_PER_NODE = 4


class GrowthRule(NamedTuple):
    """What to grow.

    Attributes:
        n_columns: The width of the rows.
        address_bits: For an isometry, l: pivots lie in the first l columns, and a node at depth d
            has at most 2^(l - d) rows. Zero for a sign fix.
        max_leaf: For a sign fix, the most rows in a leaf.
        factors: For a sign fix, its product columns; see `independent`.
        attempts: Tries at a node before its parent is split another way.
    """

    n_columns: int
    address_bits: int = 0
    max_leaf: int = 0
    factors: Array = np.zeros((0, 1), np.uint64)
    attempts: int = 32


def grow_tree(rows: Array, rule: GrowthRule) -> ParityTree:
    """Split the top on one thread and the subtrees on all. The cut depends on the size alone."""
    n_terms = len(rows)
    tree = ParityTree(
        rows.copy(),
        np.arange(n_terms, dtype=np.int32),
        np.zeros((n_terms - 1, 6), np.int32),
        np.zeros((n_terms - 1, rows.shape[1]), np.uint64),
    )
    if n_terms == 1:
        return tree

    def finish(span: Span) -> None:
        grow_subtree(tree, span, rule)
        report(span.size)

    tree.nodes[0, SIZE] = n_terms
    with progress("parity tree", n_terms) as report:
        grow_subtree(tree, tree.root, rule, task_size=n_terms // 6)
        in_parallel(finish, tree.spans(_PENDING))
    return tree


def grow_subtree(tree: ParityTree, span: Span, rule: GrowthRule, task_size: int = 0) -> None:
    """Grow, or grow again, the subtree at `span`, in place."""
    unused = np.zeros((1, rule.n_columns), np.uint8)
    unused[0, tree.unused_columns(span, rule.n_columns)] = 1
    arrays = tree.rows.view(np.int64), tree.order, tree.nodes, tree.masks.view(np.int64)
    rule = rule._replace(factors=signed(rule.factors))
    _grow(*arrays, span.node, signed(bits.pack(unused)[0]), task_size, rule)


@inline
def _varying_column(rows: Array, start: int, stop: int, unused: Array, first: int) -> int:
    """An unused column from `first` (under 64) on in which the rows differ, or -1."""
    for i in range(start + 1, stop):
        for w in range(rows.shape[1]):
            word = (rows[i, w] ^ rows[start, w]) & unused[w]
            if w == 0 and first > 0:
                word &= (1 << (64 - first)) - 1
            if word:
                return 64 * w + leading_zeros(word)
    return -1


@inline
def _partition(rows: Array, order: Array, start: int, stop: int, masks: Array, node: int) -> int:
    """Move the rows of even parity to the front, without branching; returns how many."""
    middle = start
    for i in range(start, stop):
        odd = row_parity(rows, i, masks, node)
        for w in range(rows.shape[1]):
            rows[i, w], rows[middle, w] = rows[middle, w], rows[i, w]
        order[i], order[middle] = order[middle], order[i]
        middle += 1 - odd
    return middle - start


@kernel
def _grow(
    rows: Array,
    order: Array,
    nodes: Array,
    masks: Array,
    root: int,
    root_unused: Array,
    task_size: int,
    rule: GrowthRule,
) -> None:
    """Grow the subtree at `root` depth first, leaving nodes of about `task_size` rows pending."""
    n_columns, address_bits, max_leaf, factors, attempts = rule
    words = rows.shape[1]
    height = (address_bits if address_bits else n_columns) + 2
    path = np.zeros(height, np.int64)
    visits = np.zeros(height, np.int64)
    retries = np.zeros(height, np.int64)
    spectrum = np.zeros(1 << MAX_GENERATORS, np.int64)
    generators = np.zeros((MAX_GENERATORS + 1, words), np.int64)
    unused = root_unused.copy()
    retries_left = 64 + nodes[root, SIZE] // 8
    level = 0
    path[0] = root
    while level >= 0:
        node = path[level]
        start, size, depth = nodes[node, START], nodes[node, SIZE], nodes[node, DEPTH]
        stop = start + size
        if visits[level] == 0:
            kind, pivot, partner = BRANCH, -1, -1
            if _LEAST_TASK <= size <= task_size:
                kind = _PENDING
            elif size <= max_leaf and independent(rows, start, stop, n_columns, factors):
                kind = LEAF
            elif address_bits and _varying_column(rows, start, stop, unused, address_bits) < 0:
                kind = SIGN_BRANCH
            elif address_bits and size == 2:
                if _varying_column(rows, start, stop, unused, 0) >= address_bits:
                    partner = _varying_column(rows, start, stop, unused, address_bits)
            else:
                allowed, wanted = size - 2, 1 + size // 512
                if address_bits:
                    allowed = min(allowed, (1 << (address_bits - depth)) - size)
                    wanted = min(allowed, 1 + size // 4)
                pivot = find_parity(
                    rows,
                    start,
                    stop,
                    unused,
                    address_bits if address_bits else n_columns,
                    n_columns,
                    wanted,
                    allowed,
                    attempts,
                    node * _RETRIES_PER_NODE + retries[level],
                    spectrum,
                    generators,
                    masks,
                    node,
                )
                if pivot < 0 and address_bits:
                    kind = STUCK

            if (
                kind == STUCK
                and level
                and retries_left
                and retries[level - 1] + 1 < _RETRIES_PER_NODE
            ):
                level -= 1
                retries_left -= 1
                retries[level] += 1
                visits[level] = 0
                pivot = nodes[path[level], PIVOT]
                unused[pivot >> 6] |= column_bit(pivot)
                continue
            nodes[node, KIND] = kind
            if kind != BRANCH and kind != SIGN_BRANCH:
                for below in range(node + 1, node + size - 1):
                    if nodes[below, KIND]:
                        nodes[below, KIND] = 0
                level -= 1
                continue

            if pivot < 0:  # one column tells the rows apart: as the pivot, or as its partner
                for w in range(words):
                    masks[node, w] = 0
                if partner < 0:
                    pivot = _varying_column(rows, start, stop, unused, 0)
                else:
                    pivot = leading_zeros(unused[0])
                    masks[node, partner >> 6] = column_bit(partner)
                masks[node, pivot >> 6] |= column_bit(pivot)
            nodes[node, PIVOT] = pivot
            nodes[node, LEFT_SIZE] = _partition(rows, order, start, stop, masks, node)
            unused[pivot >> 6] &= ~column_bit(pivot)

        visits[level] += 1
        left = nodes[node, LEFT_SIZE]
        if visits[level] == 3:
            pivot = nodes[node, PIVOT]
            unused[pivot >> 6] |= column_bit(pivot)
            level -= 1
        elif (left if visits[level] == 1 else size - left) > 1:
            if visits[level] == 1:
                child = node + 1
                nodes[child, START], nodes[child, SIZE] = start, left
            else:
                child = node + left
                nodes[child, START], nodes[child, SIZE] = start + left, size - left
            nodes[child, DEPTH] = depth + 1
            level += 1
            path[level], visits[level], retries[level] = child, 0, 0
