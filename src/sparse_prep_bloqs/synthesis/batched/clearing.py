"""The one thing in which the three batched isometries differ."""

import enum


class Clearing(enum.Enum):
    """How the pivots of a batch are set back to zero, once its rows stand at their addresses."""

    # Algorithm 1: an iteration over the batch's addresses that may also act on higher ones.
    UNRESTRICTED = enum.auto()
    # Algorithm 3: an iteration that acts on no other address. An extra qubit keeps every row
    # waiting for its own visit, at which it can pay a sign.
    RESTRICTED = enum.auto()
    # Malvetti et al.: batches of one row, each cleared by a multi-controlled X.
    ROW_BY_ROW = enum.auto()
