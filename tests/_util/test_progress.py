import io
import sys

import pytest

from sparse_prep_bloqs import BatchedIsometry, SparseState, TreeIsometry
from sparse_prep_bloqs._util import progress


@pytest.mark.parametrize("isometry", [BatchedIsometry, TreeIsometry])
@pytest.mark.parametrize(
    ("terminal", "quiet_seconds", "shown"), [(True, 0, True), (False, 0, False), (True, 1e9, False)]
)
def test_a_bar_only_for_long_runs_on_a_terminal(
    monkeypatch, isometry, terminal, quiet_seconds, shown
):
    stderr = io.StringIO()
    stderr.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stderr)
    monkeypatch.setattr(progress, "QUIET_SECONDS", quiet_seconds)
    isometry.from_state(SparseState.random(30, 20_000))
    assert ("/20000" in stderr.getvalue()) == shown
