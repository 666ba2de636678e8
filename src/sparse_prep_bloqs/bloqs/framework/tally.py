"""The back end of `Wiring` that only counts."""

import math
from collections import Counter

from qualtran import Bloq, Register, Side, Signature
from qualtran.bloqs.basic_gates import CNOT, CZ, XGate
from qualtran.bloqs.bookkeeping import Allocate, Cast, Free, Join, Partition, Split
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import QubitCount, get_cost_value

from .wiring import Connected, Ports, Wire, Wiring

_WITHOUT_ANCILLAS = frozenset({Allocate, Cast, Free, Split, Join, Partition, And, CNOT, CZ, XGate})


def blank_wires(register: Register) -> Wire | list[Wire]:
    """A wire that leads nowhere, or a list of them if the register has a shape."""
    if not register.shape:
        return Wire(register.dtype)
    return [Wire(register.dtype) for _ in range(math.prod(register.shape))]


class Tally(Wiring):
    """Counts the bloqs applied and, if asked, the most qubits alive, without classical bits."""

    def __init__(self, signature: Signature, count_qubits: bool) -> None:
        self.counts: Counter[Bloq] = Counter()
        self.peak = self._alive = sum(r.total_qubits() for r in signature.lefts())
        self._count_qubits = count_qubits

    def _apply(self, bloq: Bloq, wires: Ports) -> Ports:
        self.counts[bloq] += 1
        signature = bloq.signature
        if self._count_qubits:
            self._alive -= sum(r.total_qubits() for r in signature.lefts())
            self.peak = max(self.peak, self._alive + _qubits_of(bloq))
            self._alive += sum(r.total_qubits() for r in signature.rights())
        return {r.name: blank_wires(r) for r in signature if r.side is Side.RIGHT}

    def add_controlled(self, bloq: Bloq, flag: Wire, /, **wires: Connected) -> None:
        self._apply(bloq.controlled(), {})


def _qubits_of(bloq: Bloq) -> int:
    if type(bloq) in _WITHOUT_ANCILLAS:
        return bloq.signature.n_qubits()
    return get_cost_value(bloq, QubitCount())
