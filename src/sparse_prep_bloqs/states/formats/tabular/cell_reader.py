"""Reading the rows of a table whose layout is known, a chunk of each column at a time."""

import itertools
import re
from collections.abc import Iterable

import numpy as np

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs._util.checks import quote
from sparse_prep_bloqs._util.messages import argument, warn
from sparse_prep_bloqs.states.formats.decoding.number_spelling import (
    PAIR,
    parse_number,
    parse_simple_numbers,
)
from sparse_prep_bloqs.states.formats.format_interface import Contents, LoadOptions
from sparse_prep_bloqs.states.terms import NO_TERMS

from .basis_keys import SPIN_PAIR, bare_key, key_terms, spin_pair_terms
from .cell_splitting import Row
from .column_layout import Layout
from .find_amplitudes import AmplitudeColumns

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
    rows: Iterable[Row], layout: Layout, options: LoadOptions, label: str, unit: str
) -> Contents:
    """The terms of a file whose format has this `label`. Errors name the `unit`: line or entry."""
    parts, amplitudes = _read_cells(rows, layout, unit)
    if layout.amplitudes.is_guess:
        amplitudes, columns = _parts_or_roots(amplitudes, layout.amplitudes, options)
        layout = layout._replace(amplitudes=columns)
    if (kind := layout.basis.kind) == SPIN_PAIR:
        terms = spin_pair_terms(parts[0], parts[1], amplitudes, options)
    else:
        keys = parts[0] if len(parts) == 1 else _joined(parts)
        terms, kind = key_terms(keys, amplitudes, kind, options)
    _warn_if_counts(amplitudes)
    return Contents(
        terms,
        label,
        determinants=kind in ("determinant", SPIN_PAIR),
        bit_order=options.bit_order if kind == SPIN_PAIR else None,
        root=layout.amplitudes.root,
        columns=layout.as_choice(kind),
        passed_over=layout.passed_over(),
    )


def _read_cells(rows: Iterable[Row], layout: Layout, unit: str) -> tuple[list[list[str]], Array]:
    """The cells of each column of the basis states, and the amplitudes."""
    parts: list[list[str]] = [[] for _ in layout.basis.columns]
    amplitudes, numbers, remaining = [], _Numbers(unit), iter(rows)
    widths = range(max(column.position for column in layout.taken()) + 1, len(layout.columns) + 1)
    while chunk := list(itertools.islice(remaining, _CHUNK)):
        for number, cells in chunk:
            if len(cells) not in widths:
                raise ValueError(
                    f"{unit} {number}: expected {widths[-1]} cells, but found {quote(cells)}"
                )
        values = numbers.read(chunk, layout.amplitudes.real.position)
        if layout.amplitudes.imag is not None:
            imag = numbers.read(chunk, layout.amplitudes.imag.position)
            if len(odd := np.flatnonzero((values.imag != 0) | (imag.imag != 0))):
                raise ValueError(f"{unit} {chunk[odd[0]][0]}: a real or imaginary part is complex")
            values.imag = imag.real
        amplitudes.append(values)
        for part, column in zip(parts, layout.basis.columns, strict=True):
            keys = [cells[column.position] for _, cells in chunk]
            part += keys if "".join(keys).encode().isalnum() else map(bare_key, keys)
    if not amplitudes:
        raise ValueError(NO_TERMS)
    numbers.check_marks()
    return parts, np.concatenate(amplitudes)


def _joined(parts: list[list[str]]) -> list[str]:
    for part in parts:
        if len(set(map(len, part))) > 1:
            short, long = min(part, key=len), max(part, key=len)
            raise ValueError(
                f"a part of the basis states has unequal widths ({quote(short)}, {quote(long)}). "
                "If it has lost leading zeros, save its column as text"
            )
    return list(map("".join, zip(*parts, strict=True)))


def _parts_or_roots(
    values: Array, columns: AmplitudeColumns, options: LoadOptions
) -> tuple[Array, AmplitudeColumns]:
    """Two unnamed columns are a real and an imaginary part, unless `root` picks one of them.

    Only their norms can tell. The parts of a state have a weight of 1 together, and two roots have
    it each, or nearly so if the small terms were not printed.
    """
    first, second = values.real, values.imag
    with np.errstate(all="ignore"):
        weights, overlap = [float(x @ x) for x in (first, second)], abs(first @ second)
    is_one_state = abs(sum(weights) - 1) < 0.01
    one_is_whole = any(abs(weight - 1) < 0.01 for weight in weights)
    both_nearly = all(0.5 < weight < 1.01 for weight in weights) and overlap < 0.25
    look_like_roots = sum(weights) > 1.05 and (one_is_whole or both_nearly)
    pair = [column for column in (columns.real, columns.imag) if column is not None]
    if options.root is not None and not is_one_state and (options.root or look_like_roots):
        root = options.chosen_root(range(2), "the table")
        return (first, second)[root], AmplitudeColumns(pair[root], root=root)
    if look_like_roots or (options.root is not None and not is_one_state and second.any()):
        likelier = pair[abs(weights[1] - 1) < abs(weights[0] - 1) - 0.01]
        warn(
            "the two columns of numbers are read as real and imaginary parts, but their squared "
            f"norms are {weights[0]:.3g} and {weights[1]:.3g}. If each is a state, choose one with "
            f"{argument('root')}, or with {argument('columns', {'amplitude': likelier.label})}; "
            "if they are parts, name them 'real' and 'imag'"
        )
    return values, columns


def _warn_if_counts(values: Array) -> None:
    if values.real.max() >= _MANY_SHOTS and (values == np.abs(np.rint(values.real))).all():
        warn(
            "all values are positive integers; they are read as amplitudes, so take square roots "
            "first if they are counts"
        )
