"""The Dice program's `dets.bin`, its lists of determinants, and its logs."""

import re
import struct
from pathlib import Path

import numpy as np

from sparse_prep_bloqs._util.checks import MAX_QUBITS, check_size, quote
from sparse_prep_bloqs.states.fermions import determinant_terms, occupation_terms, occupations_of

from .decoding.text_lines import TextFile, is_comment, parse_number
from .format_interface import Contents, Options

LOG = "Dice log"
_HEADER = struct.Struct("<ii")
_STATE = re.compile(r"\s*State\s*:\s*(\d{1,9})\s*", re.IGNORECASE)
_ROW = re.compile(
    r"\s*(?:(?P<index>\d{1,12})\s+(?=[(+-]|\d*[.,]|\d+[eEdD]))?"
    r"(?:(?P<complex>\([^()]*\))(?:\s+\d\S+)?|(?P<real>[+-]?[\d.][\d.,eEdD+-]*))"
    r"(?P<orbitals>(?:\s+[02abudABUD+-]){2,}+)\s*(?:#.*)?"
)


def is_whole_binary(start: bytes, size: int) -> bool:
    if len(start) < _HEADER.size:
        return False
    count, orbitals = _HEADER.unpack_from(start)
    return count > 0 and orbitals > 0 and size == _HEADER.size + count * (8 + orbitals)


def binary_fault(start: bytes, size: int) -> str:
    """Why a file that is neither text nor .npz is not a `dets.bin` either."""
    if len(start) < _HEADER.size:
        return "the file is not text, and is cut off before the end of a dets.bin header"
    count, orbitals = _HEADER.unpack_from(start)
    if not 0 < 2 * orbitals <= MAX_QUBITS:
        return "the file is neither text, nor .npz, nor Dice's dets.bin"
    if count == 0:
        return "the dets.bin header says that it has no terms"
    count %= 2**32
    return (
        f"the dets.bin header promises {count:,} rows of {orbitals} orbitals, or "
        f"{_HEADER.size + count * (8 + orbitals):,} bytes, but the file has {size:,}: "
        "it is cut off or damaged"
    )


def read_binary(path: Path, options: Options) -> Contents:
    with path.open("rb") as file:
        count, orbitals = _HEADER.unpack(file.read(_HEADER.size))
        check_size(2 * orbitals, count)
        rows = np.fromfile(file, [("amplitude", "<f8"), ("orbitals", "u1", (orbitals,))], count)
    terms = occupation_terms(
        occupations_of(rows["orbitals"]), rows["amplitude"], options.spin_order
    )
    return Contents(terms, "Dice dets.bin", True)


class _Rows:
    """Rows of `[index] coefficient 2 2 a b 0 ...`, gathered line by line."""

    def __init__(self) -> None:
        self.determinants: list[str] = []
        self.amplitudes: list[complex] = []

    def add(self, number: int, row: re.Match[str]) -> None:
        try:
            self.amplitudes.append(parse_number(row["complex"] or row["real"]))
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
        self.determinants.append("".join(row["orbitals"].split()))

    def contents(self, name: str, options: Options) -> Contents:
        terms = determinant_terms(self.determinants, self.amplitudes, options.spin_order, "blocked")
        return Contents(terms, name, True)


def _not_a_row(number: int, line: str) -> ValueError:
    return ValueError(f"line {number} is not a coefficient and its orbitals: {quote(line.strip())}")


def read_list(text: TextFile, options: Options) -> Contents | None:
    """None if the file is not such a list. Only lines with words may stand above it."""
    first = next(((n, row) for n, line in text.head if (row := _ROW.fullmatch(line))), None)
    if (
        first is None
        or (first[1]["real"] or ".").isdigit()
        and len(first[1]["orbitals"].split()) < 3
    ):
        return None  # "0101 2 0" is a bit string with a real and an imaginary part
    rows = _Rows()
    for number, line in text.lines():
        if row := _ROW.fullmatch(line):
            rows.add(number, row)
        elif not is_comment(line) and (number > first[0] or not _is_title(line)):
            raise _not_a_row(number, line)
    return rows.contents("Dice list", options)


def _is_title(line: str) -> bool:
    return bool(re.search(r"[A-Za-z]{3}", line)) and not re.search(r"(\s+[02ab]){2}(\s|$)", line)


def read_log(text: TextFile, options: Options) -> Contents | None:
    """None if no `State :` line is followed by determinants."""
    if not text.mentions(":"):
        return None
    states: dict[int, _Rows] = {}
    root, rows = -1, None
    for number, line in text.lines():
        if ":" in line and (heading := _STATE.fullmatch(line)):
            root, rows = int(heading[1]), _Rows()
        elif rows is not None:
            index, _, remainder = line.strip().replace("\t", " ").partition(" ")
            row = _ROW.fullmatch(remainder) if index.isdigit() else None
            expected = index == str(len(rows.amplitudes))
            if row and expected:
                if states.setdefault(root, rows) is not rows:
                    raise ValueError(f"line {number}: the log prints state {root} twice; keep one")
                rows.add(number, row)
            elif (rows.amplitudes or index.isdigit()) and (row or _looks_like_a_row(line)):
                raise ValueError(
                    f"line {number} should be row {len(rows.amplitudes)} of state {root}, "
                    f"but is {quote(line.strip())}"
                )
    if not states:
        return None
    if options.root is None and len(states) > 1:
        raise ValueError(f"the log holds the states {sorted(states)}: choose one with root")
    chosen = min(states) if options.root is None else options.root
    if chosen not in states:
        raise ValueError(f"the log holds the states {sorted(states)}, not root {chosen}")
    return states[chosen].contents(LOG, options)


def _looks_like_a_row(line: str) -> bool:
    """A damaged row: three tokens in a row that are orbitals."""
    return bool(re.search(r"\s[02ab]\s+[02ab]\s+[02ab](\s|$)", line))
