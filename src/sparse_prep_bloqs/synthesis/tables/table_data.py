"""Table lookup by unary iteration (QROM), or by iteration and swaps (clean QROAM)."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np
from attrs import frozen

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.digest import Digested

from .iteration_counts import IterationCounts, iteration_counts, reached


@frozen
class TableShape:
    """All that the cost of a lookup depends on.

    The low ceil(log2(n_blocks)) address bits pick a block j, and the others a group h. That
    address reads entry h * n_blocks + j.

    Attributes:
        restricted: Whether addresses past the last entry must read zero.
        patch_keys: Addresses at which one more value is XORed in. A patch also acts wherever
            the address has all ones of its key.
    """

    address_bits: int
    n_entries: int
    width: int
    n_blocks: int = 1
    restricted: bool = False
    patch_keys: tuple[int, ...] = ()

    @property
    def block_bits(self) -> int:
        return bits.ceil_log2(self.n_blocks)

    @property
    def groups(self) -> range:
        return range(-(-self.n_entries // self.n_blocks))

    @property
    def junk_bits(self) -> int:
        return self.width * (self.n_blocks - 1)

    def iteration_counts(self, controlled: bool = False) -> IterationCounts:
        return iteration_counts(
            self.address_bits - self.block_bits, self.groups, self.restricted, controlled
        )

    def patch_iterations(self) -> list[IterationCounts]:
        return [
            iteration_counts(self.address_bits, (key,), False, False) for key in self.patch_keys
        ]

    @property
    def toffolis(self) -> int:
        return (
            sum(w.toffolis for w in [self.iteration_counts(), *self.patch_iterations()])
            + self.junk_bits
        )

    @property
    def workspace(self) -> int:
        """The most qubits held beside the address, the output included."""
        patches = [w.ancillas for w in self.patch_iterations()]
        return self.width + max([self.junk_bits + self.iteration_counts().ancillas, *patches])


def block_swaps(n_blocks: int) -> Iterator[tuple[int, int, int]]:
    """(address bit, block, block) for the controlled swaps that bring block j to the front."""
    for bit in reversed(range(bits.ceil_log2(n_blocks))):
        for low in range(min(1 << bit, n_blocks - (1 << bit))):
            yield bit, low, low + (1 << bit)


@lru_cache(maxsize=1 << 12)
def _blocks_after_swaps(n_blocks: int, chosen: int) -> list[int]:
    blocks = list(range(n_blocks))
    for bit, low, high in block_swaps(n_blocks):
        if chosen >> bit & 1:
            blocks[low], blocks[high] = blocks[high], blocks[low]
    return blocks


@frozen(eq=False)
class Table(Digested):
    """A lookup with its data: `values` holds integers, or packed rows if it has two axes."""

    shape: TableShape
    values: Array
    patch_values: tuple[int, ...] = ()

    @cached_property
    def entries(self) -> list[int]:
        """The values as integers, padded with zeros to whole groups."""
        wide = self.values.ndim == 2
        found = bits.to_ints(self.values, self.shape.width) if wide else self.values.tolist()
        return found + [0] * (-len(found) % self.shape.n_blocks)

    def group(self, index: int) -> list[int]:
        return self.entries[index * self.shape.n_blocks : (index + 1) * self.shape.n_blocks]

    def live_values(self) -> Array:
        """For a table of integers, the values at all addresses that carry amplitude; else zero."""
        addresses = np.arange(1 << self.shape.address_bits)
        values = np.zeros(len(addresses), np.int64)
        values[: len(self.values)] = self.values
        for key, value in zip(self.shape.patch_keys, self.patch_values, strict=True):
            values[addresses & key == key] ^= value
        return values

    def contents(self, addresses: Array) -> list[tuple[int, int]]:
        """What the junk and the output register hold after the lookup, at each address."""
        shape = self.shape
        distinct, inverse = np.unique(addresses, return_inverse=True)
        groups = distinct >> shape.block_bits
        if not shape.restricted:
            groups = reached(shape.address_bits - shape.block_bits, shape.groups, groups)
        found = []
        for address, group in zip(distinct.tolist(), groups.tolist(), strict=True):
            loaded = self.group(group) or [0] * shape.n_blocks
            first, *others = _blocks_after_swaps(shape.n_blocks, address % (1 << shape.block_bits))
            junk, value = 0, loaded[first]
            for block in others:
                junk = junk << shape.width | loaded[block]
            for key, patch in zip(shape.patch_keys, self.patch_values, strict=True):
                value ^= patch * (address & key == key)
            found.append((junk, value))
        return [found[i] for i in inverse]
