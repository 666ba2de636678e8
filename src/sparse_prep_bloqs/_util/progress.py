"""A progress bar for long syntheses: on stderr if that is a terminal, or in a notebook."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

QUIET_SECONDS = 2.0


@contextmanager
def progress(description: str, total: float, unit: str = "row") -> Iterator[Callable[[int], None]]:
    """Gives a function to call, from any thread, with each number of rows finished.

    `total` is infinite if it is not known. The bar is made only once the run has proved long, since
    in a notebook even a bar that is never shown leaves widgets behind.
    """
    started, lock = time.monotonic(), threading.Lock()
    bar: Any = None
    done = 0

    def advance(rows: int) -> None:
        nonlocal bar, done
        with lock:
            done += rows
            if bar is not None:
                bar.update(rows)
            elif done < total and time.monotonic() - started >= QUIET_SECONDS:
                from tqdm.auto import tqdm

                bar = tqdm(
                    desc=description,
                    total=total,
                    initial=done,
                    unit=unit,
                    disable=None,
                    leave=False,
                )

    try:
        yield advance
    finally:
        if bar is not None:
            bar.close()
