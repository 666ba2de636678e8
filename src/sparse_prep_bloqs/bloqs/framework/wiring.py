"""A bloq describes its circuit once, on mutable wires. That one description is either built into a
Qualtran decomposition or merely tallied, which builds nothing."""

import abc
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from qualtran import Bloq, BloqBuilder, CtrlSpec, QAny, QBit, Register, Side, Signature
from qualtran.bloqs.basic_gates import CNOT, CZ, Toffoli, XGate
from qualtran.bloqs.bookkeeping import Allocate, Free, Join, Partition, Split
from qualtran.bloqs.mcmt import And
from qualtran.resource_counting import QubitCount, get_cost_value

X, CX, CCX, C_Z = XGate(), CNOT(), Toffoli(), CZ()


class Wire:
    """A register that keeps its identity as bloqs act on it."""

    __slots__ = ("dtype", "soquet")

    def __init__(self, dtype: Any, soquet: Any = None) -> None:
        self.dtype, self.soquet = dtype, soquet


Wires = Sequence[Wire]


def wires_for(register: Register, soquets: Any = None) -> Any:
    """A wire, or a list of them if the register has a shape."""
    if not register.shape:
        return Wire(register.dtype, soquets)
    if soquets is None:
        return [Wire(register.dtype) for _ in range(int(np.prod(register.shape)))]
    return [Wire(register.dtype, soquet) for soquet in soquets.flat]


def soquets_of(register: Register, wires: Any) -> Any:
    if not register.shape:
        return wires.soquet
    return np.array([wire.soquet for wire in wires], object).reshape(register.shape)


@lru_cache(maxsize=1024)
def shared(cls: type, *args: Any) -> Bloq:
    """One instance per value, so that its signature is computed once."""
    return cls(*args)


class Wiring(abc.ABC):
    @abc.abstractmethod
    def add(self, bloq: Bloq, /, **wires: Any) -> dict[str, Any]:
        """Apply `bloq`, and return its RIGHT registers. Wires that it lacks are ignored."""

    @abc.abstractmethod
    def add_controlled(self, bloq: Bloq, flag: Wire, /, **wires: Any) -> None:
        """Apply any bloq with THRU registers under `flag`."""

    def allocate(self, n_qubits: int) -> Wire:
        return self.add(shared(Allocate, QAny(n_qubits) if n_qubits > 1 else QBit()))["reg"]

    def free(self, wire: Wire) -> None:
        self.add(shared(Free, wire.dtype), reg=wire)

    def split(self, wire: Wire) -> list[Wire]:
        if wire.dtype.num_qubits == 1:
            return [wire]
        return self.add(shared(Split, wire.dtype), reg=wire)["reg"]

    def join(self, qubits: Wires, dtype: Any = None) -> Wire:
        if len(qubits) == 1:
            return qubits[0]
        return self.add(shared(Join, dtype or QAny(len(qubits))), reg=qubits)["reg"]

    @contextmanager
    def qubits(self, wire: Wire) -> Iterator[list[Wire]]:
        """The wire's qubits, most significant first, for the length of a `with` block."""
        qubits = self.split(wire)
        yield qubits
        wire.soquet = self.join(qubits, wire.dtype).soquet

    @contextmanager
    def joined(self, qubits: Wires) -> Iterator[Wire]:
        wire = self.join(qubits)
        yield wire
        for qubit, fresh in zip(qubits, self.split(wire), strict=True):
            qubit.soquet = fresh.soquet

    def cut(self, wire: Wire, n_high: int) -> tuple[Any, Any]:
        """The first `n_high` qubits and the others, each as one wire or None."""
        n_low = wire.dtype.num_qubits - n_high
        if n_high == 0 or n_low == 0:
            return (wire, None) if n_high else (None, wire)
        parts = self.add(_partition(n_high, n_low), x=wire)
        return parts["hi"], parts["lo"]

    def glue(self, high: Any, low: Any) -> Wire:
        if high is None or low is None:
            return high or low
        partition = _partition(high.dtype.num_qubits, low.dtype.num_qubits).adjoint()
        return self.add(partition, hi=high, lo=low)["x"]

    def flip(self, target: Wire, *controls: Wire | None) -> None:
        """X, CNOT or Toffoli. A control of None is always on."""
        on = [control for control in controls if control is not None]
        if not on:
            self.add(X, q=target)
        elif len(on) == 1:
            self.add(CX, ctrl=on[0], target=target)
        else:
            self.add(CCX, ctrl=on, target=target)

    @contextmanager
    def testing(self, qubit: Wire, value: int) -> Iterator[None]:
        """Make `qubit` 1 exactly if it is `value`, for the length of a `with` block."""
        if not value:
            self.flip(qubit)
        yield
        if not value:
            self.flip(qubit)

    def compute_and(self, a: Wire, b: Wire, b_value: int = 1) -> Wire:
        return self.add(and_gate(b_value), ctrl=[a, b])["target"]

    def uncompute_and(self, a: Wire, b: Wire, target: Wire, b_value: int = 1) -> None:
        self.add(and_gate(b_value, uncompute=True), ctrl=[a, b], target=target)

    def toffoli_under(
        self, flag: Wire | None, a: Wire, b: Wire, target: Wire, b_value: int = 1
    ) -> None:
        first = self.compute_and(flag, a) if flag else a
        with self.testing(b, b_value):
            self.flip(target, first, b)
        if flag:
            self.uncompute_and(flag, a, first)


