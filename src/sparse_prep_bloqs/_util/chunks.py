"""Work on many rows a chunk at a time: on all cores, with small temporaries and a progress bar."""

from collections.abc import Callable
from typing import TypeVar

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
