"""Naming the files that people try and that are not read, so that the refusal can help."""

import re
import struct

HDF5_MAGIC = b"\x89HDF"

_KINDS = {
    HDF5_MAGIC: "HDF5 of another layout; read its arrays and use a SparseState.from_* method",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded",
    b"\x80\x05\x95": "a pickle, which is never loaded",
    b"\x1f\x8b\x08": "gzip within gzip; unpack it first",
    b"BZh91AY": "packed by bzip2; unpack it first",
    b"\xfd7zXZ": "packed by xz; unpack it first",
    b"\x28\xb5\x2f\xfd": "packed by zstd; unpack it first",
}
# What each program prints about itself. Its mere name may stand in the title of a good table.
_BANNERS = {
    "Molpro": r"PROGRAM SYSTEM MOLPRO|Variables initialized \(\d+\), CPU time",
    "ORCA": r"\* O   R   C   A \*",
    "Psi4": r"(?i:Psi4: An Open-Source)",
    "NECI": r"# POPSFILE VERSION|&POPSHEAD",
    "QMCPACK": r"<qmcsystem|<multideterminant|^ +QMCPACK \d+\.\d+",
}


def binary_kind(start: bytes) -> str | None:
    """What a file with these first bytes is, if it is of a well-known kind."""
    for magic, kind in _KINDS.items():
        if start.startswith(magic):
            return kind
    if start[257:262] == b"ustar":
        return "a tar archive; unpack it first"
    # Fortran writes a record's length before it and after it.
    (length,) = struct.unpack("<I", start[:4].ljust(4, b"\0"))
    if length > 0 and start[4 + length : 8 + length] == start[:4] != b"":
        return "a Fortran binary, such as NECI's POPSFILEBIN"
    return None


def program_that_wrote(opening: str) -> str | None:
    """From the first part of a text."""
    found = (name for name, banner in _BANNERS.items() if re.search(banner, opening, re.MULTILINE))
    return next(found, None)
