"""The signs that X measurements leave, and the cost of fixing them by address.

Measuring a register that holds w, with outcome m, leaves the sign (-1)^(m . w). So a term's *word*
is everything that was measured while it was there, in the order of the outcome record, and the
term owes the parity of word & record. Only decompositions need words; counts never do.
"""

from functools import cached_property

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested
from sparse_prep_bloqs.synthesis.batched.batch_plan import BatchedPlan
from sparse_prep_bloqs.synthesis.planning.stage_costs import Option, Stage, cheapest
from sparse_prep_bloqs.synthesis.tables.iteration_counts import Walk, walk
from sparse_prep_bloqs.synthesis.tables.table_data import Table

from .levels import Level


@frozen(eq=False)
class GivenSigns(Digested):
    width: int
    words: tuple[int, ...]

    def __len__(self) -> int:
        return len(self.words)


@frozen(eq=False)
class OwedSigns(Digested):
    """The words of the terms at `addresses`.

    The record holds, from its most significant bit: a constant 1 if `negative` is given, which
    makes those terms owe a minus sign; each level's junk and angle; and for the lookup method the
    junk of `load`, the index, and the `load_angle_bits` low bits of what was loaded.
    """

    levels: tuple[Level, ...]
    address_bits: int
    addresses: Array | range
    negative: Array | None = None
    load: Table | None = None
    load_angle_bits: int = 0

    def __len__(self) -> int:
        return len(self.addresses)

    @property
    def width(self) -> int:
        width = (self.negative is not None) + sum(level.outcome_bits for level in self.levels)
        if self.load is not None:
            width += self.load.shape.junk_bits + self.address_bits + self.load_angle_bits
        return width

    @cached_property
    def words(self) -> list[int]:
        addresses = np.asarray(self.addresses)
        words = [0] * len(self) if self.negative is None else self.negative.astype(int).tolist()
        for level in self.levels:
            if level.outcome_bits:
                shape = level.table.shape
                prefixes = addresses >> (self.address_bits - shape.address_bits)
                for i, (junk, angle) in enumerate(level.table.contents(prefixes)):
                    words[i] = (words[i] << shape.junk_bits | junk) << shape.width | angle
        if self.load is not None:
            for i, (junk, value) in enumerate(self.load.contents(addresses)):
                word = words[i] << self.load.shape.junk_bits | junk
                word = word << self.address_bits | int(addresses[i])
                words[i] = word << self.load_angle_bits | value % (1 << self.load_angle_bits)
        return words


@frozen(eq=False)
class StepSigns(Digested):
    """The words that Algorithm 3 pays, step by step, to settle what the rows owe."""

    plan: BatchedPlan
    owed: OwedSigns

    @property
    def width(self) -> int:
        return self.owed.width

    @cached_property
    def words(self) -> list[int]:
        return self.plan.leaf_words(self.owed.words)


def n_monomials(block_bits: int) -> int:
    """The products of two or more of the low address bits; each takes one And."""
    return (1 << block_bits) - block_bits - 1


def fix_groups(n_addresses: int, block_bits: int) -> range:
    return range(-(-n_addresses >> block_bits))


def fix_walk(n_addresses: int, block_bits: int, controlled: bool = False) -> Walk:
    groups = fix_groups(n_addresses, block_bits)
    return walk(bits.ceil_log2(n_addresses) - block_bits, groups, False, controlled)


def fix_options(n_addresses: int, max_block_bits: int, held: int) -> Stage:
    """The choices of r for `SignFix`. r = 1, the lookup version, is always among them."""
    options = []
    for block_bits in range(min(max(max_block_bits, 1), bits.ceil_log2(n_addresses) - 1) + 1):
        products, iteration = n_monomials(block_bits), fix_walk(n_addresses, block_bits)
        qubits = held + products + iteration.ancillas
        options.append(Option(products + iteration.toffolis, qubits, block_bits))
    return cheapest(options)
