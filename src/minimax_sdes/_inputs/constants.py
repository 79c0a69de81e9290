"""The value of a constant expression. It needs no NumPy, so that a config is checked at once."""

import math
import operator
from collections.abc import Callable

from .._expressions.numeric import FUNCTIONS, read_formula
from .._expressions.tree import evaluate


def _softplus(u: float) -> float:
    return max(u, 0.0) + math.log1p(math.exp(-abs(u)))


_NOT_IN_MATH: dict[str, Callable[..., float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "negative": operator.neg,
    "ln": math.log,
    "sigmoid": lambda u: math.exp(-_softplus(-u)),
    "softplus": _softplus,
    "abs": abs,
    "sign": lambda u: float((u > 0) - (u < 0)),
    "relu": lambda u: max(u, 0.0),
    "max": max,
    "min": min,
}
_ON_FLOATS = {name: getattr(math, name) for name in FUNCTIONS if hasattr(math, name)} | _NOT_IN_MATH


def constant(text: str) -> float:
    """NaN outside a function's domain, or where the value overflows."""
    tree = read_formula(text, ())
    try:
        return float(evaluate(tree, {"pi": math.pi}, _ON_FLOATS))
    except (ValueError, ArithmeticError):
        return math.nan
