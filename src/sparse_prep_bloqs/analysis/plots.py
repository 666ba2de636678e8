"""The plot of Pareto fronts."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

FIGURE: dict[str, Any] = {"figsize": (7.4, 4.2), "layout": "constrained"}


def plot_fronts(fronts: Mapping[str, Sequence[Any]], title: str, ax: Any = None) -> Any:
    """Staircases on logarithmic axes; the first front is the bold one."""
    if ax is None:
        _, ax = plt.subplots(**FIGURE)
    widest = 1.2 * max(front[-1].qubits for front in fronts.values())
    for i, (name, front) in enumerate(fronts.items()):
        qubits = [*(point.qubits for point in front), widest]
        toffolis = [*(point.toffolis for point in front), front[-1].toffolis]
        style = {"linewidth": 2.2, "zorder": 3} if i == 0 else {"linewidth": 1.2, "linestyle": "--"}
        ax.step(qubits, toffolis, where="post", label=name, **style)
    ax.set(xlabel="qubits, phase gradient included", ylabel="Toffolis", title=title, xscale="log")
    logarithmic = [ax.xaxis]
    if all(front[-1].toffolis > 0 for front in fronts.values()):
        ax.set_yscale("log")
        logarithmic.append(ax.yaxis)
    for axis in logarithmic:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
        axis.set_minor_formatter(NullFormatter())
    ax.grid(alpha=0.3)
    ax.legend(title="method", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax
