"""Reading the rows of a table whose layout is known, a chunk of each column at a time."""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs.states.formats.decoding.text_lines import (
    PAIR,
    parse_number,
    parse_simple_numbers,
)
from sparse_prep_bloqs.states.formats.format_interface import LoadOptions
from sparse_prep_bloqs.states.terms import NO_TERMS, Terms

from .basis_keys import bare_key, key_terms
from .column_layout import Layout

Row = tuple[int, list[str]]  # a line or entry number, and its cells

_CHUNK = 256
_MANY_SHOTS = 50
_MAY_GROUP_THOUSANDS = re.compile(r"-?[1-9]\d{0,2},\d{3}")


class _Numbers:
    """Parses columns of numbers, and keeps an example of each decimal mark that they use."""

    def __init__(self, unit: str) -> None:
        self._unit = unit
        self._marks: dict[str, str] = {}

    def read(self, chunk: list[Row], column: int) -> Array:
        cells = [row[column] for _, row in chunk]
        values = parse_simple_numbers(cells)
        if values is None:
            values = []
            for (number, _), cell in zip(chunk, cells, strict=True):
                try:
                    values.append(parse_number(cell))
                except ValueError as error:
                    raise ValueError(f"{self._unit} {number}: {error}") from None
        if point := next((cell for cell in cells if "." in cell), None):
            self._marks["point"] = point
        if "comma" not in self._marks:
            for cell in [cell for cell in cells if "," in cell and not PAIR.fullmatch(cell)]:
                self._marks["grouped" if _MAY_GROUP_THOUSANDS.fullmatch(cell) else "comma"] = cell
        return np.array(values)

    def check_marks(self) -> None:
        comma, point, grouped = map(self._marks.get, ("comma", "point", "grouped"))
        if comma and point:
            raise ValueError(f"{comma!r} and {point!r} have different decimal marks")
        if grouped and not comma:
            raise ValueError(f"the comma of {grouped!r} may mark thousands or decimals")


def read_rows(
    rows: Iterable[Row], layout: Layout, options: LoadOptions, unit: str
) -> tuple[Terms, bool]:
    """The terms, and whether they were determinants. Errors name the `unit`: line or entry."""
    keys: list[str] = []
    amplitudes, numbers, remaining = [], _Numbers(unit), iter(rows)
    widths = range(max(layout.key, layout.real, layout.imag or 0) + 1, layout.n_columns + 1)
    while chunk := list(itertools.islice(remaining, _CHUNK)):
        for number, cells in chunk:
            if len(cells) not in widths:
                raise ValueError(
                    f"{unit} {number}: expected {layout.n_columns} cells, but found {quote(cells)}"
                )
        values = numbers.read(chunk, layout.real)
        if layout.imag is not None:
            imag = numbers.read(chunk, layout.imag)
            if len(odd := np.flatnonzero((values.imag != 0) | (imag.imag != 0))):
                raise ValueError(f"{unit} {chunk[odd[0]][0]}: a real or imaginary part is complex")
            values.imag = imag.real
        amplitudes.append(values)
        keys += [bare_key(cells[layout.key]) for _, cells in chunk]
    if not keys:
        raise ValueError(NO_TERMS)
    numbers.check_marks()
    return key_terms(keys, np.concatenate(amplitudes), layout.hint, options)


def doubt_counts(terms: Terms, norm: float) -> str | None:
    values = np.asarray(terms.amplitudes)
    if values.real.max() < _MANY_SHOTS or (values != np.abs(np.rint(values.real))).any():
        return None
    return (
        "all values are positive integers; they are read as amplitudes, so take square roots "
        "first if they are counts"
    )
