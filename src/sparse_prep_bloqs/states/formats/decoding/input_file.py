"""A file as the formats see it."""

import stat
from functools import cached_property
from pathlib import Path

from sparse_prep_bloqs._util.checks import MAX_FILE_BYTES

from .text_lines import TextFile, encoding_of

_OTHER_KINDS = {
    b"\x93NUMPY": "a .npy array: pass np.load(path) to SparseState.from_vector",
    b"\x1f\x8b\x08": "gzip-compressed: unpack it first",
    b"\x89HDF": "HDF5: read its arrays and use a SparseState.from_* method",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded",
    b"\x80\x05\x95": "a pickle, which is never loaded",
}


class InputFile:
    """A regular file of a size that may be read.

    Attributes:
        start: Its first bytes, by which most formats know it.
    """

    def __init__(self, path: Path) -> None:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise ValueError("not a regular file")
        if status.st_size > MAX_FILE_BYTES:
            raise ValueError(
                f"{status.st_size:,} bytes exceed the limit of {MAX_FILE_BYTES >> 30} GiB"
            )
        self.path, self.size = path, status.st_size
        with path.open("rb") as file:
            self.start = file.read(4096)

    @property
    def is_text(self) -> bool:
        return encoding_of(self.start) is not None and self.other_kind is None

    @property
    def other_kind(self) -> str | None:
        """What the file is, if it is of a well-known kind that is not read."""
        return next((v for magic, v in _OTHER_KINDS.items() if self.start.startswith(magic)), None)

    @cached_property
    def text(self) -> TextFile:
        text = TextFile(self.path, encoding_of(self.start) or "utf-8")
        if not text.head:
            raise ValueError("the file is empty: it has no terms")
        return text
