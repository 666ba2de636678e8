"""The lookup method's middle stage: trade the index for the row that it numbers."""

from functools import cached_property

from attrs import frozen
from qualtran import Side, Signature

from sparse_prep_bloqs.bloqs.dense.gradient_adder import AddToGradient
from sparse_prep_bloqs.bloqs.framework.measurements import concatenate, measure
from sparse_prep_bloqs.bloqs.framework.registers import number, one_wire, record, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq
from sparse_prep_bloqs.bloqs.framework.wiring import Ports, Wire, Wiring
from sparse_prep_bloqs.bloqs.tables.qroam import Lookup
from sparse_prep_bloqs.synthesis.lookup.lookup_plan import LookupPlan


@frozen
class RowLookup(WiredBloq):
    """|i> -> e^(i phase_i) |reduced row i>, times the signs that the outcomes leave.

    The row determines the index, so the index can be measured away like the junk.
    """

    plan: LookupPlan

    @cached_property
    def signature(self) -> Signature:
        plan, shape = self.plan, self.plan.load.shape
        return signature_of(
            number("index", shape.address_bits, Side.LEFT),
            number("row", plan.affine.rank, Side.RIGHT),
            one_wire("phase_gradient", plan.gradient_bits if plan.angle_bits else 0),
            record(shape.junk_bits + shape.address_bits + plan.angle_bits, Side.RIGHT),
        )

    def _wire(self, w: Wiring, index: Wire, phase_gradient: Wire | None = None) -> Ports:
        plan = self.plan
        with w.qubits(index) as address:
            loaded = w.add(Lookup(plan.load), address=address)
        records = [loaded.get("outcomes"), measure(w, index)]
        row, angle = w.cut(loaded["value"], plan.affine.rank)
        if angle:
            adder = AddToGradient(plan.angle_bits, plan.adder_bits, plan.gradient_bits, "add")
            w.add(adder, angle=angle, phase_gradient=phase_gradient)
            records.append(measure(w, angle))
        return {"row": row, "outcomes": concatenate(w, records)}

    _LABELS = {"index": "Mx", "row": "Row\nlookup"}
