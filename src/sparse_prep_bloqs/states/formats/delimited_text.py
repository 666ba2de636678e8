"""Tables in text: the delimiter, the title and the header. `cell_reader` reads the cells."""

import contextlib
import csv
import re
from collections.abc import Iterator

from sparse_prep_bloqs._util.checks import quote

from .decoding.input_file import InputFile
from .decoding.text_lines import PAIR, is_comment, is_number, without_remark
from .format_interface import Contents, FileFormat, LoadOptions
from .tabular.basis_keys import bare_key, is_key, is_mangled_key
from .tabular.cell_reader import Row, doubt_counts, read_rows
from .tabular.column_layout import KEY_ROLES, layout_of, role_of

_DELIMITERS = ("\t", ";", " ", ",", ":", "|")
_SPACED_COMPLEX = re.compile(r"(?<=[\d.])\s+([+-])\s+(?=[\d.][\d.eEdD+-]*[ijIJ])")
_TWO_WORD_NAMES = re.compile(
    r"\b(bit|basis|ci|real|imag\w*) (?=string|state|coef|part)", re.IGNORECASE
)


def _split(line: str, delimiter: str) -> list[str]:
    """The cells of a line, less any empty ones at its end."""
    line = without_remark(line)
    if ("(" in line and "j)" not in line) or "[" in line:
        line = PAIR.sub(lambda pair: f"{pair[1]}+{pair[2]}j", line).replace("++", "+")
    if delimiter == " ":
        if " + " in line or " - " in line:
            line = _SPACED_COMPLEX.sub(r"\1", line)
        return line.replace('"', "").split()
    cells = line.split(delimiter)
    if '"' in line:
        if any(cell.count('"') % 2 for cell in cells):  # a delimiter within quotes
            with contextlib.suppress(csv.Error):
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        else:
            cells = line.replace('"', "").split(delimiter)
    cells = list(map(str.strip, cells))
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _data_score(cells: list[str]) -> int:
    """2 if the cells are a basis state and numbers, 1 if they hold those among others, else 0."""
    filled = [cell for cell in cells if cell]
    keys = [is_key(cell) or is_mangled_key(cell) for cell in filled]
    numbers = list(map(is_number, filled))
    either = sum(key or number for key, number in zip(keys, numbers, strict=True))
    if not (any(keys) and any(numbers) and either >= 2):
        return 0
    return 2 if either == len(filled) else 1


def _is_header(cells: list[str]) -> bool:
    roles = {role_of(cell) for cell in cells} - {None}
    return len(cells) > 1 and bool(roles) and not any(map(is_number, cells))


def _may_be_a_row(line: str, cells: list[str], first: list[str]) -> bool:
    if _data_score(cells[: len(first)]) == 2:
        return True
    keys = [bare_key(cell) for cell in first if is_key(cell) and len(bare_key(cell)) > 1]
    alphabet = set("01") if set("".join(keys)) <= set("01") else set("0123456789abudABUD")
    widths = set(map(len, keys))
    if any(len(key) in widths and set(key) <= alphabet for key in map(bare_key, cells)):
        return True
    has_words = re.search(r"[^\W\d_]{3}", re.sub(r"[abud]{3,}", "", line, flags=re.IGNORECASE))
    return bool(re.search(r"\d", line)) and not has_words


def _is_unmatched_header(line: str, first: list[str]) -> bool:
    """Whether the line just above the rows names columns that would be misread without it."""
    roles = [role_of(word) for word in re.findall(r"[A-Za-z]{2,}", line) if word.lower() != "norm"]
    if {"polar", "derived", "imag"} & set(roles):
        return bool(set(roles) & {*KEY_ROLES, "amplitude", "real"})
    return len(first) > 2 and bool(roles) and roles[0] in (*KEY_ROLES, "amplitude")


def _header(above: list[tuple[int, str]], delimiter: str, first: list[str]) -> list[str] | None:
    """The header among the lines above the first row. Without one, they must clearly be titles."""
    for number, line in reversed(above):
        cells = _split(_TWO_WORD_NAMES.sub(r"\1_", re.sub(r"^\s*[#%!]+ ?", "", line)), delimiter)
        if _is_header(cells) and len(cells) >= len(first):
            if len(cells) == len(first) or delimiter != " ":
                return cells
        elif _is_header(cells) and len(cells) == len(first) - 1 and first[0] in ("0", "1"):
            return ["row", *cells]  # pandas and R print no name above their row numbers
        if not is_comment(line) and _may_be_a_row(line, cells, first):
            raise ValueError(f"line {number} is neither a title nor a whole row: {quote(line)}")
        if number == above[-1][0] and _is_unmatched_header(line, first):
            raise ValueError(
                f"the header on line {number} does not match the rows' {len(first)} cells: "
                "give each column a name of one word"
            )
        only_words = re.search(r"[^\W\d]", line) and not any(map(is_number, cells))
        if only_words and len(cells) == len(first) and delimiter != " " and not is_comment(line):
            return cells
    return None


def _without_column_numbers(lines: list[tuple[int, str]]) -> list[tuple[int, str]]:
    """Drop the header 0,1 that pandas writes above unnamed columns, where it cannot be a term."""
    if len(lines) < 2 or not re.fullmatch(r",0|,?0,1(,2)?", lines[0][1]):
        return lines
    below = lines[1][1].split(",")[0]
    if lines[0][1].startswith(",") or re.fullmatch(r"0[01]+|[02ab]*[ab][02ab]*", below):
        return lines[1:]
    if len(lines) > 2 or below != "1":
        raise ValueError(f"line {lines[0][0]} may be a term, or numbered columns: name the columns")
    return lines


def _first_row(
    lines: list[tuple[int, str]], scores: list[int], delimiter: str
) -> tuple[int, list[str]]:
    """A title may hold numbers, so a line with other text is a row only below a header."""
    below_header = False
    for (number, line), score in zip(lines, scores, strict=True):
        cells = _split(line, delimiter)
        if score == max(scores) or (score and below_header):
            return number, cells
        below_header = below_header or (_is_header(cells) and delimiter != " ")
    raise AssertionError("some line has the highest score")


def _read(file: InputFile, options: LoadOptions) -> Contents:
    text = file.text
    written = [(number, line) for number, line in text.head if not is_comment(line)]
    lines = _without_column_numbers(written)
    scores = {d: [_data_score(_split(line, d)) for _, line in lines] for d in _DELIMITERS}
    delimiter = max(_DELIMITERS, key=lambda d: sum(scores[d]))
    if not any(scores[delimiter]):
        raise ValueError("no terms found: no line holds a basis state and an amplitude")
    start, first = _first_row(lines, scores[delimiter], delimiter)
    above = [
        (n, line) for n, line in text.head if n < start and (n, line) not in written[: -len(lines)]
    ]
    header = _header(above, delimiter, first)

    def rows(source: Iterator[tuple[int, str]]) -> Iterator[Row]:
        for number, line in source:
            if number >= start and not is_comment(line) and (cells := _split(line, delimiter)):
                yield number, cells

    layout = layout_of(header, [cells for _, cells in rows(iter(text.head))])
    terms, determinants = read_rows(rows(text.lines()), layout, options, "line")
    return Contents(terms, "table", determinants, doubt=doubt_counts)


TABLE = FileFormat("table", lambda file: file.is_text, _read)
