"""Which column of a table holds what: from the header's names, or else from the cells."""

import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs.states.formats.decoding.text_lines import is_number, parse_number

from .basis_keys import bare_key, is_key, is_mangled_key

# The first pattern that matches a word of a column's name gives its role.
_ROLES = {
    "polar": r"phases?|angles?|arg|signs?",
    "derived": r"prob\w*|p|weights?|counts?|shots|abs\w*|magnitudes?|modulus|norm|squared?|percent"
    r"|freq\w*|pop\w*",
    "imag": r"im|imag\w*",
    "real": r"re|real\w*",
    "amplitude": r"amp\w*|coe?f\w*|c|ci|values?",
    "determinant": r"dets?|determinants?",
    "integer": r"index|indices|idx|int|integers?|decimal",
    "bits": r"bits?|bitstrings?|binary",
    "key": r"basis|states?|kets?|keys?|strings?|conf\w*|occ\w*",
    "aside": r"rank|row|no|number|id|unnamed|notes?|comments?|labels?|energy|excitation",
}
KEY_ROLES = ("bits", "determinant", "key", "integer")
_PADDED = re.compile(r"0[01]+")
_ADVICE = "name the columns 'bitstring' or 'determinant', and 'amplitude' or 'real' and 'imag'"


@functools.lru_cache(maxsize=256)
def role_of(name: str) -> str | None:
    name = re.sub(r"probability.?(?=amplitude)", "", name, flags=re.IGNORECASE)
    if re.search(r"\|.*\||\^ ?2|\*\*2|\?|^(c|amp)2$", name, re.IGNORECASE):
        return "derived"
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower())
    for role, pattern in _ROLES.items():
        if any(re.fullmatch(pattern, word) for word in words):
            return role
    return None


class Layout(NamedTuple):
    key: int
    real: int
    imag: int | None
    n_columns: int
    hint: str | None = None


def layout_of(header: Sequence[str] | None, sample: Sequence[list[str]]) -> Layout:
    n_columns = max(len(sample[0]), len(header or ()))
    names = [*(header or ()), *[""] * n_columns][:n_columns]
    cells = [[row[i] if i < len(row) else "" for row in sample] for i in range(n_columns)]
    roles = [role_of(name) for name in names]

    def named(*wanted: str) -> int | None:
        for role in wanted:
            found = [i for i in range(n_columns) if roles[i] == role]
            if len(found) > 1:
                raise ValueError(
                    f"the columns {[names[i] for i in found]} have one meaning: keep one"
                )
            if found:
                return found[0]
        return None

    if "polar" in roles:
        raise ValueError(
            f"column {names[roles.index('polar')]!r} is not read: give real and imag parts"
        )
    key, real, imag = named(*KEY_ROLES), named("real", "amplitude"), named("imag")
    if real is None and "derived" in roles:
        name = names[roles.index("derived")]
        raise ValueError(f"column {name!r} does not give signed amplitudes: {_ADVICE}")
    if header and not names[0] and key is not None and roles[key] != "integer":
        roles[0] = "aside"  # pandas' row labels, in any order
    unknown = [i for i in range(n_columns) if roles[i] is None and any(cells[i])]
    if key is not None and roles[key] == "integer" and _counts_rows(cells[key]):
        others = [i for i in unknown if all(map(is_key, cells[i]))]
        key = None if others and (real is not None or len(unknown) > 1) else key
    if key is None:
        key = _key_column(unknown, cells)
    numeric = [i for i in unknown if i != key and any(map(is_number, cells[i]))]
    if (
        numeric
        and _counts_rows(cells[numeric[0]])
        and numeric[0] < key
        and len(numeric) > (real is None)
    ):
        numeric.pop(0)
    if real is None and numeric:
        real = numeric.pop(0)
        if imag is None and len(numeric) == 1 and not any(names):
            imag = numeric.pop()
            _check_parts(cells[real], cells[imag])
    if real is None:
        raise ValueError(f"no column holds amplitudes: {_ADVICE}")
    if not names[real] and (padded := next(filter(_PADDED.fullmatch, cells[real]), None)):
        raise ValueError(f"{padded!r} looks like a second bit string: join the two into one column")
    if strays := numeric or [
        i for i in unknown if not names[i] and i > key and i not in (real, imag)
    ]:
        raise ValueError(
            f"it is not clear what column {names[strays[0]] or strays[0] + 1!r} holds: {_ADVICE}"
        )
    return Layout(key, real, imag, n_columns, roles[key] if roles[key] != "key" else None)


def _counts_rows(cells: list[str]) -> bool:
    return any(cells == [str(i) for i in range(start, start + len(cells))] for start in (0, 1))


def _key_column(columns: list[int], cells: list[list[str]]) -> int:
    found = [i for i in columns if all(map(is_key, cells[i]))]
    found = found or [i for i in columns if is_key(cells[i][0])]
    for narrow in (
        lambda keys: len(set(keys)) == len(keys),
        lambda keys: not _counts_rows(keys),
        lambda keys: all(re.fullmatch(r"[01]+|[02abud]+", key, re.IGNORECASE) for key in keys),
        lambda keys: min(map(len, keys)) > 1,
        lambda keys: any(not key.isdigit() or key[0] == "0" for key in keys),
    ):
        found = [i for i in found if narrow([bare_key(cell) for cell in cells[i]])] or found
    if len(found) == 1:
        return found[0]
    if (
        not found
        and columns
        and is_mangled_key(cells[columns[0]][0])
        and "+" in cells[columns[0]][0]
    ):
        return columns[0]
    raise ValueError(f"it is not clear which column holds the basis states: {_ADVICE}")


def _check_parts(first: list[str], second: list[str]) -> None:
    """Refuse two unnamed columns that may be something other than real and imaginary parts."""
    pairs = [(x, y) for x, y in zip(first, second, strict=True) if is_number(x) and is_number(y)]
    values = np.abs(np.array([(parse_number(x), parse_number(y)) for x, y in pairs]))
    if not pairs or not values[:, 1].any():
        return
    if all(x.lstrip("+-").isdigit() and re.fullmatch(r"\d+([eE][+-]?\d+)?", y) for x, y in pairs):
        raise ValueError(
            f"{pairs[0][0]},{pairs[0][1]} may be one number with a decimal comma: {_ADVICE}"
        )
    if values[:, 0].any() and all(
        math.isclose(x * x, y, rel_tol=0.01, abs_tol=1e-6) for x, y in values.tolist()
    ):
        raise ValueError(f"the last column may hold probabilities, or imaginary parts: {_ADVICE}")
