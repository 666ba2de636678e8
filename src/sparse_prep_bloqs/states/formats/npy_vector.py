"""A state vector of length 2^n, as `np.save` writes it. Only its nonzero entries are kept."""

import io

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.states.terms import Terms, above_cutoff, as_amplitudes, pack_basis

from .decoding.input_file import InputFile
from .decoding.npy_header import read_header
from .format_interface import Contents, FileFormat, LoadOptions

_ENTRIES_AT_ONCE = 2**18


def _read(file: InputFile, options: LoadOptions) -> Contents:
    shape, dtype = read_header(header := io.BytesIO(file.start), "the .npy array")
    if dtype.kind not in "biufc":
        raise ValueError(f"the .npy array holds {dtype}, not amplitudes")
    length = max(shape, default=1)
    if shape not in ((length,), (1, length), (length, 1)) or length < 2 or length & (length - 1):
        raise ValueError(
            f"the .npy array has shape {shape}, but a state vector has one axis whose length is a "
            "power of two. A CI vector needs its orbitals and electrons: see SparseState.from_pyscf"
        )
    indices: list[Array] = []
    values: list[Array] = []
    kept_bytes = 0
    with file.open() as stream:
        stream.seek(header.tell())
        for start in range(0, length, _ENTRIES_AT_ONCE):
            n_bytes = min(_ENTRIES_AT_ONCE, length - start) * dtype.itemsize
            if len(raw := stream.read(n_bytes)) < n_bytes:
                raise ValueError(f"the .npy array is cut off: its header promises shape {shape}")
            part = as_amplitudes(np.frombuffer(raw, dtype))
            with np.errstate(all="ignore"):
                kept = np.flatnonzero(~(np.abs(part) <= options.cutoff))  # NaN stays, to be named
            kept_bytes += len(kept) * dtype.itemsize
            file.check_allowance(kept_bytes)
            indices.append(start + kept)
            values.append(part[kept])
        if stream.read(1):
            raise ValueError(f"the file goes on after its .npy array of shape {shape}")
    amplitudes = np.concatenate(values)
    above_cutoff(amplitudes, options.cutoff)  # says so if nothing is left
    basis = pack_basis(np.concatenate(indices), length.bit_length() - 1, options.bit_order)
    return Contents(Terms(*basis, amplitudes), ".npy vector", determinants=False)


NPY = FileFormat("npy", lambda file: file.start.startswith(b"\x93NUMPY"), _read)
