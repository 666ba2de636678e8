"""The base class of every bloq in the package, and the registers that they share."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from qualtran import Bloq, BloqBuilder, CtrlSpec, Register
from qualtran.bloqs.mcmt.specialized_ctrl import get_ctrl_system_1bit_cv_from_bloqs
from qualtran.drawing import Circle, Text, WireSymbol, directional_text_box
from qualtran.resource_counting import CostKey, QubitCount

from .wiring import Builder, Tally, Wiring, soquets_of, wires_for

GateCounts = Iterable[tuple[Bloq, Any]]


class WiredBloq(Bloq):
    """A bloq whose decomposition, call graph and qubit count all come from `_wire`.

    A bloq whose circuit grows with the data overrides `_gate_counts` and `_ancillas` with the
    plan's totals, so that costing it builds nothing.
    """

    _LABELS: ClassVar[Mapping[str, str]] = {}
    _SHARED_LABELS: ClassVar[Mapping[str, str]] = {
        "address": "in",
        "outcomes": "m",
        "phase_gradient": "∇",
    }

    def _wire(self, w: Wiring, /, *args: Any, **registers: Any) -> dict[str, Any] | None:
        """Lay out the circuit. Returns the RIGHT registers, and any THRU wire that was replaced."""
        raise NotImplementedError

    def build_composite_bloq(self, bb: BloqBuilder, **soqs: Any) -> dict[str, Any]:
        wires = {r.name: wires_for(r, soqs[r.name]) for r in self.signature.lefts()}
        wires |= self._wire(Builder(bb), **wires) or {}
        return {r.name: soquets_of(r, wires[r.name]) for r in self.signature.rights()}

    def _tally(self, count_qubits: bool = False) -> Tally:
        tally = Tally(self.signature, count_qubits)
        self._wire(tally, **{r.name: wires_for(r) for r in self.signature.lefts()})
        return tally

    def _gate_counts(self) -> GateCounts:
        return self._tally().counts.items()

    def _ancillas(self) -> Any:
        """The most qubits held beyond those of the signature."""
        return self._tally(count_qubits=True).peak - self.signature.n_qubits()

    def build_call_graph(self, ssa: Any) -> dict[Bloq, Any]:
        counts: dict[Bloq, Any] = {}
        for bloq, count in self._gate_counts():
            if count != 0:
                counts[bloq] = counts.get(bloq, 0) + count
        return counts

    def my_static_costs(self, cost_key: CostKey) -> Any:
        # Qualtran's own count would decompose, and take classical bits for qubits.
        if isinstance(cost_key, QubitCount):
            return self.signature.n_qubits() + self._ancillas()
        return NotImplemented

    def _refusal(self, what: str) -> NotImplementedError:
        return NotImplementedError(
            f"{type(self).__name__} has no {what}: use SparseStatePrepUnitary, "
            "through its own adjoint() and controlled()"
        )

    def adjoint(self) -> Bloq:
        raise self._refusal("adjoint")

    def _with_control(self) -> Bloq:
        """This bloq with a first register `ctrl`; itself if it has one."""
        raise self._refusal("controlled form")

    def get_ctrl_system(self, ctrl_spec: CtrlSpec) -> Any:
        controlled = self._with_control()
        return get_ctrl_system_1bit_cv_from_bloqs(
            self,
            ctrl_spec,
            current_ctrl_bit=1 if controlled == self else None,
            bloq_with_ctrl=controlled,
            ctrl_reg_name="ctrl",
        )

    def _label(self, name: str, idx: tuple[int, ...]) -> str | WireSymbol:
        return self._LABELS.get(name) or self._SHARED_LABELS.get(name, name)

    def wire_symbol(self, reg: Register | None, idx: tuple[int, ...] = ()) -> WireSymbol:
        if reg is None:
            return Text("")
        label = Circle() if reg.name in ("ctrl", "flag") else self._label(reg.name, idx)
        return directional_text_box(label, reg.side) if isinstance(label, str) else label


def planned(bloq: Bloq, _: Any, value: Any) -> None:
    """An attrs validator that stops a user's data from being taken for a plan."""
    if ".synthesis." not in type(value).__module__:
        cls = type(bloq)
        makers = " or ".join(name for name in dir(cls) if name.startswith("from_"))
        raise TypeError(f"make a {cls.__name__} with {makers}, not by calling the class")


def dagger(label: str, inverse: bool) -> str:
    return label + "†" * inverse
