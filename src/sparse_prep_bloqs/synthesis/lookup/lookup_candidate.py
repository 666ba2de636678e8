"""Pricing the lookup method: one candidate for each block count. See docs/lookup.md."""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.bits import Array
from sparse_prep_bloqs.states.access import amplitudes_of, largest_first
from sparse_prep_bloqs.synthesis.dense import angles
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan, adder_toffolis, used_bits
from sparse_prep_bloqs.synthesis.dense.short_tables import (
    MIN_CENTRED_BITS,
    SortedMagnitudes,
    index_bits,
    index_positions,
)
from sparse_prep_bloqs.synthesis.planning.finished_plan import DENSE, ROW_LOOKUP, SIGN_FIX
from sparse_prep_bloqs.synthesis.planning.method_interface import Method
from sparse_prep_bloqs.synthesis.planning.offers import Candidate, Offer
from sparse_prep_bloqs.synthesis.planning.request import Request
from sparse_prep_bloqs.synthesis.planning.stage_costs import StageCost, StageCosts, choose
from sparse_prep_bloqs.synthesis.tables.table_data import Table, TableShape
from sparse_prep_bloqs.synthesis.tree.tree_candidate import TreeCandidate

from .independent_leaves import SparseSignPlan, SparseSignSearch
from .lookup_plan import LookupPlan

_EXTRA_PHASE_BITS = 2  # finer angles than needed leave more of the error to short tables
_TIGHTENINGS = 6


class _Phases(NamedTuple):
    """The phases of the sorted terms, rounded: a sign, and an angle under half a turn."""

    negative: Array
    values: Array
    width: int
    adder_bits: int
    slip: Array  # |exact - rounded|^2 of each phase factor
    squared_error: float


class _Design(NamedTuple):
    dense: DensePlan
    phases: _Phases
    error: float
    stages: list[StageCosts]  # the levels, the row lookup


class _Shared:
    """What does not depend on the block count."""

    def __init__(self, request: Request, method: Method) -> None:
        self.request, self.method = request, method
        self.affine, self.reduced = request.reduction
        self.signs = SparseSignSearch(self.reduced, self.affine.rank)
        self.order = largest_first(request.state)
        self.amplitudes = amplitudes_of(request.state)[self.order]
        self.magnitudes = np.abs(self.amplitudes)
        self._phases: dict[int, _Phases] = {}

    def phases(self, n_bits: int) -> _Phases:
        n_bits = 1 if self.request.state.is_real else n_bits
        if n_bits not in self._phases:
            turns = np.angle(self.amplitudes) / (2 * np.pi)
            x = angles.rounded(turns, n_bits)
            negative, angle = np.divmod(x, 1 << (n_bits - 1))
            shift, width = used_bits(angle)
            slip = 4 * np.sin(np.pi * ((x / (1 << n_bits) - turns + 0.5) % 1 - 0.5)) ** 2
            error = float((slip * self.magnitudes**2).sum())
            adder_bits = n_bits - shift if width else 0
            found = _Phases(negative == 1, angle >> shift, width, adder_bits, slip, error)
            self._phases[n_bits] = found
        return self._phases[n_bits]

    @cached_property
    def least_phase_bits(self) -> int:
        """The coarsest phases that leave some of the error to the magnitudes."""
        if self.request.phase_bits is not None:
            return self.request.phase_bits
        n_bits = 1
        while n_bits < angles.MAX_PHASE_BITS:
            if self.phases(n_bits).squared_error < self.request.error**2:
                break
            self._phases.clear()
            n_bits += 1
        return n_bits

    @property
    def least_width(self) -> int:
        return self.affine.rank + self.phases(self.least_phase_bits).width


