"""How fast circuits are simulated and exported."""

import itertools
import tempfile
from pathlib import Path
from unittest import mock

from qualtran.bloqs.basic_gates import Toffoli

from sparse_prep_bloqs import SparseStatePrep, SparseStatePrepUnitary, simulate, to_qasm
from sparse_prep_bloqs.bloqs.interop.direct_wiring import DirectWiring
from tests.support.checks import distance, toffolis
from tests.support.states import METHODS

from .measure import peak_gigabytes, report, timed
from .molecules import molecule


def _simulate(what, prep, goal):
    seconds, made = timed(lambda: simulate(prep))
    report(what, seconds, " s", goal)
    miss = distance(made.to_dict(), prep.prepared_state().to_dict(), type(prep) is SparseStatePrep)
    report("  distance from prepared_state()", miss, "", 1e-9)


def simulation():
    """simulate at error 1e-3: h2o_631g_10k at 250 qubits, and fe2s2_300k at 450"""
    water, iron = molecule("h2o_631g_10k"), molecule("fe2s2_300k")
    simulate(SparseStatePrep.from_state(water, 0.1))  # compiles its kernel
    for method in METHODS:
        prep = SparseStatePrep.from_state(water, method=method, max_qubits=250)
        _simulate(f"water, {method}", prep, 30)
    for form in (SparseStatePrepUnitary, SparseStatePrep):
        prep = form.from_state(iron, max_qubits=450)
        _simulate(f"fe2s2_300k, {form.__name__}", prep, 120)
    report("peak memory", peak_gigabytes(), " GB", 4)

    apply, numbers = DirectWiring._apply, itertools.count()

    def all_but_one(self, bloq, wires):
        skip = isinstance(bloq, Toffoli) and next(numbers) == 5000
        return {} if skip else apply(self, bloq, wires)

    with mock.patch.object(DirectWiring, "_apply", all_but_one):
        try:
            made = simulate(prep).to_dict()
            noticed = distance(made, prep.prepared_state().to_dict(), True) > 1e-9
        except RuntimeError:
            noticed = True
    report("runs that fail, of one with a Toffoli left out", int(noticed), "", at_least=1)


def export():
    """to_qasm of "auto" at error 1e-3"""
    for name, budget, goal in (("h2o_631g_10k", 250, 10), ("fe2s2_300k", 450, None)):
        prep = SparseStatePrep.from_state(molecule(name), max_qubits=budget)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "prep.qasm")
            report(name, timed(lambda: to_qasm(prep, path))[0], " s", goal)
            report("  the file", path.stat().st_size / 1e6, " MB", 1000)
            with path.open() as lines:
                assert sum(line.startswith(("ccx ", "cswap ")) for line in lines) == toffolis(prep)
    report("peak memory", peak_gigabytes(), " GB", 1)


CASES = [simulation, export]
