"""Messages that suit their reader: an argument's name in Python, and its flag in the command."""

import contextlib
import sys
import warnings
from collections.abc import Collection, Iterator
from contextvars import ContextVar

_PACKAGE = __name__.partition(".")[0]
_FLAGS: ContextVar[Collection[str]] = ContextVar("flags", default=())


@contextlib.contextmanager
def naming_flags(names: Collection[str]) -> Iterator[None]:
    """Within this block, `argument` spells these arguments as the command's flags."""
    token = _FLAGS.set(names)
    try:
        yield
    finally:
        _FLAGS.reset(token)


def argument(name: str, value: object = None) -> str:
    """How to pass an argument: `n_qubits=4` in Python, or `--n-qubits 4` in the command."""
    if name not in _FLAGS.get():
        return name if value is None else f"{name}={value!r}"
    if isinstance(value, dict):
        value = ",".join(
            f"{key}={'+'.join(map(str, entry)) if isinstance(entry, list) else entry}"
            for key, entry in value.items()
        )
    flag = "--" + name.replace("_", "-")
    return flag if value is None else f"{flag} {value}"


def warn(message: str) -> None:
    """A `UserWarning` that points at the caller's line, however deep in the package it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
