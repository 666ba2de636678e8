"""Costs without data, as sympy expressions. docs/api.md derives them."""

import math
from typing import Any, NamedTuple

import sympy
from attrs import frozen
from sympy import Max, Min, Rational, ceiling, sqrt

from sparse_prep_bloqs._util.bits import ceil_log2
from sparse_prep_bloqs._util.checks import check_choice, check_int
from sparse_prep_bloqs.synthesis.dense.angles import MIN_PHASE_BITS

from .finished_plan import DENSE, ISOMETRY, ROW_LOOKUP, SIGN_FIX
from .planner import METHODS

Size = Any  # an int or a sympy expression


class CeilLog2(sympy.Function):
    """ceil(log2(x)), exact at powers of two, where sympy's logarithms may not resolve."""

    is_integer = True
    is_nonnegative = True

    @staticmethod
    def _imp_(x: float) -> int:
        return ceil_log2(math.ceil(x))

    @classmethod
    def eval(cls, x: Size) -> Size:
        return sympy.Integer(ceil_log2(int(ceiling(x)))) if x.is_Number else None

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        text = rf"\left\lceil \log_2\left({printer._print(self.args[0])}\right) \right\rceil"
        return text if exp is None else f"{text}^{{{exp}}}"


def _floor_log2(x: Size) -> Size:
    return CeilLog2(x + 1) - 1


def _plain(value: Size) -> Size:
    value = sympy.sympify(value)
    return int(value) if value.is_Integer else value


def checked_size(name: str, value: Size, least: int) -> Size:
    if isinstance(value, sympy.Expr) and value.free_symbols:
        return value
    return check_int(name, value, least)


def _checked_shape(n_qubits: Size, n_terms: Size) -> tuple[Size, Size]:
    n, s = checked_size("n_qubits", n_qubits, 1), checked_size("n_terms", n_terms, 1)
    if isinstance(n, int) and isinstance(s, int) and ceil_log2(s) > n:
        raise ValueError(f"{n} qubits have fewer than {s} basis states")
    return n, s


def _batched_toffolis(restricted: bool, n: Size, s: Size) -> Size:
    """Table 1's bound, with the batch size kept between 1 and 2^l, where it means something."""
    width = CeilLog2(s)
    log_m = Min(_floor_log2(Max(n - width, 1)), width)
    m, prefix = 2**log_m, width - log_m
    if restricted:
        return ceiling(s / m) * (2 * m + prefix - 3)
    return ceiling(ceiling(s / m) * (2 * m + prefix / 2 - 3) + (3 * width - 2 - log_m) / 2)


class PublishedCost(NamedTuple):
    """A row of Table 1 of arXiv:2601.09388. Rotations and the phase gradient are not counted."""

    isometry_toffolis: Size
    isometry_qubits: Size
    dense_toffolis: Size
    dense_qubits: Size


def published_costs(
    n_qubits: Size, n_terms: Size, phase_bitsize: Size, log_block_size: Size = 0
) -> dict[str, PublishedCost]:
    """The upper bounds of Table 1 of arXiv:2601.09388, as sympy expressions, by method."""
    n, s = map(sympy.sympify, _checked_shape(n_qubits, n_terms))
    b = checked_size("phase_bitsize", phase_bitsize, 1)
    r = sympy.sympify(checked_size("log_block_size", log_block_size, 0))
    width, swaps = CeilLog2(s), 2**r - 1
    groups, qubits = 2 ** (width - r), b * 2**r - r + 2 * width
    fused = 2 * groups + b * (width - 1) * swaps, qubits
    fixed = 3 * groups + (b * width - b + 1) * swaps, qubits
    real = groups + b * (width - 2) * swaps, qubits
    restricted = _batched_toffolis(True, n, s), n + width + 1
    doubled = _floor_log2(2 * s)
    rows = {
        "fomichev": (2 * s * (width - 1) + 2**width, n + 5 * width - 3, *fused),
        "malvetti": (s * (width - 1), n + width - 2, *fused),
        "ramacciotti": (3 * s * (n - 1), 2 * n - 1, *fixed),
        "li": (2 * s * width + n - doubled, 2 * n - doubled, *fixed),
        "unrestricted": (_batched_toffolis(False, n, s), n + width - 1, *fixed),
        "restricted": (*restricted, *fused),
        "restricted_real": (*restricted, *real),
    }
    return {name: PublishedCost(*row) for name, row in rows.items()}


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
        n, s = _checked_shape(n_qubits, n_terms)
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
            counts = map(_plain, self._lookup_estimate()[0])
            return tuple(zip((DENSE, ROW_LOOKUP, SIGN_FIX), counts, strict=True))
        dense = self._tables()[0] + (self._deepest + 1) * (self.phase_bits - 2)
        fused = self.method in ("restricted", "tree") and not self.unitary
        if self.method == "tree":
            isometry = s - 2
        elif self.method == "malvetti":
            isometry = s * (width - 1)
        else:
            isometry = _batched_toffolis(self.method == "restricted", n, s)
        counts = map(_plain, (dense, 0 if fused else self._fix()[0], Max(isometry, 0)))
        return tuple(zip((DENSE, SIGN_FIX, ISOMETRY), counts, strict=True))

    def toffolis(self, controlled: bool = False, inverse: bool = False) -> Size:
        """The inverse fixes signs at every level; a control adds an And to every iteration."""
        levels = self._deepest + 1
        total = sum(count for _, count in self.stages)
        if inverse:  # only unitary shapes have one, and they let each level take its best r
            total += 3 * self._fix()[0]
        return _plain(total + (2 * levels + 1 if controlled else 0))

    @property
    def qubits(self) -> Size:
        n, b, width = self.n_qubits, self.phase_bits, self._width
        if self.method == "lookup":
            return _plain(b + Max(self._lookup_estimate()[1], width + 2 * b))
        spare = {"restricted": 0, "malvetti": -2}.get(self.method, -1)
        dense = Max(self._tables()[1], width + 2 * b, width + self._fix()[1])
        return _plain(b + Max(n + Max(width + spare, 1), dense + (n if self.unitary else 0)))
