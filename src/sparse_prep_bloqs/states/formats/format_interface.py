"""What a file format is: what its reader is given, and what it gives back."""

from collections.abc import Callable
from typing import NamedTuple

from sparse_prep_bloqs._util.checks import check_choice, check_int, check_real
from sparse_prep_bloqs.states.chemistry.determinants import SPIN_ORDERS
from sparse_prep_bloqs.states.terms import BIT_ORDERS, Terms

from .decoding.input_file import InputFile


class LoadOptions(NamedTuple):
    """The arguments of `SparseState.load`."""

    n_qubits: int | None = None
    bit_order: str = "big"
    spin_order: str = "blocked"
    cutoff: float = 0.0
    root: int | None = None

    def check(self) -> None:
        check_choice("bit_order", self.bit_order, BIT_ORDERS)
        check_choice("spin_order", self.spin_order, SPIN_ORDERS)
        if not check_real("cutoff", self.cutoff) >= 0:
            raise ValueError(f"cutoff must be zero or more, not {self.cutoff}")
        if self.n_qubits is not None:
            check_int("n_qubits", self.n_qubits, 1)
        if self.root is not None:
            check_int("root", self.root, 0)


class Contents(NamedTuple):
    """A file's terms, in the bit or spin order asked for.

    Attributes:
        label: What the command calls the file's format.
        saved_norm: Given if the amplitudes were saved normalised, and must come back bit for bit.
        bit_order: Given if the file states its own.
        has_roots: Whether the reader has honoured `root`.
        doubt: From the checked terms and their norm, a warning or None.
    """

    terms: Terms
    label: str
    determinants: bool
    saved_norm: float | None = None
    bit_order: str | None = None
    has_roots: bool = False
    doubt: Callable[[Terms, float], str | None] | None = None


class FileFormat(NamedTuple):
    """One way to store a state. To add one, write its module and list it in `format_table`.

    Attributes:
        name: What selects it.
        recognises: Whether a file's content shows this format.
        read: The file's terms. It raises `ValueError` if it cannot be sure of them.
    """

    name: str
    recognises: Callable[[InputFile], bool]
    read: Callable[[InputFile, LoadOptions], Contents]
