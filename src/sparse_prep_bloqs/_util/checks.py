"""The stated limits, and checks of plain arguments."""

import numbers
from collections.abc import Sequence

from .messages import argument

MAX_QUBITS = 2**16
MAX_TERMS = 2**30
MAX_TABLE_BYTES = 2**38
MAX_FILE_BYTES = 2**38


def check_size(n_qubits: int, n_terms: int) -> None:
    """Refuse a state past the limits. Call it before allocating anything of that size."""
    if n_qubits < 1:
        raise ValueError("a state needs at least one qubit")
    if n_qubits > MAX_QUBITS:
        raise ValueError(f"{n_qubits:,} qubits exceed the limit of {MAX_QUBITS:,}")
    if n_terms > MAX_TERMS:
        raise ValueError(f"{n_terms:,} terms exceed the limit of {MAX_TERMS:,}")
    if n_qubits * n_terms > 8 * MAX_TABLE_BYTES:
        raise ValueError(
            f"{n_terms:,} terms of {n_qubits:,} qubits exceed the limit of "
            f"{MAX_TABLE_BYTES >> 30} GiB of packed bits"
        )


def check_int(name: str, value: object, least: int, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{argument(name)} must be an integer, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{argument(name)} must be at least {least}, not {value}")
    if most is not None and int(value) > most:
        raise ValueError(f"{argument(name)} must be at most {most}, not {value}")
    return int(value)


def check_real(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{argument(name)} must be a real number, not {value!r}")
    return float(value)


def check_choice(name: str, value: object, choices: Sequence[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        listed = ", ".join(map(repr, choices))
        raise ValueError(f"{argument(name)} must be one of {listed}, not {value!r}")


def quote(value: object) -> str:
    """A value for an error message, cut to a readable length."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"of {value.bit_length()} bits"
    text = repr(str(value)) if isinstance(value, str) else str(value)
    return text if len(text) <= 140 else text[:130] + "..."
