"""Running the tableau kernels until every row has been moved."""

import numpy as np

from sparse_prep_bloqs._util import bits, lanes
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.jit import in_parallel, signed, thread_count
from sparse_prep_bloqs._util.progress import progress

from .tableau_kernels import EXTRA_COLUMNS, Steps, advance, catch_up, read_rows, store_rows

_STEPS_PER_ROUND = 4096


_BLOCKS_WORTH_THREADS = 4


def search_steps(rows: Array, steps: Steps) -> tuple[int, Array, Array, Array]:
    """Fill `steps`. Returns the end time, each step's row, and the unmoved rows and their bits."""
    n_terms = len(rows)
    rest = signed(bits.span(steps.address_bits, steps.n_columns, steps.n_columns)).copy()
    per_round = max(_STEPS_PER_ROUND, 1 << steps.batch_bits)
    moved = np.zeros(n_terms, np.int64)
    tableau = _Tableau(rows, np.arange(n_terms), 0, steps)
    t = cursor = 0
    with progress("isometry", n_terms) as report:
        while True:
            time, cursor = advance(
                tableau.table, tableau.clocks, cursor, t, t + per_round, rest, steps, moved
            )
            taken = moved[t : (time + 1) // 2]
            tableau.live[taken] = False
            taken[:] = tableau.names[taken]
            tableau.catch_up(time)
            report(len(taken))
            if time < 2 * (t + per_round):
                return time, moved[: t + len(taken)], *tableau.remaining(cursor)
            t += per_round
            if _worth_compacting(n_terms - t, len(tableau.names)):
                names, rows = tableau.remaining(cursor)
                tableau, cursor = _Tableau(rows, names, time, steps), 0


def _worth_compacting(n_live: int, n_stored: int) -> bool:
    """Rebuilding costs about as much as carrying the dead rows through some thousand steps."""
    return n_live < n_stored * (0.9 if n_live > 200_000 else 0.7)


class _Tableau:
    """The rows not yet moved; `names` gives the place that each has in the state."""

    def __init__(self, rows: Array, names: Array, time: int, steps: Steps) -> None:
        n_blocks = -(-len(rows) // lanes.ROWS)
        self.table = lanes.aligned_zeros(n_blocks * (steps.n_columns + EXTRA_COLUMNS) * lanes.WORDS)
        store_rows(signed(rows), steps.n_columns, self.table)
        self.clocks = np.full(n_blocks, time)
        self.live = np.ones(len(rows), bool)
        self.names = names
        self.steps = steps

    def catch_up(self, time: int) -> None:
        def run(bounds: tuple[int, int]) -> None:
            catch_up(self.table, self.clocks, *bounds, time, self.steps)

        if len(self.clocks) < _BLOCKS_WORTH_THREADS:
            run((0, len(self.clocks)))
        else:
            edges = np.linspace(0, len(self.clocks), 4 * thread_count() + 1, dtype=int).tolist()
            in_parallel(run, zip(edges[:-1], edges[1:], strict=True))

    def remaining(self, cursor: int) -> tuple[Array, Array]:
        """The names and bits of the live rows, starting at the cursor."""
        places = np.flatnonzero(self.live)
        places = np.roll(places, -int(np.searchsorted(places, cursor)))
        rows = np.zeros((len(places), self.steps.masks.shape[1]), np.int64)
        read_rows(self.table, self.steps.n_columns, places, rows)
        return self.names[places], rows.view(np.uint64)
