"""The header of a .npy array, which is checked before anything is allocated for the array."""

import math
import tokenize
import warnings
from typing import IO

import numpy as np

from sparse_prep_bloqs._util.checks import MAX_FILE_BYTES


class PickledArrayError(ValueError):
    """The array holds Python objects. Unpickling them could run any code."""


def read_header(stream: IO[bytes], what: str) -> tuple[tuple[int, ...], np.dtype]:
    """The shape and the type of the array called `what`. The stream is left at its data."""
    npy = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):  # of how a damaged header is spelled
            old = npy.read_magic(stream) == (1, 0)
            shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(
                stream
            )
    except (ValueError, TypeError, IndexError, SyntaxError, tokenize.TokenError):
        raise ValueError(f"the header of {what} is damaged or cut off") from None
    if dtype.hasobject:
        raise PickledArrayError(f"{what} holds pickled objects, which are never loaded")
    if min(shape, default=0) < 0:
        raise ValueError(f"the header of {what} is damaged: it gives the shape {shape}")
    if math.prod(shape) * dtype.itemsize > MAX_FILE_BYTES:
        raise ValueError(f"{what} of shape {shape} exceeds the limit of {MAX_FILE_BYTES >> 30} GiB")
    return shape, dtype
