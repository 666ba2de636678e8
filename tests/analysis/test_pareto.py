import itertools

import matplotlib.pyplot as plt
import pytest

from sparse_prep_bloqs import SparseState, SparseStatePrep, tradeoff
from tests.support.checks import qubits, toffolis


@pytest.mark.parametrize("real", [True, False])
def test_every_point_is_met_and_none_is_missing(real):
    state = SparseState.random(14, 400, real=real)
    front = tradeoff(state, 1e-2)
    for point in front:
        prep = SparseStatePrep.from_state(state, error=1e-2, max_qubits=point.qubits)
        assert (qubits(prep), toffolis(prep), prep.method) == (
            point.qubits,
            point.toffolis,
            point.method,
        )
    for narrow, wide in itertools.pairwise(front):
        assert narrow.toffolis > wide.toffolis
        just_short = SparseStatePrep.from_state(state, error=1e-2, max_qubits=wide.qubits - 1)
        assert toffolis(just_short) == narrow.toffolis
    assert front[-1].toffolis == toffolis(SparseStatePrep.from_state(state, error=1e-2))


@pytest.mark.parametrize("n_terms", [1, 200])
def test_the_plot_has_the_papers_methods(n_terms):
    front = tradeoff(SparseState.random(12, n_terms))
    ax = front.plot()
    ax.figure.canvas.draw()
    assert [line.get_label() for line in ax.lines] == [
        "auto",
        "unrestricted",
        "restricted",
        "malvetti",
    ]
    assert list(ax.lines[0].get_ydata()[:-1]) == [point.toffolis for point in front]
    assert front._repr_html_().count("<tr>") <= 9
    plt.close(ax.figure)
