"""The two things that our circuits need and cirq lacks."""

import cirq
import numpy as np
from attrs import evolve, frozen

from sparse_prep_bloqs._util.bits import Array


@frozen
class ParityCondition(cirq.Condition):
    """True if the masked bits of some measurements, plus `constant`, have odd parity."""

    masks: tuple[tuple[cirq.MeasurementKey, int], ...]
    constant: int = 0

    @property
    def keys(self) -> tuple[cirq.MeasurementKey, ...]:
        return tuple(key for key, _ in self.masks)

    def replace_key(
        self, current: cirq.MeasurementKey, replacement: cirq.MeasurementKey
    ) -> "ParityCondition":
        masks = tuple((replacement if key == current else key, mask) for key, mask in self.masks)
        return evolve(self, masks=masks)

    def resolve(self, classical_data: cirq.ClassicalDataStoreReader) -> bool:
        ones = self.constant
        for key, mask in self.masks:
            value = 0
            for bit in classical_data.get_digits(key):
                value = value << 1 | int(bit)
            ones += (value & mask).bit_count()
        return ones % 2 == 1

    @property
    def qasm(self) -> str:
        raise ValueError("OpenQASM 2 has no condition on a parity of measurements")

    def __str__(self) -> str:
        terms = [f"{key}&{mask:#x}" for key, mask in self.masks] + ["1"] * self.constant
        return f"odd({', '.join(terms)})"


@frozen
class PostselectZero(cirq.Gate):
    """The projector |0><0|, as a channel with that one Kraus operator. It loses norm."""

    def _num_qubits_(self) -> int:
        return 1

    def _kraus_(self) -> tuple[Array]:
        return (np.diag([1.0, 0.0]),)

    def __str__(self) -> str:
        return "|0><0|"
