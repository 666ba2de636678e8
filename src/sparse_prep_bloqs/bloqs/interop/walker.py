"""Walk a bloq's Qualtran decomposition down to gates, in the order they were added."""

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

from qualtran import (
    Bloq,
    CompositeBloq,
    DanglingT,
    DecomposeNotImplementedError,
    DecomposeTypeError,
    RightDangle,
    Side,
)
from qualtran.bloqs.bookkeeping import Cast, Join, Partition, Split
from qualtran.resource_counting import QECGatesCost, get_cost_value

from sparse_prep_bloqs._util.checks import check_int
from sparse_prep_bloqs.bloqs.planned_bloq import Preparation
from sparse_prep_bloqs.synthesis.planning.shape_plan import ShapePlan

# A register's value is a flat list: its qubits, or the one value of each classical wire.
Values = dict[str, list[Any]]


class _Call(NamedTuple):
    """A bloq, and the slots that feed and receive each of its registers."""

    bloq: Bloq
    inputs: dict[str, list[int]]
    outputs: dict[str, list[int]]


def check_runnable(bloq: Bloq, max_gates: int, verb: str) -> None:
    if not isinstance(bloq, Bloq):
        raise TypeError(f"expected a bloq, not a {type(bloq).__name__}")
    if isinstance(bloq, Preparation) and isinstance(bloq._plan, ShapePlan):
        raise ValueError(f"{bloq} has only a shape, and so no circuit to {verb}")
    gates = sum(get_cost_value(bloq, QECGatesCost()).asdict().values())
    if gates > check_int("max_gates", max_gates, 0):
        raise ValueError(
            f"the circuit has {int(gates):,} gates, too many to {verb}: the limit is "
            f"max_gates={max_gates:,}"
        )


def _compile(bloq: Bloq) -> list[_Call] | None:
    """The calls of a decomposition, between one for its inputs and one for its outputs."""
    try:
        composite = bloq if isinstance(bloq, CompositeBloq) else bloq.decompose_bloq()
    except (DecomposeNotImplementedError, DecomposeTypeError):
        return None
    ends: dict[tuple[int, bool], list[tuple[str, tuple[int, ...], int]]] = defaultdict(list)
    for slot, connection in enumerate(composite.connections):
        for soquet, is_input in ((connection.left, False), (connection.right, True)):
            at = soquet.binst
            number = (-2 if at is RightDangle else -1) if isinstance(at, DanglingT) else at.i
            ends[number, is_input].append((soquet.reg.name, soquet.idx, slot))

    def slots(number: int, is_input: bool) -> dict[str, list[int]]:
        found = defaultdict(list)
        for name, _, slot in sorted(ends[number, is_input]):
            found[name].append(slot)
        return found

    instances = sorted(composite.bloq_instances, key=lambda instance: instance.i)
    numbered = [(-1, bloq), *((instance.i, instance.bloq) for instance in instances), (-2, bloq)]
    calls = [_Call(callee, slots(i, True), slots(i, False)) for i, callee in numbered]
    made: set[int] = set()
    for call in calls:
        if not all(made.issuperset(needed) for needed in call.inputs.values()):
            order = [instance for instance, _, _ in composite.iter_bloqnections()]
            calls[1:-1] = [_Call(x.bloq, slots(x.i, True), slots(x.i, False)) for x in order]
            break
        made.update(*call.outputs.values())
    return calls


class Walker:
    """Subclasses give each gate that they know a method named after its class."""

    def __init__(self) -> None:
        self._compile = lru_cache(maxsize=256)(_compile)

    def unknown(self, bloq: Bloq, values: Values) -> Values:
        raise ValueError(f"{bloq} has no decomposition, and is not a gate that can be run here")

    def run(self, bloq: Bloq, values: Values) -> Values:
        """Apply the bloq to its LEFT and THRU registers; returns its THRU and RIGHT ones."""
        cls = type(bloq)
        handler = getattr(self, "on_" + cls.__name__, None)
        if handler and cls.__module__.startswith(("qualtran.", "sparse_prep_bloqs.")):
            made = handler(bloq, **values)
            return values | made if made else values
        if isinstance(bloq, Split | Join | Partition | Cast):
            qubits = [q for register in bloq.signature.lefts() for q in values[register.name]]
            remaining = iter(qubits)
            rights = bloq.signature.rights()
            return {r.name: [next(remaining) for _ in range(r.total_bits())] for r in rights}
        calls = self._compile(bloq)
        if calls is None:
            return self.unknown(bloq, values)
        slots: dict[int, list[Any]] = {}

        def take(call: _Call) -> Values:
            return {
                name: [x for slot in sources for x in slots.pop(slot)]
                for name, sources in call.inputs.items()
            }

        def give(call: _Call, made: Values) -> None:
            for name, targets in call.outputs.items():
                size = len(made[name]) // len(targets)
                for i, slot in enumerate(targets):
                    slots[slot] = made[name][i * size : (i + 1) * size]

        give(calls[0], values)
        for call in calls[1:-1]:
            give(call, self.run(call.bloq, take(call)))
        return take(calls[-1])


def thru_names(bloq: Bloq) -> list[str]:
    return [register.name for register in bloq.signature if register.side is Side.THRU]
