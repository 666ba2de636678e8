"""Pricing the methods that prepare a dense state and then apply an isometry."""

import abc
import math
from collections.abc import Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from attrs import evolve

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs._util.chunks import over_chunks
from sparse_prep_bloqs.synthesis.dense import angles
from sparse_prep_bloqs.synthesis.dense.address_fix import fix_options, level_fix
from sparse_prep_bloqs.synthesis.dense.angles import MIN_PHASE_BITS
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan, Level, adder_toffolis
from sparse_prep_bloqs.synthesis.reflection.flip_costs import flip_options
from sparse_prep_bloqs.synthesis.tables.table_data import Blocking
from sparse_prep_bloqs.synthesis.tables.table_prices import LookupKinds
from sparse_prep_bloqs.synthesis.trimming.global_phase import PaidPhase, pay_global_phase
from sparse_prep_bloqs.synthesis.trimming.kept_terms import KeptTerms

from .finished_plan import DENSE, ISOMETRY, SIGN_FIX, SIGN_FLIP, overlap_with
from .isometry_plan import IsometryPlan, PlannedIsometry
from .method_interface import Method
from .offers import Lead, Offer
from .request import Request
from .stage_costs import StageCost, StageCosts, best_within, choose, fixed_cost


class _Rounding(NamedTuple):
    """The dense state at the fewest bits that meet the error.

    Attributes:
        unsigned: For real terms, the same without their signs.
    """

    signed: DensePlan
    unsigned: DensePlan
    phase: PaidPhase


class _SignRoute(NamedTuple):
    """One way to pay the signs: at the isometry's leaves (`fused`), or by a separate fix."""

    fused: bool
    dense: DensePlan
    levels: list[StageCosts[Blocking]]
    fix: StageCosts[int]
    isometry: StageCost[int]


class _Choices(NamedTuple):
    blockings: list[Blocking]
    fix_block_bits: int
    flip_chunk: int


