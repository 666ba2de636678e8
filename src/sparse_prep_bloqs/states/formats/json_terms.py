"""JSON, brought to the rows of a table: a mapping, pairs, records, or named columns."""

import contextlib
import gc
import itertools
import json
import re
from collections.abc import Iterator
from typing import Any

from sparse_prep_bloqs._util.checks import check_choice, quote
from sparse_prep_bloqs.states.terms import BIT_ORDERS, NO_TERMS

from .decoding.input_file import InputFile
from .decoding.text_lines import is_comment, plain
from .format_interface import Contents, FileFormat, LoadOptions
from .tabular.basis_keys import is_key
from .tabular.cell_reader import doubt_counts, read_rows
from .tabular.column_layout import KEY_ROLES, layout_of, role_of

_SAMPLE = 300
_MAX_NESTING = 4
_WIDTH_NAMES = ("n", "nqubits", "numqubits", "qubits")


class _Integer(str):
    """The text of a JSON integer, as opposed to that of a string of digits."""


def _recognises(file: InputFile) -> bool:
    if not file.is_text:
        return False
    start = " ".join([line for _, line in file.text.head if not is_comment(line)][:2]).lstrip()
    return bool(re.match(r"""\{|\[\s*(?:[\[\]{"']|$|[-\d.]+\s*,)""", start))


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise ValueError(f"repeated key {quote(key)}")
        found[key] = value
    return found


def _documents(source: str) -> Iterator[Any]:
    """One value, or several in a row as in JSON Lines. Numbers stay text, so none is rounded."""
    decoder = json.JSONDecoder(
        object_pairs_hook=_no_repeats, parse_float=str, parse_int=_Integer, parse_constant=str
    )
    position, blank = 0, re.compile(r"\s*")
    try:
        while (gap := blank.match(source, position)) and gap.end() < len(source):
            value, position = decoder.raw_decode(source, gap.end())
            yield value
    except json.JSONDecodeError as error:
        raise ValueError(f"the JSON is not valid: {error}") from None
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None


def _cell(value: Any, is_basis: bool) -> str:
    """A scalar, a list of bits, or a complex number as [re, im] or {"re": ..., "im": ...}."""
    kind = type(value)
    if kind is str:
        return plain(value).strip()
    if kind is dict:
        parts = {role_of(name): part for name, part in value.items()}
        if len(parts) == len(value) and set(parts) in ({"real"}, {"real", "imag"}):
            return _cell([parts["real"], parts.get("imag", "0")], False)
    if kind is list and is_basis:
        return "".join(x if x in ("0", "1") else "?" for x in value) or "?"
    if kind is list and len(value) == 2:
        real, imag = str(value[0]), str(value[1])
        if real[-1:].isdigit() and imag[-1:].isdigit():
            return f"{real}+{imag}j"
    return value if kind is _Integer else str(value)


def _holds_terms(name: str) -> bool:
    return role_of(name) is not None or name.lower() in ("terms", "data")


def _pandas_records(data: dict[str, Any]) -> list[dict[str, Any]] | None:
    """The rows of `DataFrame.to_json` in its "split", "index" or "columns" form."""
    names, rows = data.get("columns"), data.get("data")
    if isinstance(names, list) and isinstance(rows, list):
        if not all(isinstance(row, list) and len(row) == len(names) for row in rows):
            raise ValueError("a row of 'data' does not match 'columns'")
        return [dict(zip(map(str, names), row, strict=True)) for row in rows]
    first = next(iter(data.values()))
    if not all(isinstance(v, dict) and v.keys() == first.keys() for v in data.values()):
        return None
    if len(data) > 1 and any(
        role_of(name) in KEY_ROLES for name in itertools.islice(data, _SAMPLE)
    ):
        return [{name: column[label] for name, column in data.items()} for label in first]
    has_basis = any(role_of(name) in KEY_ROLES for name in itertools.islice(first, _SAMPLE))
    return list(data.values()) if has_basis and all(map(str.isdigit, data)) else None


