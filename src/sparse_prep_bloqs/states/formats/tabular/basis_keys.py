"""Telling bit strings, determinants and integers apart in a file's column of basis states."""

import re

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs.states.chemistry.determinants import determinant_terms
from sparse_prep_bloqs.states.formats.format_interface import LoadOptions
from sparse_prep_bloqs.states.terms import Terms, pack_basis

_KEY = re.compile(r"[0-9abud+-]+|0x[0-9a-f]+", re.IGNORECASE)
_SPREADSHEET_NUMBER = re.compile(r"\d+[.,]\d+(e\+?\d+)?|\de\+?\d+", re.IGNORECASE)
_MAX_DECIMAL_DIGITS = 4000  # Python's own limit is near


def bare_key(cell: str) -> str:
    """A basis state without its ket, its quotes, or the spaces that group it."""
    return cell if cell.isalnum() else "".join(cell.strip(" \t|>=\"'").replace("_", "").split())


def is_key(cell: str) -> bool:
    key = bare_key(cell)
    return bool(_KEY.fullmatch(key)) and not re.fullmatch(r"[+-]\d+|\d+d[+-]\d+|-+", key, re.I)


def is_mangled_key(cell: str) -> bool:
    return bool(_SPREADSHEET_NUMBER.fullmatch(cell))


def key_terms(
    keys: list[str], amplitudes: Array, hint: str | None, options: LoadOptions
) -> tuple[Terms, bool]:
    """The terms, and whether the keys were determinants.

    Args:
        hint: "bits", "determinant" or "integer", if the file says which its keys are.
    """
    kind = _kind(keys, hint, options.n_qubits)
    if kind == "determinant":
        return determinant_terms(keys, amplitudes, options.spin_order, "blocked"), True
    basis: list[str] | list[int] = keys
    if kind == "integer":
        basis = [_integer(key) for key in keys]
    elif kind == "prefixed":
        basis = [key[2:] for key in keys]
        if options.n_qubits is not None:
            basis = [key.zfill(options.n_qubits) for key in basis]
    elif len(set(map(len, keys))) > 1 and all(key == "0" or key[:1] == "1" for key in keys):
        short, long = min(keys, key=len), max(keys, key=len)
        raise ValueError(
            f"the bit strings have unequal widths ({quote(short)}, {quote(long)}) and none starts "
            "with 0: they have lost their leading zeros. Save the column as text"
        )
    return Terms(*pack_basis(basis, options.n_qubits, options.bit_order), amplitudes), False


def _integer(key: str) -> int:
    if re.fullmatch(r"0x[0-9a-f]+", key, re.IGNORECASE):
        return int(key, 16)
    if not re.fullmatch(rf"-?[0-9]{{1,{_MAX_DECIMAL_DIGITS}}}", key):
        raise ValueError(f"key {quote(key)} is not an integer")
    return int(key)


def _kind(keys: list[str], hint: str | None, n_qubits: int | None) -> str:
    joined = "".join(keys).encode("ascii", "replace")

    def only(alphabet: bytes) -> bool:
        return not joined.translate(None, alphabet)

    if only(b"01"):
        if hint == "integer" and any(len(key) > 1 and key[0] == "0" for key in keys):
            return "bits"
        if hint == "determinant" and only(b"0"):
            return hint
        return "integer" if hint == "integer" else "bits"
    if only(b"01b") and b"1" in joined and all(key.startswith("0b") for key in keys):
        return "prefixed"
    if mangled := next((key for key in keys if not key.isalnum() and is_mangled_key(key)), None):
        raise ValueError(
            f"basis state {quote(mangled)} has been saved as a number, which loses digits and "
            "leading zeros. Save the column as text"
        )
    if hint == "integer" or keys[0].lower().startswith("0x"):
        return "integer"
    if only(b"02abudABUD+-") or hint == "determinant":
        if not only(b"02") or hint == "determinant":
            return "determinant"
        if n_qubits is not None and any(2 * len(key) != n_qubits for key in keys):
            return "integer"
        if n_qubits is None and len({key.count("2") for key in keys}) == 1 < len(keys[0]):
            return "determinant"  # closed shells with one electron count
        raise ValueError(
            f"keys such as {quote(keys[0])} could be determinants or integers: "
            "name the column 'determinant' or 'index'"
        )
    # Digits other than 0 and 1 are integers only in a column that is not zero-padded bits.
    padded = any(len(key) > 1 and key[0] == "0" for key in keys)
    return "integer" if only(b"0123456789") and hint != "bits" and not padded else "bits"
