"""The state that the command reads, and what it says about it."""

from typing import Any

from sparse_prep_bloqs.states import file_loader
from sparse_prep_bloqs.states.shipped import example_path
from sparse_prep_bloqs.states.state import SparseState


def read_state(
    path: str | None, n_qubits: int | None, bit_order: str, spin_order: str, root: int | None
) -> tuple[SparseState, dict[str, Any]]:
    options = file_loader.Options(n_qubits, bit_order, spin_order, root=root)
    found = file_loader.read(example_path() if path is None else path, options)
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


def describe(about: dict[str, Any]) -> str:
    return (
        f"Read {about['source']} ({about['format']})\n"
        f"  n = {about['n_qubits']:,} qubits, s = {about['n_terms']:,} "
        f"{'real' if about['real'] else 'complex'} terms, norm {about['norm']:.6g}\n"
        f"  {about['conventions']}\n"
    )
