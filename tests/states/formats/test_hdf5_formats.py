import gzip
import sys

import h5py
import numpy as np
import pytest

from sparse_prep_bloqs import SparseState
from tests.states.formats.hdf5_samples import changed, qdk_hdf5, qdk_json, trexio_file

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TERMS = {"22000": 0.8, "2ab00": -0.36, "b2a00": 0.48}
LIST, COEFFICIENTS = "determinant/determinant_list", "determinant/determinant_coefficient"
CONFIGURATIONS = "wavefunction/container/configuration_set/configurations"
ACTIVE = "wavefunction/container/configuration_set/orbitals/active_space_indices_alpha"


@pytest.mark.parametrize("write", [trexio_file, qdk_hdf5, qdk_json])
@pytest.mark.parametrize("n_orbitals", [3, 4, 63, 64, 65, 130])
def test_determinants_of_any_width(load, write, n_orbitals):
    rng = np.random.default_rng(n_orbitals)
    row = list(("2ab0a" * n_orbitals)[: n_orbitals - 1])
    rows = ["".join(rng.permutation(row)) + "a" for _ in range(5)]  # the top bit: a negative word
    terms = dict(zip(rows, rng.normal(size=5).tolist(), strict=True))
    content = write(terms)
    for options in ({}, {"spin_order": "interleaved"}, {"signs": "interleaved"}):
        assert load(content, **options) == SparseState.from_determinants(terms, **options)
    assert load(gzip.compress(content)) == load(content)


@pytest.mark.parametrize("write", [qdk_hdf5, qdk_json])
def test_a_complex_qdk_wavefunction(load, write):
    terms = {"2ab00": 0.6 + 0j, "20002": -0.8j}
    assert load(write(terms)) == load(write(terms), format="qdk")
    assert load(write(terms)) == SparseState.from_determinants(terms)


def test_a_trexio_file_with_several_states(load):
    content = changed(
        trexio_file(TERMS), lambda f: f.create_dataset(f"{COEFFICIENTS}_state_1", data=[0, 0, 1.0])
    )
    assert load(content, root=0) == SparseState.from_determinants(TERMS)
    assert load(content, root=1) == SparseState.from_determinants({"b2a00": 1})
    with pytest.raises(ValueError, match=r"states \[0, 1\]: choose one with root"):
        load(content)


def replace(path, value=None, **options):
    def change(file):
        del file[path]
        if options:
            file.create_dataset(path, data=value, **options)
        elif value is not None:
            file[path] = value

    return change


def attribute(path, name, value):
    return lambda file: file[path].attrs.create(name, value)


def test_a_compressed_dataset(load):
    change = replace(COEFFICIENTS, list(TERMS.values()), chunks=(2,), compression="gzip")
    assert load(changed(trexio_file(TERMS), change)) == SparseState.from_determinants(TERMS)


@pytest.mark.parametrize(
    ("write", "change", "message"),
    [
        (trexio_file, replace(COEFFICIENTS), "no determinants with coefficients"),
        (trexio_file, replace(COEFFICIENTS, [0.6, 0.8]), "determinant_num does not match"),
        (trexio_file, replace(COEFFICIENTS, ["a", "b", "c"]), "not floating-point"),
        (trexio_file, replace(LIST, [3, 3]), "take 6 words"),
        (trexio_file, replace(LIST, shape=(10**12,), dtype="i8", chunks=(8,)), "cut off"),
        (trexio_file, replace(LIST, shape=(6,), dtype="i8", compression="gzip"), "cut off"),
        (trexio_file, replace(LIST, h5py.ExternalLink("other.h5", "x")), "not followed"),
        (trexio_file, replace(LIST, shape=(6,), dtype="i8", external="other"), "another file"),
        (trexio_file, attribute("mo", "mo_num", 2), "beyond the 2 of mo_num"),
        (trexio_file, attribute("mo", "mo_num", 2**40), "exceed the limit"),
        (trexio_file, attribute("mo", "mo_num", "five"), "not one integer"),
        (trexio_file, attribute("electron", "electron_up_num", 3), "the 3 electrons"),
        (trexio_file, replace("determinant"), "not recognised .*HDF5 of another layout"),
        (qdk_hdf5, replace(ACTIVE, [0, 1]), "do not match the 2 active orbitals"),
        (qdk_hdf5, replace(ACTIVE), "no array .*active_space_indices_alpha"),
        (qdk_hdf5, replace(CONFIGURATIONS), "no determinants with coefficients"),
        (qdk_hdf5, replace(CONFIGURATIONS, [1, 2, 3]), "not rows of uint8"),
        (qdk_hdf5, attribute(CONFIGURATIONS, "bits_per_mode", 1), "two bits an orbital"),
    ],
)
def test_a_bad_hdf5_file_names_the_cause(load, write, change, message):
    with pytest.raises(ValueError, match=message):
        load(changed(write(TERMS), change))


def test_without_h5py(load, monkeypatch):
    content = trexio_file(TERMS)
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match="needs h5py: pip install h5py"):
        load(content)
    assert load(qdk_json(TERMS)) == SparseState.from_determinants(TERMS)
