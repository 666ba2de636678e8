"""`to_qasm`: a bloq as an OpenQASM 3 program."""

import io
import os
from collections.abc import Callable, Mapping
from typing import IO, Any

from qualtran import Bloq
from qualtran.resource_counting import QubitCount, get_cost_value

from sparse_prep_bloqs._util.whole_file import replacing
from sparse_prep_bloqs.bloqs.interop.walker import check_runnable, thru_names

from .qasm_backend import QasmWriter
from .qasm_names import identifier


def to_qasm(bloq: Bloq, file: str | os.PathLike[str] | IO[Any]) -> None:
    r"""Write the circuit of a bloq as OpenQASM 3, as a stream, so that its size is no limit.

    The gates are those of `to_cirq`, on the array `q`. Each counted Toffoli is one `ccx` or
    `cswap`. Each register is an alias for its qubits, most significant first, declared at the top
    if it is an input and otherwise at the end. The file does not prepare `phase_gradient`.

    A sign that depends on a parity of outcomes is written as one `if` for each of them, which is
    the form that Qiskit reads. An effect $\langle e|$ is a measurement into a bit `keep_if_0_...`.

    Args:
        bloq: Any bloq of this package that has data, or one that is built around such bloqs.
        file: A path or an open file. If writing to a path fails, a file that was there stays whole.

    Raises:
        ValueError: If a part has neither a decomposition nor a faithful translation.

    >>> import sys
    >>> from sparse_prep_bloqs import SparseState, SparseStatePrep, to_qasm
    >>> to_qasm(SparseStatePrep.from_state(SparseState.from_dict({"101": 1})), sys.stdout)
    OPENQASM 3.0;
    include "stdgates.inc";
    qubit[5] q;
    let phase_gradient = q[{0, 1}];  // the input 'phase_gradient'
    x q[2];
    x q[4];
    let target_state = q[{2, 3, 4}];  // the output 'target_state'
    """
    n_gates = check_runnable(bloq, None, "export")
    if isinstance(file, str | os.PathLike):
        with replacing(file) as opened:
            _write(bloq, n_gates, _text_writer(opened))
    elif hasattr(file, "write"):
        _write(bloq, n_gates, _text_writer(file))
    else:
        raise TypeError(f"expected a path or an open file, not a {type(file).__name__}")


def _text_writer(file: IO[Any]) -> Callable[[str], object]:
    if isinstance(file, io.RawIOBase | io.BufferedIOBase) or "b" in str(getattr(file, "mode", "")):
        return lambda text: file.write(text.encode())
    return file.write


def _write(bloq: Bloq, n_gates: int, write: Callable[[str], object]) -> None:
    writer = QasmWriter(write, int(get_cost_value(bloq, QubitCount())))
    taken: set[str] = set()

    def declare(registers: Mapping[str, list[int]], role: str) -> None:
        for name, qubits in registers.items():
            writer.alias(identifier(name, taken), qubits, f"the {role} {name!a}")

    inputs = {r.name: writer.allocate(r.total_bits()) for r in bloq.signature.lefts()}
    declare(inputs, "input")
    with writer.showing_progress("exporting", n_gates):
        ends = writer.write(bloq, inputs)
    declare({name: ends[name] for name in ends if name not in thru_names(bloq)}, "output")
