"""`to_cirq`: a bloq as one flat cirq circuit."""

import itertools

import cirq
from qualtran import Bloq

from sparse_prep_bloqs.bloqs.interop.cirq_backend import MAX_GATES, CirqWriter
from sparse_prep_bloqs.bloqs.interop.walker import check_runnable


def to_cirq(
    bloq: Bloq, *, max_gates: int = MAX_GATES
) -> tuple[cirq.Circuit, dict[str, tuple[cirq.Qid, ...]]]:
    r"""The circuit of a bloq, gate by gate, on as few qubits as `QubitCount` says.

    Each counted Toffoli is one CCX or CSWAP, and an X measurement is H, measure, reset. Qualtran's
    states and measurements are run, an effect $\langle e|$ becomes the projector onto $|e\rangle$,
    and other gates, such as rotations, are passed on as they are.

    Args:
        bloq: Any bloq of this package that has data, or one that is built around such bloqs.
        max_gates: The largest circuit to write.

    Returns:
        The circuit, and the qubits of each register, most significant first. THRU registers end on
        the qubits they began on. All other qubits start in $|0\rangle$, and freed ones are used
        again. The bits of a classical register are held by qubits in basis states.

    Raises:
        ValueError: If the circuit has more than `max_gates` gates, or a part that has neither a
            decomposition nor a faithful translation.

    >>> from sparse_prep_bloqs import SparseState, SparseStatePrep, to_cirq
    >>> prep = SparseStatePrep.from_state(SparseState.from_dict({"101": 1}))
    >>> circuit, registers = to_cirq(prep)
    >>> [registers["target_state"].index(op.qubits[0]) for op in circuit.all_operations()]
    [0, 2]
    """
    n_gates = check_runnable(bloq, max_gates, "export")
    line = map(cirq.LineQubit, itertools.count())
    writer = CirqWriter(line.__next__, lambda number, _: f"m{number}")
    inputs = {r.name: writer.allocate(r.total_bits()) for r in bloq.signature.lefts()}
    with writer.showing_progress("exporting", n_gates):
        ends = writer.write(bloq, inputs)
    registers = {name: tuple(qubits) for name, qubits in (inputs | ends).items()}
    return cirq.Circuit.from_moments(*map(cirq.Moment, writer.moments)), registers
