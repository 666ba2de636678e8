"""The lookup method's middle stage: trade the index for the row that it numbers."""

import itertools
from functools import cached_property

from attrs import frozen
from qualtran import QUInt, Side, Signature

from sparse_prep_bloqs.bloqs.dense.gradient_adder import AddToGradient
from sparse_prep_bloqs.bloqs.framework.measurements import concatenate, measure
from sparse_prep_bloqs.bloqs.framework.registers import number, one_wire, record, signature_of
from sparse_prep_bloqs.bloqs.framework.wired_bloq import WiredBloq
from sparse_prep_bloqs.bloqs.framework.wiring import Ports, Wire, Wires, Wiring
from sparse_prep_bloqs.bloqs.tables.qroam import Lookup, xor_table
from sparse_prep_bloqs.synthesis.lookup.lookup_plan import LoadedRows


@frozen
class RowLookup(WiredBloq):
    """|i> -> e^(i phase_i) |reduced row i>, times the signs that the outcomes leave.

    It loads the row's code and its angle. The dictionaries then complete the row. The row
    determines the index, the numbers and the angle, so all of them are measured away.
    """

    rows: LoadedRows
    gradient_bits: int

    @cached_property
    def signature(self) -> Signature:
        rows, shape = self.rows, self.rows.table.shape
        return signature_of(
            number("index", shape.address_bits, Side.LEFT),
            number("row", rows.affine.rank, Side.RIGHT),
            one_wire("phase_gradient", self.gradient_bits if rows.angle_bits else 0),
            record(shape.junk_bits + shape.address_bits + rows.measured_bits, Side.RIGHT),
        )

    def _wire(self, w: Wiring, index: Wire, phase_gradient: Wire | None = None) -> Ports:
        rows, rank = self.rows, self.rows.affine.rank
        with w.qubits(index) as address:
            loaded = w.add(Lookup(rows.table), address=address)
        records = [loaded.get("outcomes"), measure(w, index)]
        code, angle = w.cut(loaded["value"], rows.table.shape.width - rows.angle_bits)
        angle_record = use_angle(w, rows, angle, phase_gradient, "add")
        assert code is not None
        if rows.dictionaries:
            qubits = w.split(code)
            raw = dict(zip(rows.raw_columns, qubits, strict=False))
            row = [raw.get(column) or w.allocate(1) for column in range(rank)]
            records += use_numbers(w, rows, qubits[len(raw) :], row)
            code = w.join(row, QUInt(rank))
        return {"row": code, "outcomes": concatenate(w, [*records, angle_record])}

    _LABELS = {"index": "Mx", "row": "Row\nlookup"}


def use_angle(
    w: Wiring, rows: LoadedRows, angle: Wire | None, phase_gradient: Wire | None, mode: str
) -> Wire | None:
    """Add the loaded angle to the gradient, or subtract it, and measure it. Returns the record."""
    if angle is None or phase_gradient is None:
        return None
    adder = AddToGradient(
        rows.angle_bits, rows.phases.adder_bits, phase_gradient.dtype.num_qubits, mode
    )
    w.add(adder, angle=angle, phase_gradient=phase_gradient)
    return measure(w, angle)


def use_numbers(w: Wiring, rows: LoadedRows, numbers: Wires, row: Wires) -> list[Wire]:
    """XOR each number's pattern into the row, and measure the number. Returns the records."""
    records, remaining = [], iter(numbers)
    for dictionary in rows.dictionaries:
        address = list(itertools.islice(remaining, dictionary.number_bits))
        xor_table(w, dictionary.table, address, [row[column] for column in dictionary.columns])
        records.append(measure(w, w.join(address)))
    return records
