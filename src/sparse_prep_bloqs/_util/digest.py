"""Equality and hashing for frozen classes that hold large arrays."""

import hashlib
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import attrs
import numpy as np


class Digested:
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


def _chunks(value: Any) -> Iterator[Any]:
    if isinstance(value, Digested):
        yield value._digest
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}".encode()
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8)
    elif isinstance(value, tuple):
        yield f"({len(value)}".encode()
        for item in value:
            yield from _chunks(item)
    else:
        yield f"{hex(value) if type(value) is int else repr(value)};".encode()
