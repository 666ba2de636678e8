"""The product columns, which let a leaf of the parity tree hold many more rows."""

from collections.abc import Iterator
from contextlib import contextmanager

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs.bloqs.framework.cnots import folded
from sparse_prep_bloqs.bloqs.framework.wired_bloq import GateTotals
from sparse_prep_bloqs.bloqs.framework.wiring import CX, Wire, Wires, Wiring, and_gate
from sparse_prep_bloqs.synthesis.lookup.independent_leaves import IndependentLeaves


def _factors(leaves: IndependentLeaves, columns: Wires, k: int) -> list[list[Wire]]:
    return [[columns[c] for c in bits.columns_of(row)] for row in leaves.factors[2 * k : 2 * k + 2]]


@contextmanager
def with_products(w: Wiring, leaves: IndependentLeaves, row: Wires) -> Iterator[list[Wire]]:
    """The reduced row's qubits and then its products, for the length of a `with` block."""
    columns = list(row)
    for k in range(leaves.n_products):
        with folded(w, _factors(leaves, columns, k)) as (first, second):
            columns.append(w.compute_and(first, second))
    yield columns
    for k in reversed(range(leaves.n_products)):
        with folded(w, _factors(leaves, columns, k)) as (first, second):
            w.uncompute_and(first, second, columns.pop())


def product_gates(leaves: IndependentLeaves) -> GateTotals:
    """The gates that `with_products` applies."""
    return [
        (and_gate(), leaves.n_products),
        (and_gate(uncompute=True), leaves.n_products),
        (CX, 4 * (bits.count_ones(leaves.factors) - len(leaves.factors))),
    ]
