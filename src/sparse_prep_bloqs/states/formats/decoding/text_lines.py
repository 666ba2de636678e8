"""Text as people save it: encodings, line ends, and the ways to write a number."""

import codecs
import functools
import itertools
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from sparse_prep_bloqs._util.checks import quote

_HEAD_LINES = 300
_BLOCK = 2**20
MAX_LINE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")
_REMARK = re.compile(r"(?<=\S) +# ")
_PLAIN = str.maketrans("−–⟩〉“”‘’", "-->>\"\"''", "\ufeff\u200b\u200e\u200f")

REAL = r"[+-]?+[0-9.]++(?:[eEdD][+-]?+[0-9]++)?+"
PAIR = re.compile(rf"[(\[]\s*({REAL})\s*,\s*({REAL})\s*[)\]]")
_BRACKETED_REAL = re.compile(rf"\(\s*{REAL}\s*\)")
_NUMBER_SPELLING = str.maketrans("dDiIJ,", "eejjj.", "*")
_SPACED_SIGN = re.compile(r"\s*([+-])\s*")


def encoding_of(start: bytes) -> str | None:
    """The encoding that a file's first bytes show, or None if it is not text."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    if b"\0" not in start:
        return "utf-8"
    even, odd = start[:8:2], start[1:8:2]
    if all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if odd and all(odd) and not any(even) else None


def plain(text: str) -> str:
    """Typographic signs, quotes, spaces and digits as their ASCII forms."""
    return text if text.isascii() else _NOT_ASCII.sub(lambda match: _plain_form(match[0]), text)


@functools.lru_cache(maxsize=1024)
def _plain_form(character: str) -> str:
    if unicodedata.category(character) == "No":
        return "?"  # a superscript would turn into a digit, and so change a number
    return unicodedata.normalize("NFKC", character).translate(_PLAIN)


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//", "!", "```"))


def without_remark(line: str) -> str:
    """A row without the comment that ends it."""
    return _REMARK.split(line, maxsplit=1)[0] if "#" in line else line


class TextFile:
    """Lines are read afresh on each pass, so that a large file is never held whole.

    Bytes that are not valid in the encoding become U+FFFD. That is harmless in a title, and makes
    any number or bit string an error.
    """

    def __init__(self, path: Path, encoding: str) -> None:
        self._path, self._encoding = path, encoding
        self.head = list(itertools.islice(self.lines(), _HEAD_LINES))

    def check_head(self) -> None:
        for number, line in self.head:
            if len(line) > MAX_LINE:
                raise ValueError(f"line {number} exceeds the limit of {MAX_LINE:,} characters")

    def _blocks(self) -> Iterator[str]:
        with self._path.open(encoding=self._encoding, errors="replace") as file:
            while block := file.read(_BLOCK):
                yield block + file.readline()

    def mentions(self, text: str) -> bool:
        return any(text in block for block in self._blocks())

    def lines(self) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers."""
        first = 1
        for block in self._blocks():
            lines = plain(block).rstrip("\x1a").split("\n")
            yield from ((number, line) for number, line in enumerate(lines, first) if line.strip())
            first += len(lines) - 1

    def without_comments(self) -> str:
        """The whole text, with its line numbers kept."""
        with self._path.open(encoding=self._encoding, errors="replace") as file:
            text = "".join("\n" if is_comment(line.lstrip("\ufeff")) else line for line in file)
        return text.lstrip("\ufeff").rstrip("\x1a")


def parse_number(text: str) -> complex:
    """A number such as 0.5, 0,5, 1.0D-03, 0.1+0.2i or (0.1,0.2)."""
    if text[:1] == "(" and _BRACKETED_REAL.fullmatch(text):
        raise ValueError(f"{quote(text)} may be an accountant's negative number: use a sign")
    try:
        if "_" not in text:
            return complex(text)
    except ValueError:
        pass
    try:
        if pair := PAIR.fullmatch(text.strip()):
            return complex(*(float(part.translate(_NUMBER_SPELLING)) for part in pair.groups()))
        if "_" not in text:
            joined = _SPACED_SIGN.sub(r"\1", " ".join(text.split()))
            return complex(joined.translate(_NUMBER_SPELLING).replace("+-", "-"))
    except ValueError:
        pass
    raise ValueError(f"{quote(text)} is not a number")


def parse_simple_numbers(cells: list[str]) -> list[complex] | None:
    """Many numbers at once; None if any of them needs `parse_number`, or is none."""
    joined = "\n".join(cells)
    if "_" in joined or "[" in joined or joined.count("(") > joined.count("j)"):
        return None
    try:
        values = list(
            map(complex, joined.translate(_NUMBER_SPELLING).replace("+-", "-").split("\n"))
        )
    except ValueError:
        return None
    return values if len(values) == len(cells) else None


def is_number(text: str) -> bool:
    try:
        parse_number(text)
    except ValueError:
        return False
    return any(character.isdigit() for character in text) or text.lower() in ("nan", "inf")
