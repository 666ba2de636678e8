"""Costs without data, as sympy expressions. docs/api.md derives them."""

import sympy
from attrs import frozen
from sympy import Max, Min, Rational, ceiling, sqrt

from sparse_prep_bloqs._util.bits import ceil_log2
from sparse_prep_bloqs._util.checks import check_choice
from sparse_prep_bloqs._util.symbolic import CeilLog2, Size, checked_size, int_if_whole
from sparse_prep_bloqs.synthesis.batched.batch_bound import batched_toffolis
from sparse_prep_bloqs.synthesis.dense.angles import MIN_PHASE_BITS

from .finished_plan import DENSE, ISOMETRY, ROW_LOOKUP, SIGN_FIX
from .planner import METHODS


def checked_shape(n_qubits: Size, n_terms: Size) -> tuple[Size, Size]:
    n, s = checked_size("n_qubits", n_qubits, 1), checked_size("n_terms", n_terms, 1)
    if isinstance(n, int) and isinstance(s, int) and ceil_log2(s) > n:
        raise ValueError(f"{n} qubits have fewer than {s} basis states")
    return n, s


@frozen
class ShapePlan:
    """A preparation known only by its sizes.

    Attributes:
        log_block_size: The r of all lookups; None if each level takes its best.
        unitary: Whether the target is held throughout and the signs are fixed separately.
    """

    method: str
    n_qubits: Size
    n_terms: Size
    phase_bits: Size
    real: bool
    log_block_size: Size | None
    unitary: bool = False

    @classmethod
    def checked(
        cls,
        method: str,
        n_qubits: Size,
        n_terms: Size,
        phase_bitsize: Size,
        real: bool,
        log_block_size: Size | None,
        unitary: bool = False,
    ) -> "ShapePlan":
        check_choice("without data, method", method, METHODS)
        phase_bits = checked_size("phase_bitsize", phase_bitsize, MIN_PHASE_BITS)
        if log_block_size is not None:
            log_block_size = checked_size("log_block_size", log_block_size, 0)
        n, s = checked_shape(n_qubits, n_terms)
        return cls(method, n, s, phase_bits, bool(real), log_block_size, unitary)

    @property
    def _width(self) -> Size:
        return CeilLog2(self.n_terms)

    @property
    def _deepest(self) -> Size:
        """The address bits of the last angle table."""
        return Max(self._width - 1, 0) if self.real or self.method == "lookup" else self._width

    def _tables(self) -> tuple[Size, Size]:
        """The Toffolis of all angle tables, and the qubits of the widest with its address."""
        b, r, deepest = self.phase_bits, self.log_block_size, self._deepest
        if r is None:
            root = sqrt(b * 2**deepest)
            return ceiling(Rational(29, 4) * root), 2 * deepest + b + ceiling(2 * root)
        toffolis = ceiling(2 ** (deepest + 1 - r)) + deepest * b * (2**r - 1)
        return toffolis, deepest + b * 2**r + Max(deepest - r, 0)

    def _fix(self) -> tuple[Size, Size]:
        """The Toffolis and ancillas of `SignFix`."""
        if self.log_block_size is None:
            toffolis = ceiling(Rational(11, 5) * sqrt(2**self._width))
            return toffolis, toffolis + self._width
        r = Max(self.log_block_size, 1)
        return ceiling(2 ** (self._width - r)) + 2**r, 2**r + Max(self._width - r, 0)

    def _lookup_estimate(self) -> tuple[tuple[Size, Size, Size], Size]:
        n, s, b = self.n_qubits, sympy.sympify(self.n_terms), self.phase_bits
        row = n if self.real else n + b - 1
        blocks = ceiling(sqrt(s / row)) if self.log_block_size is None else 2**self.log_block_size
        # Rounding to b bits flattens the sorted magnitudes past about 2^b nodes.
        tables = Min(self._tables()[0], ceiling(7 * sqrt(b * Min(s, 2**b)) + 2**b / blocks))
        load = ceiling(s / blocks) + row * (blocks - 1) + (0 if self.real else b - 2)
        products = Min(ceiling(sqrt(s)), row * blocks - n)
        fix = products + ceiling(2 * s / (n + products))
        return (tables + self._width * (b - 2), load, fix), row * blocks + 2 * self._width

    @property
    def stages(self) -> tuple[tuple[str, Size], ...]:
        n, s, width = self.n_qubits, self.n_terms, self._width
        if self.method == "lookup":
            counts = map(int_if_whole, self._lookup_estimate()[0])
            return tuple(zip((DENSE, ROW_LOOKUP, SIGN_FIX), counts, strict=True))
        dense = self._tables()[0] + (self._deepest + 1) * (self.phase_bits - 2)
        fused = self.method in ("restricted", "tree") and not self.unitary
        if self.method == "tree":
            isometry = s - 2
        elif self.method == "malvetti":
            isometry = s * (width - 1)
        else:
            isometry = batched_toffolis(self.method == "restricted", n, s)
        counts = map(int_if_whole, (dense, 0 if fused else self._fix()[0], Max(isometry, 0)))
        return tuple(zip((DENSE, SIGN_FIX, ISOMETRY), counts, strict=True))

    def toffolis(self, controlled: bool = False, inverse: bool = False) -> Size:
        """The inverse fixes signs at every level; a control adds an And to every iteration."""
        levels = self._deepest + 1
        total = sum(count for _, count in self.stages)
        if inverse:  # only unitary shapes have one, and they let each level take its best r
            total += 3 * self._fix()[0]
        return int_if_whole(total + (2 * levels + 1 if controlled else 0))

    @property
    def qubits(self) -> Size:
        n, b, width = self.n_qubits, self.phase_bits, self._width
        if self.method == "lookup":
            return int_if_whole(b + Max(self._lookup_estimate()[1], width + 2 * b))
        spare = {"restricted": 0, "malvetti": -2}.get(self.method, -1)
        dense = Max(self._tables()[1], width + 2 * b, width + self._fix()[1])
        return int_if_whole(b + Max(n + Max(width + spare, 1), dense + (n if self.unitary else 0)))
