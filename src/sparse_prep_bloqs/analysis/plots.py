"""The plots of the two trade-offs."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, StrMethodFormatter

from sparse_prep_bloqs.synthesis.planning.method_table import method_names

from .overlap_curve import OverlapPoint, OverlapTradeoff
from .pareto import TradeoffPoint

FIGURE: dict[str, Any] = {"figsize": (7.8, 4.4), "layout": "constrained"}

_LEAST_SHOWN_LOSS = 1e-10

Front = Sequence[TradeoffPoint]


def plot_fronts(
    name: str,
    front: Front,
    alone: Mapping[str, Front],
    title: str,
    max_qubits: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Staircases on logarithmic axes.

    Args:
        name: What `front` was asked for by: a method, or "auto".
        front: Drawn as a line on a band, which has the colour of the method that wins there.
        alone: Each method's own front, drawn thin in that method's colour.
    """
    if ax is None:
        _, ax = plt.subplots(**FIGURE)
    fronts = {name: front} | {key: one for key, one in alone.items() if one and key != name}
    widest = 1.2 * max(max_qubits or 0, *(one[-1].qubits for one in fronts.values()))
    colours = {method: f"C{i}" for i, method in enumerate(method_names())}
    for key, one in fronts.items():
        steps = _staircase(one, widest)
        if key == name:
            ax.step(*steps, where="post", label=key, color="black", linewidth=1, zorder=3)
        else:
            ax.step(*steps, "--", where="post", label=key, color=colours[key], linewidth=1.2)
    _mark_winners(ax, front, widest, colours)
    if max_qubits is not None:
        _mark_budget(ax, front, max_qubits)
    ax.set(xlabel="qubits, phase gradient included", ylabel="Toffolis", title=title, xscale="log")
    logarithmic: list[Axis] = [ax.xaxis]
    if all(one[-1].toffolis > 0 for one in fronts.values()):
        ax.set_yscale("log")
        logarithmic.append(ax.yaxis)
    for axis in logarithmic:
        low, high = axis.get_view_interval()
        wide = high > 6 * low
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if wide else MaxNLocator(7, integer=True))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def _staircase(front: Front, end: float) -> tuple[list[float], list[int]]:
    qubits = [*(point.qubits for point in front), end]
    return qubits, [*(point.toffolis for point in front), front[-1].toffolis]


def _mark_winners(ax: Axes, front: Front, widest: float, colours: Mapping[str, str]) -> None:
    runs = [list(run) for _, run in itertools.groupby(front, lambda point: point.method)]
    ends = [*(run[0].qubits for run in runs[1:]), widest]
    named = set()
    for run, end in zip(runs, ends, strict=True):
        method = run[0].method
        ax.step(
            *_staircase(run, end),
            where="post",
            label=None if method in named else f"uses {method}",
            color=colours[method],
            linewidth=7,
            alpha=0.45,
            solid_capstyle="butt",
        )
        named.add(method)


def _mark_budget(ax: Axes, front: Front, max_qubits: int) -> None:
    fitting = [point for point in front if point.qubits <= max_qubits]
    buys = f"{fitting[-1].toffolis:,} Toffolis" if fitting else "nothing fits"
    label = f"budget of {max_qubits:,} qubits:\n{buys}"
    ax.axvline(max_qubits, color="black", linestyle=":", linewidth=1.2, label=label)
    if fitting:
        ax.plot(max_qubits, fitting[-1].toffolis, "o", color="black", zorder=4)


def plot_overlaps(
    curve: OverlapTradeoff, title: str, algorithm_toffolis: float | None, ax: Axes | None
) -> Axes:
    """The overlap rises to the right, as the lost part falls on a logarithmic axis."""
    if ax is None:
        _, ax = plt.subplots(**FIGURE)

    def place(point: OverlapPoint) -> tuple[float, int]:
        return max(1 - point.overlap, _LEAST_SHOWN_LOSS), point.toffolis

    ax.plot(
        *zip(*map(place, curve), strict=True),
        "o-",
        markersize=4,
        label="labelled by the terms kept",
    )
    labelled = math.inf
    for point in curve:
        if place(point)[0] < labelled / 8:
            labelled = place(point)[0]
            ax.annotate(
                f"{point.n_terms:,}", place(point), (5, -12), textcoords="offset points", fontsize=8
            )
    if algorithm_toffolis is not None:
        best = curve.best(algorithm_toffolis)
        label = (
            f"best before {algorithm_toffolis:,.0f} Toffolis:\n"
            f"{best.n_terms:,} terms, {best.toffolis:,} Toffolis"
        )
        ax.plot(*place(best), "*", color="C3", markersize=15, label=label)
    ax.set(
        xlabel="overlap lost, 1 − |⟨state|prepared⟩|²", ylabel="Toffolis", title=title, xscale="log"
    )
    ax.margins(0.08)
    ax.invert_xaxis()
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    ax.grid(alpha=0.3)
    ax.legend(loc="lower right", frameon=False)
    return ax
