"""Reading states from files, with the format told from the content; and writing them."""

import os
import stat
import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.checks import MAX_FILE_BYTES
from sparse_prep_bloqs.states.terms import Terms, above_cutoff, normalise

from .formats import delimited_text, dice_output, json_terms, npz_archive
from .formats.decoding.text_lines import MAX_LINE, TextFile, encoding_of
from .formats.format_interface import Contents, Options
from .formats.npz_archive import write

__all__ = ["Found", "Options", "read", "write"]

_LOW_WEIGHT = 0.999
_MANY_SHOTS = 50
_OTHER_FORMATS = {
    b"\x93NUMPY": "a .npy array: pass np.load(path) to SparseState.from_vector",
    b"\x1f\x8b\x08": "gzip-compressed: unpack it first",
    b"\x89HDF": "HDF5: read its arrays and use a SparseState.from_* method",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded",
    b"\x80\x05\x95": "a pickle, which is never loaded",
}


class Found(NamedTuple):
    n_qubits: int
    rows: Array
    amplitudes: Array
    norm: float
    format: str
    conventions: str


def read(path: str | os.PathLike[str], options: Options) -> Found:
    options.check()
    try:
        return _finish(_contents(Path(path), options), options)
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def _contents(path: Path, options: Options) -> Contents:
    status = path.stat()
    if not stat.S_ISREG(status.st_mode):
        raise ValueError("not a regular file")
    if status.st_size > MAX_FILE_BYTES:
        raise ValueError(f"{status.st_size:,} bytes exceed the limit of {MAX_FILE_BYTES >> 30} GiB")
    with path.open("rb") as file:
        start = file.read(4096)
    if dice_output.is_whole_binary(start, status.st_size):
        return dice_output.read_binary(path, options)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return npz_archive.read(path, options)
    for magic, what in _OTHER_FORMATS.items():
        if start.startswith(magic):
            raise ValueError(f"the file is {what}")
    if (encoding := encoding_of(start)) is None:
        raise ValueError(dice_output.binary_fault(start, status.st_size))
    text = TextFile(path, encoding)
    if not text.head:
        raise ValueError("the file is empty: it has no terms")
    if json_terms.recognises(text):
        return json_terms.read(text, options)
    for number, line in text.head:
        if len(line) > MAX_LINE:
            raise ValueError(f"line {number} exceeds the limit of {MAX_LINE:,} characters")
    return (
        dice_output.read_log(text, options)
        or dice_output.read_list(text, options)
        or delimited_text.read(text, options)
    )


def _look_like_counts(values: Array) -> bool:
    return values.real.max() >= _MANY_SHOTS and bool((values == np.abs(np.rint(values.real))).all())


def _finish(contents: Contents, options: Options) -> Found:
    """Check the terms, and that no option was given which the format could not honour."""
    n_qubits = contents.terms.n_qubits
    if options.root not in (None, 0) and contents.format != dice_output.LOG:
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
    if contents.format == dice_output.LOG and norm * norm < _LOW_WEIGHT:
        warnings.warn(
            f"the log's {len(rows)} determinants have norm {norm:.4f}, so they are only part "
            "of the state: raise printbestdeterminants in Dice's input",
            stacklevel=4,
        )
    if contents.format in ("table", "JSON") and _look_like_counts(contents.terms.amplitudes):
        warnings.warn(
            "all values are positive integers; they are read as amplitudes, so take square roots "
            "first if they are counts",
            stacklevel=4,
        )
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
    return Found(n_qubits, rows, amplitudes, norm, contents.format, conventions)
