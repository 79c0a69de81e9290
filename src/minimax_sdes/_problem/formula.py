"""Reading a formula by an allow-list. SymPy's own parser would run it as Python."""

import math
import re
import unicodedata
from collections.abc import Callable
from typing import NoReturn

import sympy

from .._errors import InputError, quoted, suggestion

MAX_LENGTH = 50_000
MAX_NESTING = 32
MAX_EXPONENT = 100


class sigmoid(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return self * (1 - self)


class tanh(sympy.Function):
    """SymPy's own takes four times longer to build with each level of nesting."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 - self**2


class softplus(sympy.Function):
    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return sigmoid(self.args[0])


FUNCTIONS: dict[str, tuple[Callable[..., sympy.Expr], Callable[[float], float]]] = {
    "sin": (sympy.sin, math.sin),
    "cos": (sympy.cos, math.cos),
    "exp": (sympy.exp, math.exp),
    "log": (sympy.log, math.log),
    "sqrt": (sympy.sqrt, math.sqrt),
    "tanh": (tanh, math.tanh),
    "sigmoid": (sigmoid, lambda u: (1 + math.tanh(u / 2)) / 2),
    "softplus": (softplus, lambda u: max(u, 0) + math.log1p(math.exp(-abs(u)))),
}

_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_TOKEN = re.compile(
    rf"(?P<number>(?:{_DIGITS}\.?(?:{_DIGITS})?|\.{_DIGITS})(?:[eE][-+]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<operator>\*\*|[-+*/^()])|(?P<other>\S)"
)
_TYPOGRAPHY = str.maketrans({"−": "-", "–": "-", "·": "*", "×": "*"})
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"
_LOWERED = str.maketrans(_RAISED, "0123456789-")


def parse(text: str) -> sympy.Expr:
    """The formula as an expression whose symbols are all the names that are not functions."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"is longer than {MAX_LENGTH:,} characters; shorten it or use matrices")
    text = re.sub(f"[{_RAISED}]+", lambda run: f"^({run[0].translate(_LOWERED)})", text)
    return _Parser(unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)).formula()


class _Parser:
    """Recursive descent. Constants are folded in floats, so that 9^9^9 cannot hang SymPy."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text))
        self.position = 0
        self.depth = 0

    def formula(self) -> sympy.Expr:
        expression = self.sum()
        if self.peek():
            self.refuse(f"unexpected {quoted(self.peek())}; put one of + - * / ^ between terms")
        for number in expression.atoms(sympy.Number):
            self.constant(number.__float__)
        return expression

    def peek(self) -> str:
        return self.tokens[self.position].group() if self.position < len(self.tokens) else ""

    def take(self, *operators: str) -> str:
        token = self.peek()
        if token not in operators:
            return ""
        self.position += 1
        return token

    def refuse(self, problem: str) -> NoReturn:
        ended = self.position >= len(self.tokens)
        at = len(self.text) if ended else self.tokens[self.position].start()
        raise InputError(f"{problem} (near {quoted(self.text[max(0, at - 15) : at + 15])})")

    def constant(self, compute: Callable[[], float]) -> sympy.Expr:
        try:
            value = compute()
        except (ArithmeticError, ValueError, TypeError):
            value = math.nan
        if not math.isfinite(value):
            self.refuse("a constant is not a finite real number; correct it")
        whole = value == int(value) and abs(value) < 1e15
        return sympy.Integer(int(value)) if whole else sympy.Float(value)

    def sum(self) -> sympy.Expr:
        terms = [self.product()]
        while operator := self.take("+", "-"):
            terms.append(self.product() if operator == "+" else -self.product())
        return sympy.Add(*terms)

    def product(self) -> sympy.Expr:
        factors = [self.signed()]
        while operator := self.take("*", "/"):
            factor = self.signed()
            if operator == "/" and factor.is_zero:
                self.refuse("division by zero; correct the denominator")
            factors.append(factor if operator == "*" else 1 / factor)
        return sympy.Mul(*factors)

    def signed(self) -> sympy.Expr:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.refuse(f"is nested more than {MAX_NESTING} deep; flatten it")
        sign = self.take("+", "-")
        value = self.signed() if sign else self.power()
        self.depth -= 1
        return -value if sign == "-" else value

    def power(self) -> sympy.Expr:
        base = self.atom()
        if not self.take("^", "**"):
            return base
        exponent = self.signed()
        if not base.free_symbols and not exponent.free_symbols:
            return self.constant(lambda: math.pow(float(base), float(exponent)))
        if not base.free_symbols and not base.is_positive:
            self.refuse("a variable exponent needs a positive base")
        self.limit_exponent(exponent)
        result = base**exponent
        # SymPy multiplies out powers of powers, and of products.
        for factor in sympy.Mul.make_args(result):
            self.limit_exponent(factor.as_base_exp()[1])
        self.constant(result.as_coeff_Mul()[0].__float__)
        return result

    def limit_exponent(self, exponent: sympy.Expr) -> None:
        if not exponent.free_symbols and abs(exponent) > MAX_EXPONENT:
            self.refuse(f"an exponent is beyond ±{MAX_EXPONENT}; lower it")

    def atom(self) -> sympy.Expr:
        token = self.peek()
        if self.take("("):
            inner = self.sum()
            if not self.take(")"):
                self.refuse("expected ')' or one of + - * / ^")
            return inner
        kind = self.tokens[self.position].lastgroup if token else None
        if kind not in ("number", "name"):
            found = quoted(token) if token else "the end"
            self.refuse(f"expected a number, a name or '(', but found {found}")
        self.position += 1
        if kind == "number":
            return self.constant(lambda: float(token))
        if self.peek() == "(" or token in FUNCTIONS:
            return self.call(token)
        return sympy.pi if token == "pi" else sympy.Symbol(token)

    def call(self, name: str) -> sympy.Expr:
        if name not in FUNCTIONS:
            mend = f"for a product write {name[:20]}*(…), or {suggestion(name, FUNCTIONS)}"
            self.refuse(f"unknown function {quoted(name)}; {mend}")
        if self.peek() != "(":
            self.refuse(f"{name} needs its argument in brackets, as in {name}(x)")
        symbolic, numeric = FUNCTIONS[name]
        argument = self.atom()
        if argument.free_symbols:
            return symbolic(argument)
        return self.constant(lambda: numeric(float(argument)))


def degree(expression: sympy.Expr, variables: set[sympy.Symbol]) -> float:
    """A bound on the polynomial degree in `variables`, found without expanding."""
    if expression.is_Atom:
        return float(expression in variables)
    degrees = [degree(argument, variables) for argument in expression.args]
    if expression.is_Add or not any(degrees):
        return max(degrees)
    if expression.is_Mul:
        return sum(degrees)
    if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
        return degrees[0] * int(expression.exp)
    return math.inf
