"""Timing, peak memory and the printed line."""

import resource
import sys
import time

from tests.support.checks import qubits, toffolis

MISSED = []


def timed(action, repeats=1):
    """The least time of some runs, and the last result."""
    times = []
    for _ in range(repeats):
        result = None  # freed before the next run
        start = time.perf_counter()
        result = action()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_gigabytes():
    """Of this whole process, imports and input included."""
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def costs(bloq):
    return toffolis(bloq), qubits(bloq)


def report(what, value, unit="", at_most=None, at_least=None):
    def show(x):
        return (f"{x:,}" if isinstance(x, int) else f"{x:,.0f}" if x >= 1000 else f"{x:.3g}") + unit

    goal = ""
    if at_most is not None or at_least is not None:
        met = value <= at_most if at_least is None else value >= at_least
        bound = f"<= {show(at_most)}" if at_least is None else f">= {show(at_least)}"
        goal = f"goal {bound}" + ("" if met else "  MISSED")
        MISSED.extend([] if met else [what])
    print(f"  {what:<66}{show(value):>12}  {goal}".rstrip(), flush=True)
