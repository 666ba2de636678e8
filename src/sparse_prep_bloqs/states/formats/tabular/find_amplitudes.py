"""Which columns of a table hold the amplitudes, once those of the basis states are known."""

import cmath
import math
import re
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs._util.messages import argument
from sparse_prep_bloqs.states.formats.decoding.number_spelling import is_number, parse_number
from sparse_prep_bloqs.states.formats.format_interface import LoadOptions

from .cell_splitting import is_note
from .column_names import BASIS_ROLES, VALUE_ROLES, Column, advice, competing, hint_of

_PADDED = re.compile(r"0[01]+")
_BITS_AS_FLOAT = re.compile(r"([01]+)[.,]0+")
_NUMBERED = re.compile(r"(\D*?)[\W_]*(\d{1,9})\W*")


class AmplitudeColumns(NamedTuple):
    """The amplitudes, or their real and imaginary parts.

    Attributes:
        root: Given if `real` was chosen among a column for each root.
        is_guess: Whether two unnamed columns were taken for the two parts. They might be roots.
    """

    real: Column
    imag: Column | None = None
    root: int | None = None
    is_guess: bool = False


def find_amplitudes(columns: list[Column], basis: Column, options: LoadOptions) -> AmplitudeColumns:
    """`columns` are all but the basis states', of which `basis` is the first."""
    for column in columns:
        if column.role == "polar":
            raise ValueError(f"{column} is not read: give real and imag parts")
    if roots := _numbered_roots(columns, basis):
        root = options.chosen_root(roots, "the table", [c.name for c in roots.values()])
        return AmplitudeColumns(roots[root], root=root)
    real, imag = _by_name(columns)
    rest = [column for column in columns if column not in (real, imag)]
    unknown = _unknown_numbers(rest, basis, real is not None)
    for column in rest:
        is_text = not column.name and column.position > basis.position and column not in unknown
        if is_text and not all(map(is_note, column.cells)):
            raise _unclear(column, real)
    if real is not None:
        if unknown:
            raise _unclear(unknown[0], real)
        return AmplitudeColumns(real, imag)
    _check_unnamed(unknown, rest)
    if len(unknown) > 1:
        _check_not_bits(unknown[0], basis)
    if len(unknown) == 1:
        return AmplitudeColumns(unknown[0], imag)
    if imag is not None or any(column.name for column in (basis, *columns)):
        raise _unclear(unknown[1], unknown[0])
    if len(unknown) == 2:
        _check_parts(*unknown)
        return AmplitudeColumns(unknown[0], unknown[1], is_guess=True)
    if options.root is None:
        raise ValueError(
            f"it is not clear what the {len(unknown)} columns of numbers hold. If each is a state, "
            f"choose one with {argument('root')}; or else {advice('amplitude', unknown[0])}"
        )
    root = options.chosen_root(range(len(unknown)), "the table")
    return AmplitudeColumns(unknown[root], root=root)


def _unclear(column: Column, amplitude: Column | None) -> ValueError:
    return ValueError(f"it is not clear what {column} holds: {advice('amplitude', amplitude)}")


def _numbered_roots(columns: list[Column], basis: Column) -> dict[int, Column]:
    """Columns such as `root 0` and `root 1`, by number, if no other may be the amplitudes."""
    roots: dict[int, Column] = {}
    stems = set()
    for column in columns:
        match = _NUMBERED.fullmatch(column.name)
        if match and column.holds_numbers() and hint_of(match[1]) in (None, "amplitude", "basis"):
            stems.add(match[1].lower())
            if roots.setdefault(int(match[2]), column) is not column:
                return {}
    others = [column for column in columns if column not in roots.values()]
    has_rival = any(c.hint in VALUE_ROLES for c in others) or _unknown_numbers(others, basis, True)
    return roots if len(roots) > 1 and len(stems) == 1 and not has_rival else {}


def _by_name(columns: list[Column]) -> tuple[Column | None, Column | None]:
    """The columns named as the amplitude or its real part, and as its imaginary part."""
    named = {}
    for role in VALUE_ROLES:
        if len(found := [column for column in columns if column.role == role]) > 1:
            raise competing(found, role)
        named[role] = found[0] if found else None
    whole, real, imag = named.values()
    suggested = [column for column in columns if column.hint in VALUE_ROLES]
    if not (whole or real or imag) and sorted(str(c.hint) for c in suggested) == ["imag", "real"]:
        imag, real = sorted(suggested, key=lambda column: str(column.hint))  # each backs the other
    if whole and real and not _restates(whole, real, imag):
        raise competing([whole, real], "amplitude")
    return real or whole, imag


