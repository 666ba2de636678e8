"""Tables in text, such as CSV: a basis state and an amplitude on each line."""

import itertools
from collections.abc import Iterator

from sparse_prep_bloqs._util.messages import warn
from sparse_prep_bloqs.states.terms import NO_TERMS

from .decoding.input_file import InputFile
from .decoding.text_lines import HEAD_LINES, Line, is_comment
from .format_interface import Contents, FileFormat, LoadOptions, OtherFormatError
from .tabular.cell_reader import read_rows
from .tabular.cell_splitting import DELIMITERS, data_score, split_line, split_lines, whole_records
from .tabular.column_layout import Layout, layout_of, names_chosen
from .tabular.find_header import find_header, first_row_number, has_header, without_column_numbers

# A table has a few titles at most. With more lines of prose, a fault means that it is no table.
_FEW_TITLES = 3
_MANY_TITLES = 20


def _read(file: InputFile, options: LoadOptions) -> Contents:
    head = list(itertools.islice(whole_records(file.text.lines()), HEAD_LINES))
    head = without_column_numbers(head)
    scores = {
        delimiter: [0 if is_comment(x) else data_score(split_line(x, delimiter)) for _, x in head]
        for delimiter in DELIMITERS
    }
    delimiter = max(DELIMITERS, key=lambda each: sum(scores[each]))
    try:
        return _read_table(file, head, delimiter, scores[delimiter], options)
    except ValueError as error:
        n_rows = sum(map(bool, scores[delimiter]))
        n_others = sum(not is_comment(line) for _, line in head) - n_rows
        is_prose = n_others > _MANY_TITLES or n_others > max(_FEW_TITLES * bool(n_rows), n_rows)
        if is_prose and not any(has_header(head[:_MANY_TITLES], each) for each in DELIMITERS):
            raise OtherFormatError(str(error)) from None
        raise


def _read_table(
    file: InputFile, head: list[Line], delimiter: str, scores: list[int], options: LoadOptions
) -> Contents:
    if not head:
        raise ValueError(f"the file is empty: {NO_TERMS}")
    if not any(scores):
        raise ValueError("no terms found: no line holds a basis state and an amplitude")
    start = first_row_number(head, scores, delimiter)
    sample = [cells for number, cells in split_lines(head, delimiter) if number >= start]
    above = [(number, line) for number, line in head if number < start]
    layout = layout_of(
        find_header(above, delimiter, sample, names_chosen(options)), sample, options
    )
    records = whole_records(file.text.lines(), warn_of_rows=True)
    below: Iterator[Line] = itertools.dropwhile(lambda line: line[0] < start, records)
    if layout.columns[0].name and layout.columns[0] not in layout.taken():
        below = _warning_of_marked_rows(below, delimiter, layout)
    return read_rows(split_lines(below, delimiter), layout, options, "table", "line")


def _warning_of_marked_rows(
    lines: Iterator[Line], delimiter: str, layout: Layout
) -> Iterator[Line]:
    """Where notes come first, a note such as `#2` turns its whole row into a comment."""
    positions, has_warned = [column.position for column in layout.taken()], False
    for number, line in lines:
        if not has_warned and is_comment(line):
            cells = split_line(line, delimiter)
            if len(cells) > max(positions) and data_score([cells[i] for i in positions]) == 2:
                warn(f"line {number} is passed over as a comment. If it is a row, change its note")
                has_warned = True
        yield number, line


TABLE = FileFormat("table", lambda file: file.is_text, _read, aliases=("csv", "tsv"))
