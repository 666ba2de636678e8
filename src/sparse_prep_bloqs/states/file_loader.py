"""Loading a file: choosing its format, and the checks that hold for all formats."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util.bits import Array

from .formats import dice_output
from .formats.decoding.input_file import InputFile
from .formats.format_interface import Contents, LoadOptions
from .formats.format_table import FORMATS
from .terms import Terms, above_cutoff, normalise


class LoadedFile(NamedTuple):
    """A checked and normalised state, and how its file was understood."""

    n_qubits: int
    rows: Array
    amplitudes: Array
    norm: float
    format: str
    conventions: str


def load_file(path: str | os.PathLike[str], options: LoadOptions) -> LoadedFile:
    options.check()
    try:
        return _finish(_contents(InputFile(Path(path)), options), options)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def _contents(file: InputFile, options: LoadOptions) -> Contents:
    for file_format in FORMATS:
        if file_format.recognises(file):
            return file_format.read(file, options)
    if file.other_kind:
        raise ValueError(f"the file is {file.other_kind}")
    raise ValueError(dice_output.binary_fault(file.start, file.size))


def _finish(contents: Contents, options: LoadOptions) -> LoadedFile:
    """Check the terms, and that no option was given which the format could not honour."""
    n_qubits = contents.terms.n_qubits
    if options.root not in (None, 0) and not contents.has_roots:
        raise ValueError(f"root={options.root} was asked for, but the file holds one state")
    if options.n_qubits not in (None, n_qubits):
        raise ValueError(
            f"the file's rows have {n_qubits} qubits, but n_qubits is {options.n_qubits}"
        )
    if contents.determinants and options.bit_order != "big":
        raise ValueError("the file holds determinants, orbital 0 first: bit_order does not apply")
    if not contents.determinants and options.spin_order != "blocked":
        raise ValueError(
            "the file holds qubit bit strings, not determinants: spin_order does not apply"
        )

    rows, amplitudes, norm = normalise(contents.terms)
    if contents.doubt is not None and (message := contents.doubt(contents.terms, norm)):
        warnings.warn(message, stacklevel=4)
    if contents.saved_norm is not None:
        if abs(norm - 1) > 1e-9 or len(rows) != len(contents.terms.rows):
            raise ValueError("the saved amplitudes are not normalised: the file is damaged")
        amplitudes = np.ascontiguousarray(contents.terms.amplitudes, amplitudes.dtype)
        norm = contents.saved_norm
    if options.cutoff:
        kept = above_cutoff(amplitudes * norm, options.cutoff)
        rows, amplitudes, share = normalise(Terms(n_qubits, rows[kept], amplitudes[kept]))
        norm *= share
    if contents.determinants:
        conventions = f"determinants with blocked signs, put in {options.spin_order} spin order"
    else:
        side = "leftmost" if (contents.bit_order or options.bit_order) == "big" else "rightmost"
        conventions = f"bit strings with qubit 0 {side}"
    return LoadedFile(n_qubits, rows, amplitudes, norm, contents.label, conventions)