def _restates(whole: Column, real: Column, imag: Column | None) -> bool:
    """Whether a column of amplitudes holds just the number that two parts give, or its size."""
    imag_cells = ["0"] * len(real.cells) if imag is None else imag.cells
    for cells in zip(whole.cells, real.cells, imag_cells, strict=True):
        if all(map(is_number, cells)):
            value, x, y = map(parse_number, cells)
            forms = x + 1j * y, math.hypot(x.real, y.real)
            if not any(cmath.isclose(value, form, rel_tol=0.01, abs_tol=1e-3) for form in forms):
                return False
    return True


def _unknown_numbers(columns: list[Column], basis: Column, is_settled: bool) -> list[Column]:
    """The columns of numbers that are neither named as asides nor the numbers of the rows.

    Args:
        is_settled: Whether some other column is known to hold the amplitudes.
    """
    unknown = []
    for column in columns:
        is_row_label = column.position == 0 and not column.name and basis.hint in BASIS_ROLES[:3]
        is_about_basis = column.hint in BASIS_ROLES and (is_settled or column.holds_keys())
        is_free = column.role in (None, "alpha", "beta") and not (is_row_label or is_about_basis)
        if is_free and column.holds_numbers():
            unknown.append(column)
    if len(unknown) > (not is_settled) and unknown[0].position < basis.position:
        return unknown[unknown[0].counts_rows() :]
    return unknown


def _check_unnamed(unknown: list[Column], columns: list[Column]) -> None:
    """Refuse to take the first of `unknown` for the amplitudes if anything speaks against it."""
    derived = [column for column in columns if column.role == "derived"]
    if derived and not (unknown and unknown[0].hint in ("amplitude", "real")):
        raise ValueError(f"{derived[0]} does not give signed amplitudes: {advice('amplitude')}")
    if not unknown:
        raise ValueError(f"no column holds amplitudes: {advice('amplitude')}")
    first = unknown[0]
    begins_with_real = first.hint == "real" and first.name.lower().startswith("re")
    if first.hint == "imag" or begins_with_real:
        raise _unclear(first, first)  # real_time is a time, whereas ground_real is a real part
    padded = next(filter(_PADDED.fullmatch, first.cells), None)
    if len(unknown) > 1 and not "".join(first.cells).strip("01"):  # it may have lost its zeros
        padded = next((cell for cell in first.cells if len(cell) > 1), None)
    if padded and not first.name:
        raise ValueError(
            f"{quote(padded)} looks like a second bit string, but its column does not go with the "
            f"first: {advice('amplitude', unknown[-1])}"
        )


def _check_not_bits(column: Column, basis: Column) -> None:
    """Refuse numbers such as 1100.0 beside bit strings of that width: they are the other spin's."""
    matches = list(map(_BITS_AS_FLOAT.fullmatch, column.cells))
    widths = [len(match[1]) for match in matches if match]
    if not column.name and all(matches) and max(widths) == len(basis.keys[0]) > 1:
        raise ValueError(
            f"{quote(max(column.cells, key=len))} looks like a second bit string that was saved as "
            "a number: save its column as text, or name the columns"
        )


def _check_parts(first: Column, second: Column) -> None:
    """Refuse two unnamed columns that may be something other than real and imaginary parts."""
    cells = zip(first.cells, second.cells, strict=True)
    pairs = [(x, y) for x, y in cells if is_number(x) and is_number(y)]
    values = np.abs(np.array([(parse_number(x), parse_number(y)) for x, y in pairs]))
    if not pairs or not values[:, 1].any():
        return
    if all(x.lstrip("+-").isdigit() and re.fullmatch(r"\d+([eE][+-]?\d+)?", y) for x, y in pairs):
        raise ValueError(
            f"{pairs[0][0]},{pairs[0][1]} may be one number with a decimal comma: "
            f"{advice('amplitude', first)}"
        )
    if values[:, 0].any() and all(
        math.isclose(x * x, y, rel_tol=0.01, abs_tol=1e-6) for x, y in values.tolist()
    ):
        raise ValueError(
            "the last column may hold probabilities, or imaginary parts: "
            f"{advice('amplitude', first)}"
        )
