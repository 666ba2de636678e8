"""Pricing the methods that prepare a dense state and then apply an isometry."""

import abc
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from sparse_prep_bloqs._util import bits
from sparse_prep_bloqs.states.access import amplitudes_of
from sparse_prep_bloqs.synthesis.dense import angles
from sparse_prep_bloqs.synthesis.dense.address_fix import fix_options
from sparse_prep_bloqs.synthesis.dense.levels import DensePlan, Level

from .finished_plan import DENSE, ISOMETRY, SIGN_FIX
from .isometry_plan import IsometryPlan, PlannedIsometry
from .method_interface import Method
from .offers import Offer
from .request import Request
from .stage_costs import StageCost, StageCosts, choose


class _SignRoute(NamedTuple):
    """One way to pay the signs: at the isometry's leaves (`fused`), or by a separate fix."""

    fused: bool
    dense: DensePlan
    error: float
    stages: list[StageCosts]  # the levels, the sign fix, the isometry


class IsometryCandidate(abc.ABC):
    def __init__(self, request: Request, method: Method) -> None:
        self.request, self.method = request, method
        self.state = request.state
        self.address_bits = bits.ceil_log2(self.state.n_terms)

    @property
    @abc.abstractmethod
    def isometry(self) -> PlannedIsometry:
        """The synthesis, run on first use."""

    @abc.abstractmethod
    def isometry_costs(self) -> dict[bool, tuple[int, int]]:
        """The isometry's Toffolis and ancillas, by whether it also pays the owed signs."""

    @cached_property
    def n_fixed(self) -> int:
        if self.request.unitary:
            return 1 << self.address_bits
        return int(self.isometry.addresses.max()) + 1

    def _dense_plans(self) -> tuple[DensePlan, DensePlan, float]:
        """The dense state with the signs of a real state, the same without them, and the error."""
        if self.state.n_terms == 1 and not self.request.unitary:
            empty = DensePlan(0, self.request.phase_bits or angles.MIN_PHASE_BITS, ())
            return empty, empty, 0.0
        addresses = self.isometry.addresses
        vector = np.zeros(int(addresses.max()) + 1, amplitudes_of(self.state).dtype)
        vector[addresses] = amplitudes_of(self.state)
        tree = angles.AngleTree(vector, self.address_bits)
        phase_bits, error = self.request.precision(tree)
        with_signs = DensePlan.of(tree, phase_bits)
        if tree.phases is not None:
            return with_signs, with_signs, error
        # Reflect the last angles, as rounded, into the first quadrant: the error stays the same.
        half = 1 << (phase_bits - 1)
        x = angles.rounded(tree.turns[-1], phase_bits) & (half - 1)
        last = Level.of("split", self.address_bits - 1, np.minimum(x, half - x), phase_bits)
        levels = (*with_signs.levels[:-1], last)
        return with_signs, DensePlan(self.address_bits, phase_bits, levels), error

    @cached_property
    def _sign_routes(self) -> list[_SignRoute]:
        request, n_qubits = self.request, self.state.n_qubits
        in_place_width = n_qubits if request.unitary else None
        with_signs, without_signs, error = self._dense_plans()
        routes = []
        for fused, (toffolis, ancillas) in self.isometry_costs().items():
            dense = without_signs if fused else with_signs
            fix: StageCosts = (StageCost(0, 0),)
            if not fused and dense.outcome_bits:
                fix = fix_options(
                    self.n_fixed, request.max_block_bits, in_place_width or self.address_bits
                )
            last = (StageCost(toffolis, n_qubits + ancillas),)
            stages = [*dense.stages(request.max_block_bits, in_place_width), fix, last]
            routes.append(_SignRoute(fused, dense, error, stages))
        return routes

    def offers(self, max_qubits: float) -> list[Offer]:
        if max_qubits < self.state.n_qubits + (self.request.phase_bits or angles.MIN_PHASE_BITS):
            return []
        offers = []
        for route in self._sign_routes:
            gradient = self.request.gradient_bits(route.dense.phase_bits)
            if gradient < route.dense.phase_bits:
                continue
            if chosen := choose(route.stages, max_qubits - gradient):
                toffolis = sum(option.toffolis for option in chosen)
                qubits = gradient + max(option.qubits for option in chosen)
                build = partial(self._build, route, chosen, qubits)
                offers.append(Offer(toffolis, qubits, self.method, build))
        return offers

    def _build(self, route: _SignRoute, chosen: list[StageCost], qubits: int) -> IsometryPlan:
        *levels, fix, isometry = chosen
        amplitudes = amplitudes_of(self.state)
        negative = None
        if route.fused:
            negative = amplitudes < 0 if self.state.is_real else np.zeros(len(amplitudes), bool)
        return IsometryPlan(
            method=self.method,
            state=self.state,
            dense=route.dense.with_blocks(levels),
            addresses=self.isometry.addresses,
            negative=negative,
            error=route.error,
            qubits=qubits,
            gradient_bits=self.request.gradient_bits(route.dense.phase_bits),
            stages=(
                (DENSE, sum(level.toffolis for level in levels)),
                (SIGN_FIX, fix.toffolis),
                (ISOMETRY, isometry.toffolis),
            ),
            isometry=self.isometry,
            fix_block_bits=fix.choice if route.dense.outcome_bits and not route.fused else None,
            n_fixed=self.n_fixed,
        )
