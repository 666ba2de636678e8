"""A parity tree whose leaves hold many rows: the sparse sign fix's, and the reflection's."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import first_column, in_parallel, kernel
from sparse_prep_bloqs._util.progress import progress

from .growth import partition_rows, toggle_column
from .parity_search import Scratch
from .parity_tree import BRANCH, KIND, LEAF, LEFT_SIZE, SIZE, START, ParityTree, Span
from .uneven_search import GENERATORS, find_filling_parity

# A further column of `LeafTree.nodes`: the node numbers that the subtree owns.
_NUMBERS = 6
_TASKS = 6
_LEAST_TASK = 2**14  # rows


@frozen(eq=False)
class LeafTree(ParityTree):
    """Its nodes are numbered without gaps, since there are far fewer of them than rows.

    `rows` stay as they were given: the leaves hold `rows[order]`, from left to right.
    """

    def kind(self, span: Span) -> int:
        return int(self.nodes[span.node, KIND])

    def children(self, span: Span) -> tuple[Span, Span]:
        size = int(self.nodes[span.node, LEFT_SIZE])
        right = span.node + 1 + int(self.nodes[span.node + 1, _NUMBERS])
        return Span(span.node + 1, span.start, size), Span(
            right, span.start + size, span.size - size
        )

    def numbers_in(self, span: Span) -> slice:
        return slice(span.node, span.node + int(self.nodes[span.node, _NUMBERS]))

    def rows_in(self, span: Span) -> Array:
        return self.rows[self.order[span.start : span.start + span.size]]


class LeafRule(NamedTuple):
    """What makes a leaf.

    Attributes:
        capacity: The size that splits aim at.
        max_leaf: The size up to which a node is offered to `accepts`.
        accepts: Whether these rows may form a leaf.
    """

    n_columns: int
    capacity: int
    max_leaf: int
    accepts: Callable[[Array], bool]


class _Node(NamedTuple):
    start: int
    size: int
    depth: int
    unused: Array


class _Growth:
    """Reorders a copy of the rows. Nodes that hold different rows can grow on different threads."""

    def __init__(self, rows: Array, rule: LeafRule) -> None:
        self.rule = rule
        self.rows, self.order = rows.view(np.int64).copy(), np.arange(len(rows), dtype=np.int32)
        self.grown: list[tuple[_Node, int, int, Array]] = []  # with its left size, pivot and mask

    def grow(self, root: _Node, stop_at: int, report: Callable[[int], None]) -> list[_Node]:
        """Grow a subtree, and return the nodes of `stop_at` rows or fewer that it has left."""
        rule, words = self.rule, self.rows.shape[1]
        scratch = Scratch(
            np.zeros(1 << GENERATORS, np.int64), np.zeros((GENERATORS, words), np.int64)
        )
        waiting, left_over = [root], []
        while waiting:
            start, size, depth, unused = node = waiting.pop()
            mask = np.zeros(words, np.int64)
            if size <= stop_at:
                left_over.append(node)
            elif size <= rule.max_leaf and rule.accepts(self.rows[start : start + size]):
                self.grown.append((node, 0, 0, mask))
                report(size)
            else:
                span = start, start + size
                find_filling_parity(
                    self.rows, span, unused, rule.n_columns, rule.capacity, scratch, mask
                )
                below = unused.copy()
                left, pivot = _branch(self.rows, self.order, span, mask, below)
                self.grown.append((node, left, pivot, mask))
                waiting.append(_Node(start, left, depth + 1, below))
                waiting.append(_Node(start + left, size - left, depth + 1, below))
        return left_over


@kernel
def _branch(
    rows: Array, order: Array, span: tuple[int, int], mask: Array, unused: Array
) -> tuple[int, int]:
    """Split the rows by a parity and use up its pivot. Returns the left size and the pivot."""
    pivot = first_column(mask, mask)
    toggle_column(unused, pivot)
    return partition_rows(rows, order, span[0], span[1], mask.reshape(1, -1), 0), pivot


def grow_leaf_tree(rows: Array, rule: LeafRule) -> LeafTree:
    """Split the top on one thread and the subtrees on all. The result does not depend on that."""
    growth = _Growth(rows, rule)
    root = _Node(0, len(rows), 0, bits.span(0, rule.n_columns, rule.n_columns).view(np.int64))
    with progress("sign tree", len(rows)) as report:
        tasks = growth.grow(root, len(rows) // _TASKS if len(rows) > _LEAST_TASK else 0, report)
        if tasks:
            in_parallel(lambda node: growth.grow(node, 0, report), tasks)
    preorder = sorted(growth.grown, key=lambda grown: (grown[0].start, grown[0].depth))
    nodes = np.array(
        [
            (BRANCH if left else LEAF, node.start, node.size, left, pivot, node.depth, 0)
            for node, left, pivot, _ in preorder
        ],
        np.int32,
    )
    ends = np.searchsorted(nodes[:, START], nodes[:, START] + nodes[:, SIZE])
    nodes[:, _NUMBERS] = ends - np.arange(len(nodes))
    masks = np.array([mask for *_, mask in preorder]).view(np.uint64)
    return LeafTree(rows, growth.order, nodes, masks)
