"""The file that --plot writes."""

from pathlib import Path

from sparse_prep_bloqs.states.state import SparseState

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def check_plot_path(path: str) -> None:
    if Path(path).suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(f"--plot {path}: the name must end in {', '.join(_PLOT_SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"--plot {path}: there is no folder {Path(path).parent}")


def save_plot(
    state: SparseState, error: float, method: str, unitary: bool, path: str, max_qubits: int | None
) -> None:
    from matplotlib.figure import Figure

    from sparse_prep_bloqs.analysis.pareto import tradeoff
    from sparse_prep_bloqs.analysis.plots import FIGURE

    figure = Figure(**FIGURE)
    tradeoff(state, error, method, unitary).plot(figure.subplots(), max_qubits)
    figure.savefig(path, dpi=130)