def and_gate(second: int = 1, uncompute: bool = False) -> Bloq:
    return shared(And, 1, second, uncompute)


def _partition(n_high: int, n_low: int) -> Bloq:
    parts = Register("hi", QAny(n_high)), Register("lo", QAny(n_low))
    return Partition(n_high + n_low, parts)


class Builder(Wiring):
    def __init__(self, builder: BloqBuilder) -> None:
        self._builder = builder

    def add(self, bloq: Bloq, /, **wires: Any) -> dict[str, Any]:
        signature = bloq.signature
        given = {r.name: soquets_of(r, wires[r.name]) for r in signature.lefts()}
        return self._receive(signature, self._builder.add_t(bloq, **given), wires)

    def add_controlled(self, bloq: Bloq, flag: Wire, /, **wires: Any) -> None:
        given = {r.name: soquets_of(r, wires[r.name]) for r in bloq.signature}
        _, adder = bloq.get_ctrl_system(CtrlSpec())
        (flag.soquet,), soquets = adder(self._builder, [flag.soquet], given)
        self._receive(bloq.signature, list(soquets), wires)

    def _receive(self, signature: Signature, soquets: Any, wires: dict[str, Any]) -> dict[str, Any]:
        made = {}
        for register, soquet in zip(signature.rights(), soquets, strict=True):
            if register.side is Side.RIGHT:
                made[register.name] = wires_for(register, soquet)
            elif register.shape:
                for wire, one in zip(wires[register.name], np.asarray(soquet).flat, strict=True):
                    wire.soquet = one
            else:
                wires[register.name].soquet = soquet
        return made


class Tally(Wiring):
    """Counts the bloqs applied and, if asked, the most qubits alive, without classical bits."""

    def __init__(self, signature: Signature, count_qubits: bool) -> None:
        self.counts: Counter[Bloq] = Counter()
        self.peak = self._alive = sum(r.total_qubits() for r in signature.lefts())
        self._count_qubits = count_qubits

    def add(self, bloq: Bloq, /, **wires: Any) -> dict[str, Any]:
        self.counts[bloq] += 1
        signature = bloq.signature
        if self._count_qubits:
            self._alive -= sum(r.total_qubits() for r in signature.lefts())
            self.peak = max(self.peak, self._alive + _qubits_of(bloq))
            self._alive += sum(r.total_qubits() for r in signature.rights())
        return {r.name: wires_for(r) for r in signature if r.side is Side.RIGHT}

    def add_controlled(self, bloq: Bloq, flag: Wire, /, **wires: Any) -> None:
        self.add(bloq.controlled())


def _qubits_of(bloq: Bloq) -> int:
    if isinstance(bloq, Allocate | Free | Split | Join | Partition | And | CNOT | XGate):
        return bloq.signature.n_qubits()
    return get_cost_value(bloq, QubitCount())
