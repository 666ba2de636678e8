"""The state that the command reads: its flags, and what the command says about it.

The library is imported only once the flags are parsed, so that --help is instant.
"""

import argparse
from typing import TYPE_CHECKING, TypedDict

if TYPE_CHECKING:
    from sparse_prep_bloqs.states.state import SparseState


class StateSummary(TypedDict):
    """The entry "state" of the command's JSON."""

    source: str
    format: str
    n_qubits: int
    n_terms: int
    real: bool
    norm: float
    conventions: str


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs="?",
        metavar="FILE",
        help="an .npz, a Dice dets.bin, list or log, a text table, or JSON "
        "(default: 10,000 determinants of water)",
    )
    add = parser.add_argument_group("reading FILE").add_argument
    add(
        "--bit-order",
        choices=("big", "little"),
        default="big",
        help="qubit 0 is leftmost in the file (big, default) or rightmost, as in Qiskit",
    )
    add(
        "--spin-order",
        choices=("blocked", "interleaved"),
        default="blocked",
        help="the qubit order for the file's determinants (default: blocked, alpha orbitals first)",
    )
    add("--n-qubits", type=int, metavar="N", help="the width, if the file has integer keys")
    add("--root", type=int, help="which state of a Dice log that holds several")


def read_state(args: argparse.Namespace) -> tuple["SparseState", StateSummary]:
    from sparse_prep_bloqs.states.file_loader import load_file
    from sparse_prep_bloqs.states.formats.format_interface import LoadOptions
    from sparse_prep_bloqs.states.shipped import example_path
    from sparse_prep_bloqs.states.state import SparseState

    path = args.file
    options = LoadOptions(args.n_qubits, args.bit_order, args.spin_order, root=args.root)
    found = load_file(example_path() if path is None else path, options)
    state = SparseState(found.n_qubits, found.rows, found.amplitudes, found.norm)
    return state, {
        "source": "water, 6-31G, the largest FCI determinants" if path is None else path,
        "format": found.format,
        "n_qubits": state.n_qubits,
        "n_terms": state.n_terms,
        "real": state.is_real,
        "norm": state.norm,
        "conventions": found.conventions,
    }


def describe(about: StateSummary) -> str:
    return (
        f"Read {about['source']} ({about['format']})\n"
        f"  n = {about['n_qubits']:,} qubits, s = {about['n_terms']:,} "
        f"{'real' if about['real'] else 'complex'} terms, norm {about['norm']:.6g}\n"
        f"  {about['conventions']}\n"
    )
