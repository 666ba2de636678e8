"""TREXIO and QDK/Chemistry files of given determinants, as bytes."""

import io
import json
import tempfile
from pathlib import Path

import h5py
import numpy as np
import trexio


def trexio_file(terms):
    """Written by the trexio package, which also packs the orbitals into words."""
    n_orbitals = len(next(iter(terms)))
    occupied = [
        [[p for p, x in enumerate(row) if x in spin] for spin in ("a2", "b2")] for row in terms
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "state.h5")
        with trexio.File(str(path), "w", trexio.TREXIO_HDF5) as file:
            trexio.write_mo_num(file, n_orbitals)
            trexio.write_electron_up_num(file, len(occupied[0][0]))
            trexio.write_electron_dn_num(file, len(occupied[0][1]))
            n_words = trexio.get_int64_num(file)
            words = [
                np.concatenate([trexio.to_bitfield_list(n_words, spin) for spin in row])
                for row in occupied
            ]
            trexio.write_determinant_list(file, 0, len(terms), np.array(words))
            trexio.write_determinant_coefficient(file, 0, len(terms), list(terms.values()))
        return path.read_bytes()


def _padded(row):
    return row.replace("a", "u").replace("b", "d") + "0" * (-len(row) % 4)


def qdk_hdf5(terms):
    packed = [
        sum("0ud2".index(x) << 2 * p for p, x in enumerate(row)).to_bytes(len(row) // 4, "little")
        for row in map(_padded, terms)
    ]
    with h5py.File(buffer := io.BytesIO(), "w") as file:
        container = file.create_group("wavefunction/container")
        container["coefficients"] = list(terms.values())
        container["configuration_set/configurations"] = np.array(list(map(list, packed)), np.uint8)
        active = 3 + np.arange(len(next(iter(terms))), dtype=np.uint64)
        container["configuration_set/orbitals/active_space_indices_alpha"] = active
    return buffer.getvalue()


def qdk_json(terms):
    is_complex = any(isinstance(value, complex) for value in terms.values())
    container = {
        "coefficients": [[x.real, x.imag] if is_complex else x for x in terms.values()],
        "configuration_set": {
            "configurations": [{"configuration": _padded(row)} for row in terms],
            "orbitals": {"active_space_indices": {"alpha": list(range(len(next(iter(terms)))))}},
        },
        "is_complex": is_complex,
    }
    return json.dumps({"container": container, "container_type": "cas"}).encode()


def changed(content, change):
    """An HDF5 file after `change` has been called with it."""
    with h5py.File(buffer := io.BytesIO(content), "r+") as file:
        change(file)
    return buffer.getvalue()
