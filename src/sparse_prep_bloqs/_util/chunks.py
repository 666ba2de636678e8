"""Work on many rows a chunk at a time: on all cores, with small temporaries and a progress bar."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from .bits import Array, ceil_log2
from .jit import in_parallel
from .progress import progress

T = TypeVar("T")

CHUNK_ROWS = 2**18


def over_chunks(
    description: str, n_rows: int, task: Callable[[slice], T], chunk_rows: int = CHUNK_ROWS
) -> list[T]:
    """The results of `task` for consecutive slices of the rows. The cuts depend on sizes alone."""
    parts = [slice(at, min(at + chunk_rows, n_rows)) for at in range(0, n_rows, chunk_rows)]
    if len(parts) < 2:
        return [task(part) for part in parts]
    with progress(description, n_rows) as report:

        def run(part: slice) -> T:
            result = task(part)
            report(part.stop - part.start)
            return result

        return in_parallel(run, parts)


def sort_in_place(description: str, keys: Array, chunk_rows: int = 8 * CHUNK_ROWS) -> None:
    """Halve the keys at their medians, again and again, and then sort each chunk."""
    half = chunk_rows << ceil_log2(-(-len(keys) // chunk_rows)) >> 1

    def halve(part: slice) -> None:
        if part.stop - part.start > half:
            keys[part].partition(half)

    while half >= chunk_rows:
        over_chunks(description, len(keys), halve, 2 * half)
        half >>= 1
    over_chunks(description, len(keys), lambda part: keys[part].sort(), chunk_rows)


def copy_of(description: str, array: Array) -> Array:
    copy = np.empty_like(array)
    over_chunks(description, len(array), lambda part: np.copyto(copy[part], array[part]))
    return copy
