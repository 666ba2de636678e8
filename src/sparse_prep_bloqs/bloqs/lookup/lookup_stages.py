"""The stages of the lookup method, in order. See docs/lookup.md."""

from sparse_prep_bloqs.bloqs.dense.grover_rudolph import prepare_dense
from sparse_prep_bloqs.bloqs.framework.measurements import record_ports, record_widths
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.bloqs.tree.expansion import Expand, ReducedToRow
from sparse_prep_bloqs.synthesis.lookup.lookup_plan import LookupPlan

from .row_lookup import RowLookup
from .sparse_fix import SparseSignFix


def prepare_by_lookup(w: Wiring, plan: LookupPlan, phase_gradient: Wire) -> Wire:
    """The stages of `SparseStatePrep`. Returns the target."""
    index, dense_outcomes = prepare_dense(w, plan.dense, phase_gradient)
    rows, affine = plan.rows, plan.rows.affine
    loaded = w.add(
        RowLookup(rows, plan.gradient_bits),
        index=index,
        phase_gradient=phase_gradient if rows.angle_bits else None,
    )
    row, records = loaded["row"], [dense_outcomes, loaded["outcomes"]]
    fix = SparseSignFix(plan.leaves, plan.row_signs(), record_widths(records))
    w.add(fix, row=row, **record_ports(records))
    if affine.rank < plan.n_qubits:
        return w.add(ReducedToRow(affine), row=row)["target_state"]
    if affine.offset.any():
        w.add(Expand(affine), target_state=row)
    return row