def _rows(
    data: Any, settings: dict[str, Any], depth: int = 0
) -> tuple[list[str] | None, list[Any]]:
    """A header, if the data names its fields, and the rows. Other fields go to `settings`."""
    if not isinstance(data, dict | list) or depth > _MAX_NESTING:
        raise ValueError("the JSON holds no mapping or list of terms")
    if not data:
        raise ValueError(NO_TERMS)
    if isinstance(data, list):
        if all(isinstance(entry, list) for entry in data):
            return None, data
        if not all(isinstance(entry, dict) for entry in data):
            raise ValueError("a JSON list must hold [basis state, amplitude] pairs, or records")
        for number, entry in enumerate(data, 1):
            if entry.keys() != data[0].keys():
                raise ValueError(
                    f"entry {number} has the fields {quote(list(entry))}, unlike the first"
                )
        return list(data[0]), [[entry[name] for name in data[0]] for entry in data]
    if records := _pandas_records(data):
        return _rows(records, settings, depth + 1)
    if any(is_key(plain(key)) for key in itertools.islice(data, _SAMPLE)):
        return ["key", "amplitude"], list(data.items())
    nested = {name: value for name, value in data.items() if isinstance(value, dict | list)}
    asides = [v for k, v in nested.items() if isinstance(v, dict) and not _holds_terms(k)]
    for fields in [*asides, data] if len(nested) > 1 else [data]:
        settings |= {
            re.sub("[^a-z]", "", k.lower()): v for k, v in fields.items() if k not in nested
        }
    lists = {name: value for name, value in nested.items() if isinstance(value, list)}
    lengths = [len(value) for name, value in lists.items() if role_of(name)]
    # A further list with an entry per term may change them, so it has to be understood.
    columns = {
        name: value
        for name, value in lists.items()
        if role_of(name) or (len(lengths) > 1 and len(value) in lengths and name != "nelec")
    }
    if len(columns) > 1:
        if len(set(map(len, columns.values()))) > 1:
            raise ValueError(f"the lists {list(columns)} have unequal lengths")
        return list(columns), list(zip(*columns.values(), strict=True))
    if len(nested) > 1:
        nested = {k: v for k, v in nested.items() if _holds_terms(k)}
    if not nested and len({role_of(name) for name in data} - {None}) > 1:
        return list(data), [list(data.values())]
    if len(nested) != 1:
        raise ValueError(f"it is not clear which of the fields {quote(list(data))} holds the terms")
    name, inner = next(iter(nested.items()))
    if role_of(name) in ("derived", "polar"):
        raise ValueError(f"field {name!r} does not give signed amplitudes")
    return _rows(inner, settings, depth + 1)


def _with_settings(options: LoadOptions, settings: dict[str, Any]) -> LoadOptions:
    """The file's own n_qubits and bit_order count, unless the caller's contradict them."""
    for name in _WIDTH_NAMES:
        if isinstance(width := settings.get(name), _Integer) and len(width) < 10:
            if options.n_qubits not in (None, int(width)):
                raise ValueError(
                    f"the file says {width} qubits, but n_qubits is {options.n_qubits}"
                )
            options = options._replace(n_qubits=int(width))
            break
    if isinstance(little := settings.get("littleendian"), bool):
        settings.setdefault("bitorder", "little" if little else "big")
    if (order := settings.get("bitorder", settings.get("endianness"))) is not None:
        order = str(order).lower()
        check_choice("the file's bit order", order, BIT_ORDERS)
        if (order, options.bit_order) == ("big", "little"):
            raise ValueError("the file says that its bit order is 'big', but bit_order is 'little'")
        options = options._replace(bit_order=order)
    return options


@contextlib.contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsed JSON has no cycles, and scanning its millions of lists for them is slow."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_collector_paused()
def _read(file: InputFile, options: LoadOptions) -> Contents:
    documents = list(_documents(file.text.without_comments()))
    settings: dict[str, Any] = {}
    header, entries = _rows(documents[0] if len(documents) == 1 else documents, settings)
    if not entries or not entries[0]:
        raise ValueError(NO_TERMS)
    options = _with_settings(options, settings)
    named = {i for i, name in enumerate(header or ()) if role_of(name) in KEY_ROLES}
    if header is None and isinstance(entries[0][0], list) and len(entries[0][0]) > 2:
        named = {0}

    def cells(entry: list[Any]) -> list[str]:
        return [_cell(value, i in named) for i, value in enumerate(entry)]

    sample = list(map(cells, entries[:_SAMPLE]))
    quoted_first = type(entries[0][0]) is str and is_key(sample[0][0])
    if header is None and len(sample[0]) in (2, 3) and (quoted_first or options.n_qubits):
        swapped = any(type(x) is str and is_key(x) for x in entries[0][1:]) and not quoted_first
        header = None if swapped else ["key", "real", "imag"][: len(sample[0])]
    layout = layout_of(header, sample)
    if isinstance(sample[0][layout.key], _Integer) and layout.hint != "bits":
        layout = layout._replace(hint="integer")
    rows = enumerate(map(cells, entries), 1)
    terms, determinants = read_rows(rows, layout, options, "entry")
    if determinants and str(settings.get("spinorder", "blocked")).lower() != "blocked":
        raise ValueError(
            "the file's determinants are not blocked: use from_determinants with signs"
        )
    return Contents(terms, "JSON", determinants, bit_order=options.bit_order, doubt=doubt_counts)


JSON = FileFormat("json", _recognises, _read)
