"""Sizes that are integers or sympy expressions."""

import math
from typing import Any

import sympy
from sympy import ceiling

from .bits import ceil_log2
from .checks import check_int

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


def floor_log2(x: Size) -> Size:
    return CeilLog2(x + 1) - 1


def int_if_whole(value: Size) -> Size:
    value = sympy.sympify(value)
    return int(value) if value.is_Integer else value


def checked_size(name: str, value: Size, least: int) -> Size:
    if isinstance(value, sympy.Expr) and value.free_symbols:
        return value
    return check_int(name, value, least)
