"""The command's table of costs."""

from typing import Any

from sparse_prep_bloqs.synthesis.planning.method_table import AUTO, method_named


def tabulate(report: dict[str, Any]) -> str:
    from sparse_prep_bloqs.synthesis.planning.finished_plan import (
        DENSE,
        ISOMETRY,
        ROW_LOOKUP,
        SIGN_FIX,
    )

    stages = (DENSE, ROW_LOOKUP, SIGN_FIX, ISOMETRY)
    table = [["method", "Toffolis", "qubits", "error", *stages]]
    for cost in report["costs"]:
        if not cost["fits"]:
            table.append([cost["method"], "no fit", *[""] * (2 + len(stages))])
            continue
        name = f"auto ({cost['chosen']})" if cost["method"] == AUTO else cost["method"]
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
    paper = [cost for cost in others if cost["fits"] and method_named(cost["method"]).from_paper]
    if paper and auto["toffolis"]:
        best = min(paper, key=lambda cost: cost["toffolis"])
        lines.append(
            f"\nThe paper's best method here ({best['method']}) takes {best['toffolis']:,} "
            f"Toffolis, {best['toffolis'] / auto['toffolis']:.1f} times as many as auto."
        )
    return "\n".join(lines)
