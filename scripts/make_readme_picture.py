"""Draw docs/tradeoff.png, the README's picture."""

from pathlib import Path

from matplotlib.figure import Figure

from sparse_prep_bloqs import example_state, tradeoff
from sparse_prep_bloqs.analysis.plots import FIGURE

if __name__ == "__main__":
    figure = Figure(**FIGURE)
    tradeoff(example_state()).plot(figure.subplots(), max_qubits=250)
    figure.savefig(Path(__file__).parents[1] / "docs/tradeoff.png", dpi=110)
