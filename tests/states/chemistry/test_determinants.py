import itertools

import numpy as np
import pytest

from sparse_prep_bloqs import SparseState
from tests.states.chemistry.jordan_wigner import jordan_wigner_energy

WATER = {"atom": "O 0 0 0.1173; H 0 0.7572 -0.4692; H 0 -0.7572 -0.4692"}
HYDROXYL = {"atom": "O 0 0 0; H 0 0 0.97", "spin": 1}


def test_spin_orders():
    terms = {"ab": 0.6, "ba": 0.8}
    assert SparseState.from_determinants(terms).to_dict() == pytest.approx(
        {0b1001: 0.6, 0b0110: 0.8}
    )
    interleaved = SparseState.from_determinants(terms, spin_order="interleaved")
    assert interleaved.to_dict() == pytest.approx({0b1001: 0.6, 0b0110: -0.8})
    assert SparseState.from_determinants({"22": 1}, spin_order="interleaved").to_dict() == {15: -1}
    assert SparseState.from_determinants({"2du0": 1}) == SparseState.from_determinants({"2ba0": 1})


def test_block2_arrays():
    table, amplitudes = np.array([[1, 2], [2, 1], [3, 0]], np.uint8), [0.6, 0.64, 0.48]

    def read(**options):
        return list(SparseState.from_determinants(table, amplitudes, **options).to_dict().items())

    assert read(signs="interleaved", spin_order="interleaved") == [(9, 0.6), (6, 0.64), (12, 0.48)]
    assert read(signs="interleaved") == [(9, 0.6), (6, -0.64), (10, 0.48)]
    assert read(signs="blocked") == [(9, 0.6), (6, 0.64), (10, 0.48)]
    with pytest.raises(ValueError, match="sign convention"):
        read()


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"2+-0": 1}, "spin-coupled"),
        ({"2x": 1}, "'2x' has a character"),
        ({"2": 1, "20": 1}, "unequal"),
    ],
)
def test_bad_determinants(terms, message):
    with pytest.raises(ValueError, match=message):
        SparseState.from_determinants(terms)


@pytest.fixture
def pyscf():
    package = pytest.importorskip("pyscf")
    with package.lib.with_omp_threads(1):
        yield package


@pytest.mark.parametrize("spin_order", ["blocked", "interleaved"])
@pytest.mark.parametrize("geometry", [WATER, HYDROXYL])
def test_the_signs_are_physical(pyscf, tmp_path, geometry, spin_order):
    from pyscf import ao2mo, fci

    molecule = pyscf.gto.M(basis="sto-3g", verbose=0, **geometry)
    field = pyscf.scf.RHF(molecule).run()
    norb, nelec, orbitals = molecule.nao, molecule.nelec, field.mo_coeff
    one_body = orbitals.T @ field.get_hcore() @ orbitals
    two_body = ao2mo.restore(1, ao2mo.kernel(molecule, orbitals), norb)
    energy, ci = fci.direct_spin1.kernel(one_body, two_body, norb, nelec)
    selected = fci.SCI()
    selected.select_cutoff = selected.ci_coeff_cutoff = 0.02
    selected_energy, selected_ci = selected.kernel(one_body, two_body, norb, nelec)
    assert selected_ci.size < ci.size

    strings = [fci.cistring.make_strings(range(norb), count) for count in nelec]
    np.savez(
        tmp_path / "sqd",
        amplitudes=ci,
        ci_strs_a=strings[0],
        ci_strs_b=strings[1],
        norb=norb,
        nelec=nelec,
        rdm1=None,
    )
    lines = [
        f"{ci[i, j]:.15e} " + " ".join("0ab2"[(a >> p & 1) + 2 * (b >> p & 1)] for p in range(norb))
        for (i, a), (j, b) in itertools.product(*map(enumerate, strings))
    ]
    (tmp_path / "dets").write_text("\n".join(lines))
    for state, wanted in [
        (SparseState.from_pyscf(ci, norb, nelec, spin_order=spin_order), energy),
        (SparseState.from_pyscf(ci.ravel(), norb, sum(nelec), 1e-12, spin_order), energy),
        (SparseState.from_pyscf(selected_ci, norb, nelec, spin_order=spin_order), selected_energy),
        (SparseState.load(tmp_path / "sqd.npz", spin_order=spin_order), energy),
        (SparseState.load(tmp_path / "dets", spin_order=spin_order), energy),
    ]:
        assert jordan_wigner_energy(state, one_body, two_body, spin_order) == pytest.approx(
            wanted, abs=1e-7
        )


def test_from_64_orbitals_on_strings_are_occupation_lists():
    cistring = pytest.importorskip("pyscf.fci.cistring")
    lists = cistring.make_strings(range(65), 2)
    ci = np.zeros((len(lists), 65))
    ci[1234, 64] = 1
    row = sum(1 << (129 - int(p)) for p in lists[1234]) | 1
    assert SparseState.from_pyscf(ci, 65, (2, 1)).to_dict() == {row: 1}

    class Selected(np.ndarray):
        _strs = (lists[[7, 1234]], np.array([[64]]))

    assert SparseState.from_pyscf(np.array([[0], [1]]).view(Selected), 65, (2, 1)).to_dict() == {
        row: 1
    }


def test_a_ci_matrix_of_the_wrong_shape():
    with pytest.raises(ValueError, match=r"shape \(3, 3\), but 4 orbitals .* \(6, 6\)"):
        SparseState.from_pyscf(np.eye(3), 4, (2, 2))
