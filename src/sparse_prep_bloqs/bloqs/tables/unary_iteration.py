"""Partial unary iteration: Section 3 and Algorithm 2 of arXiv:2601.09388."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

import numpy as np
from attrs import evolve, field, frozen
from qualtran import Bloq, QUInt, Register, Side, Signature

from sparse_prep_bloqs._util.checks import check_int
from sparse_prep_bloqs.bloqs.framework.registers import control, one_wire, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import GateTotals, WiredBloq
from sparse_prep_bloqs.bloqs.framework.wiring import CX, Ports, Wire, Wires, Wiring, X, and_gate
from sparse_prep_bloqs.synthesis.tables.iteration_counts import IterationCounts, halves, reached

_MAX_LISTED_BITS = 24
Child = Callable[[Wire], None]


def branch(
    w: Wiring, flag: Wire | None, qubit: Wire, left: Child | None, right: Child | None
) -> None:
    """Give `left` a flag for `flag and not qubit`, and `right` one for `flag and qubit`."""
    if flag is None:
        if left:
            with w.testing(qubit, 0):
                left(qubit)
        if right:
            right(qubit)
        return
    child = w.compute_and(flag, qubit, int(left is None))
    if left:
        left(child)
    if left and right:
        w.flip(child, flag)
    if right:
        right(child)
    w.uncompute_and(flag, qubit, child, int(right is not None))


def iterate(
    w: Wiring,
    address: Wires,
    keys: Sequence[int],
    restricted: bool,
    flag: Wire | None,
    visit: Callable[[int, Wire | None], None],
) -> None:
    """Call `visit(key, flag)` for each of the sorted keys. A flag of None is always on.

    Unrestricted, an address bit that no key needs to be 1 is not tested.
    """
    if not keys:
        return
    if not address:
        visit(keys[0], flag)
        return

    def child(half: Sequence[int]) -> Child | None:
        return (lambda on: iterate(w, address[1:], half, restricted, on, visit)) if half else None

    left, right = halves(keys, len(address) - 1)
    if right or restricted:
        branch(w, flag, address[0], child(left), child(right))
    else:
        iterate(w, address[1:], keys, restricted, flag, visit)


def iteration_gates(counts: IterationCounts) -> GateTotals:
    """The gates that `iterate` applies itself."""
    return [
        (and_gate(0), counts.forks + counts.lefts),
        (and_gate(1), counts.rights),
        (and_gate(0, uncompute=True), counts.lefts),
        (and_gate(1, uncompute=True), counts.forks + counts.rights),
        (CX, counts.forks),
        (X, counts.nots),
    ]


def _tuples(lists: Iterable[Iterable[int]] | None) -> tuple[tuple[int, ...], ...] | None:
    return None if lists is None else tuple(tuple(one) for one in lists)


@frozen
class PartialUnaryIteration(WiredBloq):
    """Apply `operations[i]` to the target if the address is `start + i`.

    Addresses below the interval are left alone. Restricted, so are those above it. Unrestricted
    takes fewer Toffolis but also acts on some addresses above; `further_addresses` lists them.

    Args:
        address_bitsize: The width of the address.
        start: The first address of the interval.
        operations: A bloq with THRU qubit registers for each address of the interval.
        targets: For each operation, the target qubits that its registers take, in order. By
            default each takes the first ones.
        restricted: Whether addresses above the interval must be left alone.

    Registers:
        address: Unchanged.
        target: As wide as the operations need.

    References:
        Rupprecht and Wölk, arXiv:2601.09388, Section 3 and Algorithm 2.
    """

    address_bitsize: int
    start: int
    operations: tuple[Bloq, ...] = field(converter=tuple)
    targets: tuple[tuple[int, ...], ...] | None = field(default=None, converter=_tuples)
    restricted: bool = False
    _has_control: bool = field(default=False, kw_only=True, repr=False)

    def __attrs_post_init__(self) -> None:
        size = 1 << check_int("address_bitsize", self.address_bitsize, 1)
        if not self.operations:
            raise ValueError("the iteration has no operations")
        if check_int("start", self.start, 0) + len(self.operations) > size:
            raise ValueError(
                f"address {self._keys[-1]} does not fit in {self.address_bitsize} bits"
            )
        for operation in self.operations:
            if not isinstance(operation, Bloq):
                raise TypeError(f"an operation must be a bloq, not {operation!r}")
            if any(r.side is not Side.THRU or r.total_cbits() for r in operation.signature):
                raise ValueError(f"{operation} has a register that is classical or not THRU")
        if len(self._targets) != len(self.operations):
            raise ValueError(f"{len(self.operations)} operations, but {len(self._targets)} targets")
        for operation, qubits in zip(self.operations, self._targets, strict=True):
            distinct = {check_int("a target qubit", qubit, 0) for qubit in qubits}
            if not len(qubits) == len(distinct) == operation.signature.n_qubits():
                count = operation.signature.n_qubits()
                raise ValueError(f"{operation} needs {count} distinct target qubits, not {qubits}")

    @property
    def _keys(self) -> range:
        return range(self.start, self.start + len(self.operations))

    @cached_property
    def _targets(self) -> Sequence[Sequence[int]]:
        if self.targets is None:
            return [range(operation.signature.n_qubits()) for operation in self.operations]
        return self.targets

    def further_addresses(self) -> dict[int, int]:
        """The paper's g: for each address in L, above the interval, the address that it acts as."""
        if self.restricted:
            return {}
        if self.address_bitsize > _MAX_LISTED_BITS:
            raise ValueError(f"2^{self.address_bitsize} addresses are too many to list")
        above = np.arange(self._keys.stop, 1 << self.address_bitsize)
        acts_as = reached(self.address_bitsize, self._keys, above)
        hit = acts_as >= 0
        return dict(zip(above[hit].tolist(), acts_as[hit].tolist(), strict=True))

    @cached_property
    def signature(self) -> Signature:
        width = max(max(qubits, default=-1) for qubits in self._targets) + 1
        address = Register("address", QUInt(self.address_bitsize))
        return signature_of(control(self._has_control), address, one_wire("target", width))

    def _wire(
        self, w: Wiring, address: Wire, target: Wire | None = None, ctrl: Wire | None = None
    ) -> Ports:
        qubits = w.split(target) if target else []

        def visit(key: int, flag: Wire | None) -> None:
            i = key - self.start
            _apply(w, self.operations[i], flag, [qubits[q] for q in self._targets[i]])

        with w.qubits(address) as address_bits:
            iterate(w, address_bits, self._keys, self.restricted, ctrl, visit)
        return {"target": w.join(qubits)} if target else {}

    def adjoint(self) -> Bloq:
        return evolve(self, operations=tuple(op.adjoint() for op in self.operations))

    def _with_control(self) -> WiredBloq:
        return evolve(self, has_control=True)

    def _label(self, name: str, idx: tuple[int, ...]) -> str:
        return interval_label(self._keys, self.restricted) if name == "address" else "U"


def interval_label(keys: Sequence[int], restricted: bool) -> str:
    return f"{'r' if restricted else 'u'}PUI\n{keys[0]}–{keys[-1]}"


def _apply(w: Wiring, operation: Bloq, flag: Wire | None, qubits: list[Wire]) -> None:
    """Gather single qubits into the operation's registers, apply it, and hand them back."""
    remaining = iter(qubits)
    registers, groups = {}, []
    for register in operation.signature:
        wires = []
        for _ in range(math.prod(register.shape)):
            group = [next(remaining) for _ in range(register.bitsize)]
            wires.append(w.join(group, register.dtype))
            groups.append((group, wires[-1]))
        registers[register.name] = wires if register.shape else wires[0]
    if flag is None:
        w.add(operation, **registers)
    else:
        w.add_controlled(operation, flag, **registers)
    for group, wire in groups:
        for qubit, fresh in zip(group, w.split(wire), strict=True):
            qubit.soquet = fresh.soquet
