"""Trading qubits for Toffolis. Over stages, Toffolis add and the widest sets the qubits."""

from collections.abc import Iterable
from typing import NamedTuple


class StageCost(NamedTuple):
    toffolis: int
    qubits: int
    choice: int = 0


StageCosts = tuple[StageCost, ...]


def cheapest(options: Iterable[StageCost]) -> StageCosts:
    """The options that no other beats in both costs, fewest Toffolis first."""
    kept: list[StageCost] = []
    for option in sorted(options):
        if not kept or option.qubits < kept[-1].qubits:
            kept.append(option)
    return tuple(kept)


def choose(stages: Iterable[StageCosts], max_qubits: float) -> list[StageCost] | None:
    """Each stage's best option within the budget, or None if some stage has none."""
    chosen = []
    for stage in stages:
        option = next((option for option in stage if option.qubits <= max_qubits), None)
        if option is None:
            return None
        chosen.append(option)
    return chosen
