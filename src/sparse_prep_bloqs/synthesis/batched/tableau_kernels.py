"""The tableau of Algorithms 1 and 3, stored by columns in cache-sized blocks.

A block holds `lanes.ROWS` rows: n data columns, a column that marks the rows still to be placed,
and two scratch columns. Blocks lag behind and catch up when looked at. Time 2t + 1 lies after step
t, and time 2t + 2 after the iteration that follows it if it fills a batch.
"""

from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import (
    bit_at,
    column_bit,
    first_column,
    inline,
    kernel,
    last_column,
)
from sparse_prep_bloqs._util.lanes import ROWS, WORDS, set_and, set_and_not, set_xor

EXTRA_COLUMNS = 3


class Steps(NamedTuple):
    """The circuit found so far. Step t takes one row to |keys[t]>|e_pivots[t]>.

    If helpers[t] = (u, v, x) has u >= 0, a Toffoli first flips the pivot where column u is 1 and
    column v is x. Then the pivot column is added to the columns of masks[t].
    """

    n_columns: int
    address_bits: int
    batch_bits: int
    restricted: bool
    keys: Array
    pivots: Array
    masks: Array
    helpers: Array


@inline
def _first_word(place: int, n_columns: int) -> int:
    """The word that holds a row's first column. Each further column is `WORDS` on."""
    return place // ROWS * (n_columns + EXTRA_COLUMNS) * WORDS + place % ROWS // 64


@kernel
def store_rows(rows: Array, n_columns: int, table: Array) -> None:
    for i in range(len(rows)):
        at = _first_word(i, n_columns)
        for column in range(n_columns):
            table[at + column * WORDS] |= bit_at(rows[i, column >> 6], column) << (i & 63)
        table[at + n_columns * WORDS] |= np.int64(1) << (i & 63)


@kernel
def read_rows(table: Array, n_columns: int, places: Array, rows: Array) -> None:
    for i in range(len(places)):
        _read_row(table, n_columns, places[i], rows[i])


@inline
def _read_row(table: Array, n_columns: int, place: int, row: Array) -> None:
    at = _first_word(place, n_columns)
    for w in range(len(row)):
        word = 0
        for column in range(64 * w, min(64 * w + 64, n_columns)):
            word |= ((table[at + column * WORDS] >> (place & 63)) & 1) << (63 - (column & 63))
        row[w] = word


@kernel
def catch_up(table: Array, clocks: Array, first: int, stop: int, now: int, steps: Steps) -> None:
    """Bring blocks `first` to `stop` - 1 to time `now`."""
    n, width, low_bits, restricted, keys, pivots, masks, helpers = steps
    size = 1 << low_bits
    for block in range(first, stop):
        base = block * (n + EXTRA_COLUMNS) * WORDS
        live = base + n * WORDS
        window, hit = live + WORDS, live + 2 * WORDS
        for time in range(clocks[block], now):
            t = time >> 1
            if time & 1 == 0:
                pivot = base + pivots[t] * WORDS
                if helpers[t, 0] >= 0:
                    u, v = base + helpers[t, 0] * WORDS, base + helpers[t, 1] * WORDS
                    if helpers[t, 2]:
                        set_and(table, hit, u, v)
                    else:
                        set_and_not(table, hit, u, v)
                    set_xor(table, pivot, pivot, hit)
                for w in range(masks.shape[1]):
                    word = masks[t, w]
                    while word:
                        target = base + (64 * w + last_column(word)) * WORDS
                        set_xor(table, target, target, pivot)
                        word &= word - 1
            elif (t + 1) & (size - 1) == 0:
                set_and(table, window, live, live)
                for column in range(width - low_bits):
                    if (keys[t] >> (width - 1 - column)) & 1:
                        set_and(table, window, window, base + column * WORDS)
                    elif restricted:
                        set_and_not(table, window, window, base + column * WORDS)
                for j in range(t + 1 - size, t + 1):
                    set_and(table, hit, window, window)
                    for column in range(width - low_bits, width):
                        if (keys[j] >> (width - 1 - column)) & 1:
                            set_and(table, hit, hit, base + column * WORDS)
                        else:
                            set_and_not(table, hit, hit, base + column * WORDS)
                    pivot = base + pivots[j] * WORDS
                    set_xor(table, pivot, pivot, hit)
        clocks[block] = now


@kernel
def _next_row(
    table: Array, clocks: Array, cursor: int, among: Array, now: int, steps: Steps
) -> int:
    """The first row from `cursor` on, wrapping round, with a one in a column of `among`; or -1."""
    total = len(clocks) * WORDS
    for offset in range(total + 1):
        index = (cursor // 64 + offset) % total
        block = index // WORDS
        if clocks[block] < now:
            catch_up(table, clocks, block, block + 1, now, steps)
        at = _first_word(64 * index, steps.n_columns)
        found = 0
        if table[at + steps.n_columns * WORDS]:
            for w in range(len(among)):
                word = among[w]
                while word:
                    found |= table[at + (64 * w + last_column(word)) * WORDS]
                    word &= word - 1
        if offset == 0:
            found &= -1 << (cursor & 63)
        if found:
            return 64 * index + 63 - last_column(found)
    return -1


@kernel
def advance(
    table: Array,
    clocks: Array,
    cursor: int,
    t: int,
    stop: int,
    rest: Array,
    steps: Steps,
    places: Array,
) -> tuple[int, int]:
    """Take steps from `t`, the start of a batch, until `stop` or until no row is left to move.

    Writes where each step's row stood to `places`, and takes the row off the table. Returns the
    time reached and the cursor. The time is 2 * stop only if there may be more to do.
    """
    n, width, low_bits, _, keys, pivots, masks, helpers = steps
    size = 1 << low_bits
    free = rest.copy()
    differences = np.zeros_like(free)
    while t < stop:
        place = _next_row(table, clocks, cursor, free, 2 * t, steps)
        stranded = place < 0
        if stranded:
            place = _next_row(table, clocks, cursor, rest, 2 * t, steps)
            if place < 0:
                break
        row = masks[t]
        _read_row(table, n, place, row)
        pivot = first_column(free if stranded else row, free)
        if stranded:
            # All ones of this row lie on pivots of the batch. Tell it from one of their owners.
            u = first_column(row, rest)
            owner = t - 1
            while pivots[owner] != u:
                owner -= 1
            for w in range(len(row)):
                differences[w] = row[w]
            differences[0] ^= keys[owner] << 1 << (63 - width)
            differences[u >> 6] ^= column_bit(u)
            v = first_column(differences, differences)
            helpers[t, 0], helpers[t, 1], helpers[t, 2] = u, v, bit_at(row[v >> 6], v)
        row[0] ^= keys[t] << 1 << (63 - width)
        row[pivot >> 6] &= ~column_bit(pivot)
        free[pivot >> 6] &= ~column_bit(pivot)
        pivots[t], places[t], cursor = pivot, place, place
        at = _first_word(place, n)
        for column in range(n + 1):
            table[at + column * WORDS] &= ~(np.int64(1) << (place & 63))
        t += 1
        if t & (size - 1) == 0:
            if _next_row(table, clocks, cursor, rest, 2 * t - 1, steps) < 0:
                return 2 * t - 1, cursor
            for w in range(len(rest)):
                free[w] = rest[w]
    return 2 * t, cursor