class IsometryCandidate(abc.ABC):
    """One isometry for one set of kept terms."""

    def __init__(self, request: Request, method: Method, kept: KeptTerms) -> None:
        self.request, self.method, self.kept = request, method, kept
        self.address_bits = bits.ceil_log2(kept.n_terms)
        self.in_place_width = kept.n_qubits if request.unitary else None
        self._needs_phase = request.unitary and not request.reflection

    @property
    @abc.abstractmethod
    def toffoli_floor(self) -> int:
        """What the isometry will cost at least, found without synthesising it."""

    @property
    @abc.abstractmethod
    def isometry(self) -> PlannedIsometry:
        """The synthesis, run on first use."""

    @abc.abstractmethod
    def isometry_costs(self) -> dict[bool, tuple[int, int]]:
        """The isometry's Toffolis and ancillas, by whether it also pays the owed signs."""

    def leads(self, max_qubits: float) -> Iterator[Lead]:
        least_gradient = self.request.gradient_bits(self.request.phase_bits or MIN_PHASE_BITS)
        if max_qubits >= self.kept.n_qubits + least_gradient:
            yield Lead(
                self.toffoli_floor * (1 + self.request.reflection), partial(self.offers, max_qubits)
            )

    @cached_property
    def _n_fixed(self) -> int:
        if self.request.unitary:
            return 1 << self.address_bits
        return int(self.isometry.addresses.max()) + 1

    def _angle_tree(self, phase: complex) -> angles.AngleTree:
        """For the kept terms at their addresses, times `phase`."""
        kept, addresses = self.kept, self.isometry.addresses
        vector = np.zeros(int(addresses.max()) + 1, float if kept.ranking.is_real else complex)

        def place(terms: slice) -> None:
            amplitudes = kept.amplitudes_as_given(terms)
            vector[addresses[terms]] = amplitudes if phase == 1 else amplitudes * phase

        over_chunks("placing amplitudes", kept.n_terms, place)
        return angles.AngleTree(vector, self.address_bits)

    @cached_property
    def _rounding(self) -> _Rounding | None:
        request, kept = self.request, self.kept
        # A table of phases takes the global phase along for free.
        in_table = self._needs_phase and request.phase_bits and not kept.ranking.is_real
        tree = self._angle_tree(kept.ranking.phase if in_table else 1)
        phase = 1 if in_table else kept.ranking.phase
        allowed = math.inf if request.phase_bits else kept.rounding_budget(request.error) ** 0.5
        for n_bits in range(request.phase_bits or MIN_PHASE_BITS, request.max_phase_bits + 1):
            if (rounding := tree.error(n_bits, allowed)) > allowed:
                continue
            dense = DensePlan.of(tree, n_bits) if self.address_bits else DensePlan(0, n_bits, ())
            if paid := self._global_phase(dense, phase, kept.error_with(rounding**2)):
                return _Rounding(dense, _without_signs(dense, tree), paid)
        return None

    def _global_phase(self, dense: DensePlan, phase: complex, error: float) -> PaidPhase | None:
        if not self._needs_phase or phase == 1:
            return PaidPhase(None, phase, error)
        made = dense.amplitudes()[self.isometry.addresses]
        overlap = overlap_with(self.request.state, self.kept.as_given, made) * phase
        return pay_global_phase(self.request, phase, error, overlap)

    @cached_property
    def _sign_routes(self) -> list[_SignRoute]:
        if self._rounding is None:
            return []
        max_block_bits, routes = self.request.max_block_bits, []
        kinds = LookupKinds(max_block_bits, paired=not self.method.from_paper)
        signed = self._rounding.signed.stages(kinds, self.in_place_width)
        for fused, (toffolis, ancillas) in self.isometry_costs().items():
            dense, levels, fix = self._rounding.signed, signed, fixed_cost(0, 0)
            if fused and self._rounding.unsigned is not dense:
                dense = self._rounding.unsigned
                levels = [*signed[:-1], dense.levels[-1].options(kinds, self.in_place_width)]
            if not fused and dense.outcome_bits:
                other_qubits = self.in_place_width or self.address_bits
                fix = fix_options(self._n_fixed, max_block_bits, other_qubits)
            isometry = StageCost(toffolis, self.kept.n_qubits + ancillas, 0)
            routes.append(_SignRoute(fused, dense, levels, fix, isometry))
        return routes

    def offers(self, max_qubits: float) -> Iterator[Offer]:
        n_qubits = self.kept.n_qubits
        flips = flip_options(n_qubits) if self.request.reflection else fixed_cost(0, 0)
        for route in self._sign_routes:
            assert self._rounding
            phase = self._rounding.phase
            gradient = self.request.gradient_bits(max(route.dense.phase_bits, phase.adder_bits))
            free = max_qubits - gradient
            levels = choose(route.levels, free)
            fix, flip = best_within(route.fix, free), best_within(flips, free)
            others = max(route.isometry.qubits, n_qubits + phase.ancillas)
            if not (levels and fix and flip and others <= free):
                continue
            stages = {
                DENSE: levels.toffolis + adder_toffolis(phase.adder_bits),
                SIGN_FIX: fix.toffolis,
                ISOMETRY: route.isometry.toffolis,
            }
            if self.request.reflection:  # the inverse, the flip, and the unitary
                stages = {name: 2 * count for name, count in stages.items()}
                stages[SIGN_FIX] = fix.toffolis + _inverse_fixes(route.dense, fix.choice)
                stages[SIGN_FLIP] = flip.toffolis
            qubits = gradient + max(levels.qubits, fix.qubits, flip.qubits, others)
            choices = _Choices(levels.choices, fix.choice, flip.choice)
            build = partial(self._build, route, phase, choices, qubits, tuple(stages.items()))
            yield Offer(sum(stages.values()), qubits, phase.error, self.method, build)

    def _build(
        self,
        route: _SignRoute,
        phase: PaidPhase,
        choices: _Choices,
        qubits: int,
        stages: tuple[tuple[str, int], ...],
    ) -> IsometryPlan:
        negative, has_fix = None, route.dense.outcome_bits and not route.fused
        if route.fused:
            real = self.kept.ranking.is_real
            negative = (
                self.kept.amplitudes_as_given() < 0 if real else np.zeros(self.kept.n_terms, bool)
            )
        phase_bits = max(route.dense.phase_bits, phase.adder_bits)
        return IsometryPlan(
            method=self.method,
            state=self.request.state,
            kept=self.kept.as_given,
            global_phase=complex(phase.phase),
            error=phase.error,
            qubits=qubits,
            phase_bits=phase_bits,
            gradient_bits=self.request.gradient_bits(phase_bits),
            stages=stages,
            dense=route.dense.blocked(choices.blockings),
            isometry=self.isometry,
            negative=negative,
            fix_block_bits=choices.fix_block_bits if has_fix else None,
            n_fixed=self._n_fixed,
            phase_level=phase.level,
            flip_chunk=choices.flip_chunk,
        )


def _without_signs(dense: DensePlan, tree: angles.AngleTree) -> DensePlan:
    """Reflect the last angles, as rounded, into the first quadrant. The error stays the same."""
    if tree.phases is not None:
        return dense
    half = 1 << (dense.phase_bits - 1)
    x = angles.rounded(tree.turns[-1], dense.phase_bits) & (half - 1)
    last = Level.of("split", dense.address_bits - 1, np.minimum(x, half - x), dense.phase_bits)
    return evolve(dense, levels=(*dense.levels[:-1], last))


def _inverse_fixes(dense: DensePlan, block_bits: int) -> int:
    depths = (level.table.shape.address_bits for level in dense.levels if level.outcome_bits)
    return sum(level_fix(depth, block_bits).toffolis for depth in depths)
