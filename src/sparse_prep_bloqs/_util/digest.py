"""Equality, hashing and short reprs for frozen classes that hold large arrays."""

import hashlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs
import numpy as np

from .bits import Array

_MAX_SHOWN = 40  # characters of one field
_HASHED_AT_ONCE = 2**24  # bytes


class ShortRepr:
    """Gives an attrs class a one-line repr, in which a large field shows only its kind and size."""

    def __init_subclass__(cls) -> None:
        # attrs writes a repr of every field into a class, unless the class has its own.
        super().__init_subclass__()
        if "__repr__" not in vars(cls):
            inherited = cls.__repr__
            cls.__repr__ = lambda self: inherited(self)  # type: ignore[method-assign]

    def __repr__(self) -> str:
        cls: Any = type(self)
        shown = [
            f"{field.alias}={_brief(value)}"
            for field in attrs.fields(cls)
            if (value := getattr(self, field.name)) is not field.default and field.repr
        ]
        return f"{cls.__name__}({', '.join(shown)})"


def _brief(value: object) -> str:
    if isinstance(value, np.ndarray):
        return f"<{'x'.join(map(str, value.shape))} array>"
    if isinstance(value, int) and value.bit_length() > 64:
        return f"<{value.bit_length()}-bit int>"
    if type(value) is tuple:
        if len(value) > _MAX_SHOWN or len(repr(value)) > _MAX_SHOWN:
            return f"<{len(value):,} items>"
    elif isinstance(value, Digested) or len(repr(value)) > _MAX_SHOWN:
        return f"<{type(value).__name__}>"
    return repr(value)


class Digested(ShortRepr):
    """Compares and hashes by a cached digest of its fields. Subclass with `@frozen(eq=False)`."""

    @cached_property
    def _digest(self) -> bytes:
        digest = hashlib.sha256(type(self).__name__.encode())
        cls: Any = type(self)
        for field in attrs.fields(cls):
            if field.metadata.get("digest", True):
                for chunk in _chunks(getattr(self, field.name)):
                    digest.update(chunk)
        return digest.digest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Digested) and self._digest == other._digest

    def __hash__(self) -> int:
        return hash(self._digest)


def _chunks(value: object) -> Iterator[Any]:
    if isinstance(value, Digested):
        yield value._digest
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield from _hashed_if_large(np.ascontiguousarray(value).reshape(-1).view(np.uint8))
    elif isinstance(value, tuple):
        yield f"({len(value)}".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield f"{hex(value) if type(value) is int else repr(value)};".encode()


def _hashed_if_large(raw: Array) -> list[Any]:
    if len(raw) <= _HASHED_AT_ONCE:
        return [raw]
    from .chunks import over_chunks  # it loads numba, which reading a state must not

    return over_chunks(
        "hashing", len(raw), lambda part: hashlib.sha256(raw[part].data).digest(), _HASHED_AT_ONCE
    )
