"""The sparse sign fix: owed signs as a function of the loaded row. See docs/lookup.md."""

from functools import cached_property

from attrs import frozen
from qualtran import Signature

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs.bloqs.framework.cnots import folded
from sparse_prep_bloqs.bloqs.framework.measurements import (
    Z,
    concatenate,
    forget,
    pay_sign,
    record_registers,
)
from sparse_prep_bloqs.bloqs.framework.registers import number, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import GateTotals, WiredBloq
from sparse_prep_bloqs.bloqs.framework.wiring import C_Z, CX, Wire, Wiring, X, and_gate
from sparse_prep_bloqs.bloqs.tree.subtree import Columns, Subtree
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns
from sparse_prep_bloqs.synthesis.lookup.independent_leaves import SparseSignPlan
from sparse_prep_bloqs.synthesis.tree.parity_tree import BRANCH, LEAF, Span


@frozen
class SignSubtree(Subtree):
    """A leaf's rows are affinely independent, so CZs from its flag give them any signs."""

    plan: SparseSignPlan

    @property
    def _branch_kinds(self) -> tuple[int, ...]:
        return (BRANCH,)

    def _enter(
        self, w: Wiring, span: Span, flag: Wire | None, columns: Columns, outcomes: Wire | None
    ) -> None:
        if self.tree.kind(span) == LEAF and self.signs:
            constant, terms = self.plan.solve_leaf(span, self.signs.words)
            if flag is None:  # the sign is global: Z on both values of any qubit
                for value in (0, 1):
                    with w.testing(columns[0], value):
                        pay_sign(w, outcomes, constant, columns[0])
            else:
                pay_sign(w, outcomes, constant, flag)
            for column, word in terms:
                pay_sign(w, outcomes, word, flag, columns[column])

    def _gate_totals(self) -> GateTotals:
        leaves = self._branching[0] + 1
        if leaves == 1 and not self.flagged:
            return [(Z, self.span.size + 1), (X, 2)]
        return [*self._branch_gates(), (Z, leaves), (C_Z, self.span.size - leaves)]

    def _ancillas(self) -> int:
        return max(self._branching[1] - (not self.flagged), 0)


@frozen
class SparseSignFix(WiredBloq):
    """Give each reduced row the sign that it owes, and end the records.

    Attributes:
        record_widths: Of the records m0, m1, ... Joined behind a constant 1, they are the
            outcomes that the words of `signs` refer to.
    """

    plan: SparseSignPlan
    signs: OwedSigns
    record_widths: tuple[int, ...]

    @cached_property
    def signature(self) -> Signature:
        return signature_of(number("row", self.plan.rank), *record_registers(self.record_widths))

    @cached_property
    def _root(self) -> SignSubtree:
        plan = self.plan
        return SignSubtree(
            plan.tree, plan.rank + plan.n_products, plan.tree.root, False, self.signs, plan
        )

    def _factors(self, columns: list[Wire], k: int) -> list[list[Wire]]:
        factors = self.plan.factors[2 * k : 2 * k + 2]
        return [[columns[c] for c in bits.columns_of(factor)] for factor in factors]

    def _wire(self, w: Wiring, row: Wire, **records: Wire) -> None:
        outcomes = concatenate(w, list(records.values()), leading_one=True)
        with w.qubits(row) as qubits:
            columns = list(qubits)
            for k in range(self.plan.n_products):
                with folded(w, self._factors(columns, k)) as (first, second):
                    columns.append(w.compute_and(first, second))
            w.add(self._root, columns=columns, outcomes=outcomes)
            for k in reversed(range(self.plan.n_products)):
                with folded(w, self._factors(columns, k)) as (first, second):
                    w.uncompute_and(first, second, columns.pop())
        forget(w, outcomes)

    def _gate_totals(self) -> GateTotals:
        plan = self.plan
        return [
            (self._root, 1),
            (and_gate(), plan.n_products),
            (and_gate(uncompute=True), plan.n_products),
            (CX, 4 * (bits.count_ones(plan.factors) - len(plan.factors))),
        ]

    def _ancillas(self) -> int:
        return self.plan.ancillas

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return "Sign\nfix" if name == "row" else "m"
