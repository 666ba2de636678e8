"""What the command prints: the state that it read, and each method's costs."""

from pathlib import Path
from typing import Any

from sparse_prep_bloqs.states import formats
from sparse_prep_bloqs.states.shipped import example_path
from sparse_prep_bloqs.states.state import SparseState

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")


def read_state(
    path: str | None, n_qubits: int | None, bit_order: str, spin_order: str, root: int | None
) -> tuple[SparseState, dict[str, Any]]:
    options = formats.Options(n_qubits, bit_order, spin_order, root=root)
    found = formats.read(example_path() if path is None else path, options)
    state = SparseState(found.n_qubits, found.rows, found.amplitudes, found.norm)
    return state, {
        "source": "water, 6-31G, the largest FCI determinants" if path is None else path,
        "format": found.format,
        "n_qubits": state.n_qubits,
        "n_terms": state.n_terms,
        "real": state.is_real,
        "norm": state.norm,
        "conventions": found.conventions,
    }


def describe(about: dict[str, Any]) -> str:
    return (
        f"Read {about['source']} ({about['format']})\n"
        f"  n = {about['n_qubits']:,} qubits, s = {about['n_terms']:,} "
        f"{'real' if about['real'] else 'complex'} terms, norm {about['norm']:.6g}\n"
        f"  {about['conventions']}\n"
    )


def costs(
    state: SparseState, error: float, max_qubits: int | None, method: str | None
) -> dict[str, Any]:
    """Each method's costs, from Qualtran. The first method must fit; the others need not."""
    from qualtran.resource_counting import QubitCount, get_cost_value

    from sparse_prep_bloqs.bloqs.planned_bloq import toffolis_of
    from sparse_prep_bloqs.bloqs.state_prep import SparseStatePrep
    from sparse_prep_bloqs.synthesis.planning.planner import Planner
    from sparse_prep_bloqs.synthesis.planning.request import Request

    first = Planner(Request(state, error), method or "auto")
    planners = {method: first} if method else {"auto": first, **first.by_method()}
    results: list[dict[str, Any]] = []
    for name, planner in planners.items():
        if results and max_qubits is not None and planner.best(max_qubits) is None:
            results.append({"method": name, "fits": False})
            continue
        prep = SparseStatePrep(planner.plan(max_qubits))
        results.append(
            {
                "method": name,
                "fits": True,
                "chosen": prep.method,
                "toffolis": toffolis_of(prep),
                "qubits": get_cost_value(prep, QubitCount()),
                "phase_bitsize": prep.phase_bitsize,
                "error": prep.error,
                "stages": prep.breakdown(),
            }
        )
    return {"error": error, "max_qubits": max_qubits, "costs": results}


def tabulate(report: dict[str, Any]) -> str:
    from sparse_prep_bloqs.synthesis.planning.finished_plan import (
        DENSE,
        ISOMETRY,
        ROW_LOOKUP,
        SIGN_FIX,
    )
    from sparse_prep_bloqs.synthesis.planning.planner import PAPER_METHODS

    stages = (DENSE, ROW_LOOKUP, SIGN_FIX, ISOMETRY)
    table = [["method", "Toffolis", "qubits", "error", *stages]]
    for cost in report["costs"]:
        if not cost["fits"]:
            table.append([cost["method"], "no fit", *[""] * (2 + len(stages))])
            continue
        name = f"auto ({cost['chosen']})" if cost["method"] == "auto" else cost["method"]
        counts = [
            f"{cost['stages'][stage]:,}" if stage in cost["stages"] else "-" for stage in stages
        ]
        table.append(
            [name, f"{cost['toffolis']:,}", f"{cost['qubits']:,}", f"{cost['error']:.1e}", *counts]
        )
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    budget = (
        "no qubit limit"
        if report["max_qubits"] is None
        else f"at most {report['max_qubits']:,} qubits"
    )
    lines = [f"Costs for error {report['error']:g} and {budget}:"]
    for name, *cells in table:
        lines.append("  ".join(["", name.ljust(first), *map(str.rjust, cells, widths)]).rstrip())
    auto, *others = report["costs"]
    paper = [cost for cost in others if cost["fits"] and cost["method"] in PAPER_METHODS]
    if paper and auto["toffolis"]:
        best = min(paper, key=lambda cost: cost["toffolis"])
        lines.append(
            f"\nThe paper's best method here ({best['method']}) takes {best['toffolis']:,} "
            f"Toffolis, {best['toffolis'] / auto['toffolis']:.1f} times as many as auto."
        )
    return "\n".join(lines)


def check_plot_path(path: str) -> None:
    if Path(path).suffix.lower() not in _PLOT_SUFFIXES:
        raise ValueError(f"--plot {path}: the name must end in {', '.join(_PLOT_SUFFIXES)}")
    if not Path(path).parent.is_dir():
        raise ValueError(f"--plot {path}: there is no folder {Path(path).parent}")


def save_plot(state: SparseState, error: float, method: str, path: str) -> None:
    from matplotlib.figure import Figure

    from sparse_prep_bloqs.analysis.pareto import tradeoff
    from sparse_prep_bloqs.analysis.plots import FIGURE

    figure = Figure(**FIGURE)
    tradeoff(state, error, method).plot(figure.subplots())
    figure.savefig(path, dpi=130)
