"""The functions of formulas, for SymPy.

SymPy's own take their arguments to be complex, which clutters the derivatives of abs and max, and
makes the hyperbolic ones four times slower to build with each level of nesting. Its exp would
turn exp(x − 800.5) into exp(x) times a constant too small for a float. The derivatives here
serve the report's formulas; simulations use those of `derivatives.py`.
"""

from collections.abc import Callable
from typing import Any

import sympy


class exp(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return self


class sigmoid(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return self * (1 - self)


class softplus(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sigmoid(self.args[0])


class log1p(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 / (1 + self.args[0])


class sinh(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return cosh(self.args[0])


class cosh(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sinh(self.args[0])


class tanh(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 - self**2


class sign(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sympy.S.Zero


class absolute(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sign(self.args[0])

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        bars = rf"\left|{printer._print(self.args[0])}\right|"
        return f"{bars}^{{{exp}}}" if exp else bars


class relu(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return (1 + sign(self.args[0])) / 2


class maximum(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return (1 + sign(self.args[argindex - 1] - self.args[2 - argindex])) / 2


class minimum(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return (1 - sign(self.args[argindex - 1] - self.args[2 - argindex])) / 2


def _in_pairs(function: Callable[..., sympy.Expr]) -> Callable[..., sympy.Expr]:
    """A function of two arguments on any number, by halves, so that many nest only a little."""

    def of_many(*arguments: sympy.Expr) -> sympy.Expr:
        half = len(arguments) // 2
        if not half:
            return arguments[0]
        return function(of_many(*arguments[:half]), of_many(*arguments[half:]))

    return of_many


SYMBOLIC: dict[str, Callable[..., sympy.Expr]] = {
    **{name: getattr(sympy, name) for name in ("sqrt", "log", "sin", "cos", "tan", "atan")},
    **{one.__name__: one for one in (exp, sigmoid, softplus, log1p, sinh, cosh, tanh, sign, relu)},
    "ln": sympy.log,
    "abs": absolute,
    "max": _in_pairs(maximum),
    "min": _in_pairs(minimum),
}
