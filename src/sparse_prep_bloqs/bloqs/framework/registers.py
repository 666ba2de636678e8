"""The registers that bloqs share. A register of no bits is None, and is left out of a signature."""

from qualtran import CBit, CUInt, QAny, QBit, Register, Side, Signature


def signature_of(*registers: Register | None) -> Signature:
    """The register helpers below give None for a register of no bits; it is left out."""
    return Signature([register for register in registers if register is not None])


def control(present: bool, name: str = "ctrl") -> Register | None:
    return Register(name, QBit()) if present else None


def wire_per_qubit(name: str, n_qubits: int) -> Register | None:
    """Qubits on a wire each."""
    return Register(name, QBit(), shape=(n_qubits,)) if n_qubits else None


def one_wire(name: str, n_qubits: int, side: Side = Side.THRU) -> Register | None:
    """Qubits on one wire."""
    return Register(name, QAny(n_qubits), side=side) if n_qubits else None


def record(n_bits: int, side: Side = Side.THRU, name: str = "outcomes") -> Register | None:
    """Measurement outcomes on one classical wire."""
    return Register(name, CUInt(n_bits) if n_bits > 1 else CBit(), side=side) if n_bits else None
