"""What the batched isometries and the tree have in common."""

from functools import cached_property
from typing import Any

from attrs import evolve
from qualtran import Bloq, QUInt, Register, Signature

from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.synthesis.batched.batch_plan import BatchedPlan
from sparse_prep_bloqs.synthesis.batched.step_signs import StepSigns
from sparse_prep_bloqs.synthesis.dense.owed_signs import OwedSigns
from sparse_prep_bloqs.synthesis.tree.tree_plan import TreePlan

from .registers import control, record, signature_of
from .wired_bloq import WiredBloq, dagger


def outcomes_for(signs: OwedSigns | StepSigns | None) -> Register | None:
    return record(signs.width if signs else 0)


def isometry_signature(
    n_qubits: int, signs: OwedSigns | StepSigns | None, has_control: bool
) -> Signature:
    target = Register("target_state", QUInt(n_qubits))
    return signature_of(control(has_control), target, outcomes_for(signs))


class Isometry(WiredBloq):
    """|addresses[i]>|0...0> -> |row i>, paying `_signs` on the way if there are any."""

    # Each subclass declares these as its attrs fields.
    _plan: BatchedPlan | TreePlan
    _signs: OwedSigns | StepSigns | None
    _inverse: bool
    _has_control: bool

    @property
    def addresses(self) -> Array:
        """The paper's f: the isometry takes |addresses[i]>|0...0> to row i."""
        return self._plan.addresses

    @property
    def address_bitsize(self) -> int:
        return self._plan.address_bits

    @cached_property
    def signature(self) -> Signature:
        return isometry_signature(self._plan.n_qubits, self._signs, self._has_control)

    def adjoint(self: Any) -> Bloq:
        return evolve(self, inverse=not self._inverse)

    def _label(self, name: str, idx: tuple[int, ...]) -> Any:
        return dagger(WiredBloq._label(self, name, idx), self._inverse and name == "target_state")

    def __repr__(self) -> str:
        name = dagger(type(self).__name__, self._inverse)
        return f"{name}({len(self.addresses):,} rows on {self._plan.n_qubits} qubits)"
