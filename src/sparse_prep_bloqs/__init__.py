"""Qualtran bloqs that prepare sparse quantum states with few Toffolis.

The names in `__all__` are the public API; the modules behind them are private. Each is imported on
first use, because importing Qualtran takes seconds.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .bloqs.batched import BatchedIsometry as BatchedIsometry
    from .bloqs.batched import MalvettiIsometry as MalvettiIsometry
    from .bloqs.dense import DenseStatePrep as DenseStatePrep
    from .bloqs.iteration import PartialUnaryIteration as PartialUnaryIteration
    from .bloqs.oracle import SparsePrepareOracle as SparsePrepareOracle
    from .bloqs.prep import SparseStatePrep as SparseStatePrep
    from .bloqs.sign_fix import SignFix as SignFix
    from .bloqs.tree import TreeIsometry as TreeIsometry
    from .bloqs.unitary import SparseStatePrepUnitary as SparseStatePrepUnitary
    from .circuits.export import to_cirq as to_cirq
    from .circuits.simulate import simulate as simulate
    from .pareto import tradeoff as tradeoff
    from .states.example import example_state as example_state
    from .states.state import SparseState as SparseState
    from .synthesis.bounds import published_costs as published_costs

_MODULES = {
    "BatchedIsometry": "bloqs.batched",
    "DenseStatePrep": "bloqs.dense",
    "MalvettiIsometry": "bloqs.batched",
    "PartialUnaryIteration": "bloqs.iteration",
    "SignFix": "bloqs.sign_fix",
    "SparsePrepareOracle": "bloqs.oracle",
    "SparseState": "states.state",
    "SparseStatePrep": "bloqs.prep",
    "SparseStatePrepUnitary": "bloqs.unitary",
    "TreeIsometry": "bloqs.tree",
    "example_state": "states.example",
    "published_costs": "synthesis.bounds",
    "simulate": "circuits.simulate",
    "to_cirq": "circuits.export",
    "tradeoff": "pareto",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_MODULES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
