"""The benchmarks. Each runs in a process of its own, so that its peak memory is its own."""

import tempfile
from pathlib import Path

import numpy as np
from qualtran.bloqs.basic_gates import CNOT

from sparse_prep_bloqs import (
    BatchedIsometry,
    SparseState,
    SparseStatePrep,
    SparseStatePrepUnitary,
    TreeIsometry,
    example_state,
    simulate,
    tradeoff,
)
from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs.states.access import amplitudes_of, rows_of
from tests.support import slow_twins
from tests.support.checks import distance
from tests.support.states import METHODS, PAPER_METHODS

from .measure import costs, peak_gigabytes, report, timed

# (s, n, unrestricted, restricted) from the data of arXiv:2601.09388; (c) 2025 DLR, CC-BY-4.0.
AUTHORS = np.loadtxt(
    Path(__file__).parents[1] / "notebooks/authors_results.csv", int, delimiter=","
).tolist()

# File name, qubit budget, Toffoli goal.
HEADLINES = [
    ("h2o_631g_10k", 250, 2600),
    ("h2o_631g_10k", 1000, 2100),
    ("n2_stretched_16384", 250, 3700),
    ("h12_100k", 250, 17000),
    ("h12_100k", 1000, 7300),
    ("n2_ccpvtz_cisd_20k", 500, 12000),
    ("n2_ccpvtz_cisd_20k", 1000, 5300),
    ("hubbard_3x4_quench_2k", 250, 1450),
]


def molecule(name):
    if name == "h2o_631g_10k":
        return example_state()
    return SparseState.load(Path(__file__).with_name("states") / f"{name}.npz")


def warm_up():
    for method in METHODS:
        costs(SparseStatePrep.from_state(SparseState.random(16, 3000), method=method))


def batched():
    """Algorithms 1 and 3 at n = 80"""
    for s, goal in ((10**5, 1), (10**6, 60)):
        state = SparseState.random(80, s)
        for restricted in (False, True):
            seconds, isometry = timed(lambda: BatchedIsometry.from_state(state, restricted))
            report(f"synthesis, s = {s:,}, {restricted=}", seconds, " s", goal)
    report("peak memory", peak_gigabytes(), " GB", 1)
    report(
        "get_cost_value of the isometry, gates and qubits",
        timed(lambda: costs(isometry))[0],
        " s",
        2,
    )
    prep = SparseStatePrep.from_state(state, method="unrestricted")
    report(
        "get_cost_value of SparseStatePrep, gates and qubits",
        timed(lambda: costs(prep))[0],
        " s",
        2,
    )


def rivals():
    """Algorithm 1 at n = 40, s = 10,000, beside other implementations"""
    state = SparseState.random(40, 10**4)
    rows = list(state.to_dict())
    ours, _ = timed(lambda: BatchedIsometry.from_state(state), 5)
    report("numba kernels", ours, " s")
    report("slow twin", timed(lambda: slow_twins.batched(rows, 40, "unrestricted"))[0], " s")
    try:
        from pennylane.templates.state_preparations.partial_unary import PUIsometryFinder
    except ImportError:
        print("  PennyLane's PUIsometryFinder is not installed (pennylane==0.46.0.dev46)")
        return
    theirs, _ = timed(lambda: PUIsometryFinder(np.array(rows), 40).find_isometry())
    report("PennyLane", theirs, " s")
    report("PennyLane over ours", theirs / ours, "x", at_least=100)


def authors():
    """Isometry Toffolis over the authors', on random states"""
    for s, n, *counts in AUTHORS:
        if 10**3 <= s <= 10**6:
            state = SparseState.random(n, s)
            for restricted, count in zip((False, True), counts, strict=True):
                ours = costs(BatchedIsometry.from_state(state, restricted))[0]
                report(
                    f"s = {s:,}, n = {n}, {restricted=}: {ours:,} against {count:,}",
                    100 * (ours / count - 1),
                    "%",
                    1,
                )


def _tree_seconds(state, repeats):
    return timed(lambda: costs(TreeIsometry.from_state(state)), repeats)[0]


def _tree_prep_seconds(state, repeats):
    return timed(lambda: costs(SparseStatePrep.from_state(state, method="tree")), repeats)[0]


def tree():
    """The tree isometry at n = 80: synthesis and both costs"""
    state = SparseState.random(80, 10**6)
    million, sort = _tree_seconds(state, 3), timed(lambda: np.lexsort(rows_of(state).T), 3)[0]
    report("s = 1,000,000", million, " s", 1.5)
    report("  over numpy's lexsort of the rows", million / sort, "x", 4)
    report("  the whole SparseStatePrep", _tree_prep_seconds(state, 3), " s", 1.5)
    state = SparseState.random(80, 10**7)
    ten_million = _tree_seconds(state, 2)
    report("s = 10,000,000", ten_million, " s", 15)
    report("  over s = 1,000,000", ten_million / million, "x", 15)
    report("  peak memory", peak_gigabytes(), " GB", 2.5)
    report("  the whole SparseStatePrep", _tree_prep_seconds(state, 1), " s", 15)
    report("  its peak memory", peak_gigabytes(), " GB", 2.5)
    report("n = 4,096, s = 1,000", _tree_seconds(SparseState.random(4096, 1000), 1), " s", 2)


