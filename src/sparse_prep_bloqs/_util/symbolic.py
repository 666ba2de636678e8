"""Sizes that are integers or sympy expressions."""

import math
from typing import TypeAlias

import sympy
from sympy import ceiling
from sympy.printing.printer import Printer

from .bits import ceil_log2
from .checks import check_int

Size: TypeAlias = int | sympy.Expr


class CeilLog2(sympy.Function):
    """ceil(log2(x)), exact at powers of two, where sympy's logarithms may not resolve."""

    is_integer = True
    is_nonnegative = True

    @staticmethod
    def _imp_(x: float) -> int:
        return ceil_log2(int(math.ceil(x)))

    @classmethod
    def eval(cls, x: sympy.Expr) -> sympy.Expr | None:
        if x.is_number:
            return sympy.Integer(ceil_log2(int(ceiling(x))))
        return _exact_log2(x)

    def _sympystr(self, printer: Printer) -> str:
        # In standard functions, since tools such as bartiq get their formulas as text.
        return f"ceiling(log({printer._print(self.args[0])}, 2))"

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        text = rf"\left\lceil \log_2\left({printer._print(self.args[0])}\right) \right\rceil"
        return text if exp is None else f"{text}^{{{exp}}}"


def _exact_log2(x: sympy.Expr) -> sympy.Expr | None:
    """The e with x = 2^e, if it is whole. Symbols stand for sizes, and so are taken to be whole."""
    total = sympy.S.Zero
    for factor in sympy.Mul.make_args(x):
        base, exponent = factor.as_base_exp()
        if not base.is_Rational or base <= 0 or (base.p * base.q).bit_count() != 1:
            return None
        total += (base.p.bit_length() - base.q.bit_length()) * exponent
    whole = {symbol: sympy.Dummy(integer=True, positive=True) for symbol in total.free_symbols}
    return total if total.xreplace(whole).is_integer else None


def floor_log2(x: Size) -> Size:
    """floor(log2(x)) of a whole number."""
    return CeilLog2(x + 1) - 1


def int_if_whole(value: Size) -> Size:
    value = sympy.sympify(value)
    return int(value) if value.is_Integer else value


def checked_size(name: str, value: Size, least: int) -> Size:
    if isinstance(value, sympy.Expr) and value.free_symbols:
        return value
    return check_int(name, value, least)