class LookupCandidate:
    def __init__(self, shared: _Shared, n_blocks: int) -> None:
        self.shared, self.request, self.n_blocks = shared, shared.request, n_blocks
        self.n_terms = self.request.state.n_terms
        self.index_bits = index_bits(self.n_terms, n_blocks)
        narrowest = self._load_shape(shared.least_width)
        self.toffoli_floor = narrowest.toffolis + shared.signs.toffoli_floor
        self._qubit_floor = angles.MIN_PHASE_BITS + self.index_bits + narrowest.workspace

    def _load_shape(self, width: int) -> TableShape:
        return TableShape(self.index_bits, self.n_terms, width, self.n_blocks)

    def _design(self, layout: SortedMagnitudes, dense: DensePlan, phases: _Phases) -> _Design:
        wanted, made = self.shared.magnitudes, dense.amplitudes()[layout.positions]
        squared = angles.squared_distance(made, wanted)
        if phases.squared_error:
            squared += float(np.einsum("i,i,i", made, wanted, phases.slip))
        load = self._load_shape(self.shared.affine.rank + phases.width)
        adder = adder_toffolis(phases.adder_bits)
        qubits = max(self.index_bits + load.workspace, load.width + adder)
        stages = [
            *dense.stages(self.request.max_block_bits),
            (StageCost(load.toffolis + adder, qubits),),
        ]
        return _Design(dense, phases, squared**0.5, stages)

    def _shortened(self, layout: SortedMagnitudes, n_bits: int, phases: _Phases) -> _Design | None:
        """Short tables whose exact error fits. They aim by an estimate, so may need a retry."""
        allowed = self.request.error
        idle_blocks = max(self.shared.least_width * self.n_blocks // n_bits, 1)
        max_blocks = min(idle_blocks, 1 << self.request.max_block_bits)
        budget = 0.999 * allowed**2 - phases.squared_error
        for attempt in range(_TIGHTENINGS):
            if (dense := layout.shortened(n_bits, budget, max_blocks)) is None:
                return None
            if (design := self._design(layout, dense, phases)).error <= allowed:
                return design
            budget -= 2**attempt * (design.error**2 - 0.99 * allowed**2)
        return None

    def _search(self) -> Iterator[_Design]:
        shared, request = self.shared, self.request
        layout = SortedMagnitudes(shared.magnitudes, self.n_blocks)
        if request.phase_bits is not None:
            yield self._design(
                layout, layout.lossless(request.phase_bits), shared.phases(request.phase_bits)
            )
            return
        coarsest = shared.least_phase_bits
        first, _ = layout.tree.least_phase_bits(request.error, max(coarsest, MIN_CENTRED_BITS))
        found = False
        for n_bits in range(first, request.max_phase_bits + 1):
            if found and n_bits > first + _EXTRA_PHASE_BITS:
                return
            finest = coarsest if request.state.is_real else min(n_bits, coarsest + 2)
            for phases in map(shared.phases, range(coarsest, finest + 1)):
                if design := self._shortened(layout, n_bits, phases):
                    found = True
                    yield design

    @cached_property
    def _designs(self) -> list[_Design]:
        return list(self._search())

    def offers(self, max_qubits: float) -> list[Offer]:
        if max_qubits < self._qubit_floor:
            return []
        rank, offers = self.shared.affine.rank, []
        for design in self._designs:
            gradient = self.request.gradient_bits(design.dense.phase_bits)
            free = max_qubits - gradient
            chosen = choose(design.stages, free) if self.request.state.n_qubits <= free else None
            if chosen and (fix := self.shared.signs.best(free - rank)):
                toffolis = sum(option.toffolis for option in chosen) + fix.toffolis
                widths = (
                    self.request.state.n_qubits,
                    rank + fix.ancillas,
                    *(o.qubits for o in chosen),
                )
                qubits = gradient + max(widths)
                build = partial(self._build, design, chosen, fix, qubits)
                offers.append(Offer(toffolis, qubits, self.shared.method, build))
        return offers

    def _build(
        self, design: _Design, chosen: list[StageCost], fix: SparseSignPlan, qubits: int
    ) -> LookupPlan:
        shared, phases = self.shared, design.phases
        *levels, load = chosen
        shape = self._load_shape(shared.affine.rank + phases.width)
        entries = bits.from_uints(phases.values, shape.width)
        entries[:, : shared.reduced.shape[1]] |= shared.reduced[shared.order]
        place = np.empty_like(shared.order)
        place[shared.order] = np.arange(self.n_terms)
        return LookupPlan(
            method=shared.method,
            state=self.request.state,
            dense=design.dense.with_blocks(levels),
            addresses=index_positions(self.n_terms, self.n_blocks)[place],
            negative=phases.negative[place],
            error=design.error,
            qubits=qubits,
            gradient_bits=self.request.gradient_bits(design.dense.phase_bits),
            stages=(
                (DENSE, sum(level.toffolis for level in levels)),
                (ROW_LOOKUP, load.toffolis),
                (SIGN_FIX, fix.toffolis),
            ),
            affine=shared.affine,
            load=Table(shape, entries),
            phases=phases.values[place],
            adder_bits=phases.adder_bits,
            fix=fix,
        )


def lookup_candidates(request: Request, method: Method) -> list[Candidate]:
    """Every block count up to 32 and eight to each doubling above, to just past the optimum."""
    if request.state.n_terms == 1:  # it needs only the X gates of the tree's affine step
        return [TreeCandidate(request, method)]
    shared, n_terms = _Shared(request, method), request.state.n_terms
    optimum = (n_terms / shared.least_width) ** 0.5
    most = min(int(1.3 * optimum) + 1, 1 << request.max_block_bits, n_terms)
    counts = [k for k in range(1, most + 1) if k <= 32 or k % (1 << (k.bit_length() - 4)) == 0]
    return [LookupCandidate(shared, count) for count in counts]