def unitary():
    """Toffolis of SparseStatePrepUnitary at n = 40, s = 1,000, b = 15"""
    bloq = SparseStatePrepUnitary.from_state(SparseState.random(40, 1000), phase_bitsize=15)
    toffolis = costs(bloq)[0]
    report("U", toffolis, "", 4000)
    report("its adjoint", costs(bloq.adjoint())[0])
    report("controlled", costs(bloq.controlled())[0], "", 1.3 * toffolis + 80)


def cnots():
    """CNOTs per row at n = 80; a multi-target CNOT counts by its targets"""
    for s in (10**3, 10**4, 10**5):
        state = SparseState.random(80, s)
        paper, ours = (
            c.from_state(state).call_graph()[1][CNOT()] / s for c in (BatchedIsometry, TreeIsometry)
        )
        report(f"s = {s:,}, Algorithm 1", paper)
        report(f"s = {s:,}, tree", ours, "", 2 * paper)


def headline():
    """Toffolis of "auto" at error 1e-3, beside the paper's best method within the same budget"""
    cases = [(name, molecule(name), budget, goal) for name, budget, goal in HEADLINES]
    for name, state, budget, goal in [
        *cases,
        ("random complex", SparseState.random(80, 10**4), 1000, 3900),
    ]:
        prep = SparseStatePrep.from_state(state, max_qubits=budget)
        toffolis, qubits = costs(prep)
        assert prep.error <= 1e-3
        assert qubits <= budget
        paper = min(
            costs(SparseStatePrep.from_state(state, method=m, max_qubits=budget))[0]
            for m in PAPER_METHODS
        )
        report(f"{name}, {qubits} of {budget} qubits (paper: {paper:,})", toffolis, "", goal)


def planner():
    """from_state with "auto", and both costs"""
    h12 = molecule("h12_100k")
    for budget in (None, 1000, 250, 60):
        seconds, _ = timed(lambda: costs(SparseStatePrep.from_state(h12, max_qubits=budget)))
        report(f"h12_100k, max_qubits={budget}", seconds, " s", 3)
    report("tradeoff of h12_100k", timed(lambda: tradeoff(h12))[0], " s", 15)
    for real, budget in ((True, 1500), (True, None), (False, None), (False, 150)):
        state = SparseState.random(80, 10**6, real=real)
        seconds, (toffolis, _) = timed(
            lambda: costs(SparseStatePrep.from_state(state, max_qubits=budget))
        )
        report(f"n = 80, s = 1,000,000, {real=}, max_qubits={budget}", seconds, " s", 20)
        report("  Toffolis", toffolis, "", 100_000 if budget == 1500 else None)
    report("peak memory", peak_gigabytes(), " GB", 2)


def simulation():
    """simulate on all of h2o_631g_10k, at the default error and 250 qubits"""
    for method in METHODS:
        prep = SparseStatePrep.from_state(example_state(), method=method, max_qubits=250)
        seconds, made = timed(lambda: simulate(prep))
        report(method, seconds, " s", 300)
        report(
            "  distance from prepared_state()",
            distance(made.to_dict(), prep.prepared_state().to_dict()),
            "",
            1e-9,
        )


def loading():
    """1,000,000 complex rows at n = 80"""
    state = SparseState.random(80, 10**6)
    table, amplitudes = bits.unpack(rows_of(state), 80), amplitudes_of(state)
    report(
        "from an array of bits",
        timed(lambda: SparseState.from_arrays(table, amplitudes))[0],
        " s",
        1,
    )
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, name) for name in (".npz", "CSV", "Dice list")}
        state.save(paths[".npz"])
        with paths["CSV"].open("w") as csv, paths["Dice list"].open("w") as dice:
            csv.write("bitstring,real,imag\n")
            for row, value in zip(table, amplitudes, strict=True):
                csv.write(f"{(row + 48).tobytes().decode()},{value.real},{value.imag}\n")
                orbitals = np.frombuffer(b"0ab2", np.uint8)[row[:40] + 2 * row[40:]]
                dice.write(f"{value.real:16.8e}  {' '.join(orbitals.tobytes().decode())}\n")
        table = row = None  # so that the peak below is the readers'
        for name, path in paths.items():
            seconds, loaded = timed(lambda: SparseState.load(path))
            assert np.array_equal(rows_of(loaded), rows_of(state))
            report(f"from {name}", seconds, " s", 1 if name == ".npz" else 10)
    report("peak memory", peak_gigabytes(), " GB", 1)


CASES = {
    case.__name__: case
    for case in (
        headline,
        batched,
        rivals,
        tree,
        cnots,
        unitary,
        planner,
        loading,
        simulation,
        authors,
    )
}
