"""The stages of the lookup method, in order. See docs/lookup.md."""

from sparse_prep_bloqs.bloqs.dense.grover_rudolph import prepare_dense
from sparse_prep_bloqs.bloqs.framework.measurements import record_ports, record_widths
from sparse_prep_bloqs.bloqs.framework.wiring import Wire, Wiring
from sparse_prep_bloqs.bloqs.tree.expansion import ReducedToRow
from sparse_prep_bloqs.synthesis.lookup.lookup_plan import LookupPlan

from .row_lookup import RowLookup
from .sparse_fix import SparseSignFix


def prepare_by_lookup(w: Wiring, plan: LookupPlan, phase_gradient: Wire) -> Wire:
    """The stages of `SparseStatePrep`. Returns the target."""
    index, dense_outcomes = prepare_dense(w, plan.dense, phase_gradient)
    loaded = w.add(
        RowLookup(plan), index=index, phase_gradient=phase_gradient if plan.angle_bits else None
    )
    row, records = loaded["row"], [dense_outcomes, loaded["outcomes"]]
    fix = SparseSignFix(plan.fix, plan.row_signs(), record_widths(records))
    w.add(fix, row=row, **record_ports(records))
    if plan.affine.rank == plan.n_qubits:
        return row
    return w.add(ReducedToRow(plan.affine), row=row)["target_state"]
