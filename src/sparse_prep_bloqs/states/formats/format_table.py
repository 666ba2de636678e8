"""The table of file formats. It is the only place where a name is turned into a format."""

from sparse_prep_bloqs._util.checks import check_choice

from . import delimited_text, dice_output, json_terms, npz_archive
from .format_interface import FileFormat

# A file is read in the first format that recognises it, so the surest signs come first.
FORMATS: list[FileFormat] = [
    dice_output.BINARY,
    npz_archive.NPZ,
    json_terms.JSON,
    dice_output.LOG,
    dice_output.LIST,
    delimited_text.TABLE,
]


def format_names() -> list[str]:
    return [file_format.name for file_format in FORMATS]


def format_named(name: str) -> FileFormat:
    check_choice("format", name, format_names())
    return next(file_format for file_format in FORMATS if file_format.name == name)
