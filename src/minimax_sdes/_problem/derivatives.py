"""A formula's value, gradient and Hessian-vector product as straight-line programs.

SymPy differentiates one short statement at a time, and the chain rule joins them. Whole
derivatives would grow with the square of the dimension; these programs grow with the formula.
They hold only names made here, so no text of the user's becomes code.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import sympy


@dataclass(frozen=True)
class Program:
    """Python lines that run on floats or arrays, and the expressions of the results.

    Inputs are the point z0, z1…, the direction v0…, parameters k0… and data columns r0….
    """

    lines: tuple[str, ...]
    results: tuple[str, ...]


@dataclass(frozen=True)
class Derivatives:
    value: Program
    gradient: Program
    hessian_product: Program


def differentiate(
    formula: sympy.Expr, variables: Sequence[str], parameters: Sequence[str], columns: Sequence[str]
) -> Derivatives:
    renamed = {
        sympy.Symbol(name): sympy.Symbol(f"{prefix}{index}")
        for prefix, names in (("z", variables), ("k", parameters), ("r", columns))
        for index, name in enumerate(names)
    }
    point = sympy.symbols(f"z:{len(variables)}")
    tape = _Tape(point)
    value = tape.name(formula.xreplace(renamed))
    gradient = tape.backward(value, point)
    product = tape.forward(
        gradient, dict(zip(point, sympy.symbols(f"v:{len(point)}"), strict=True))
    )
    return Derivatives(tape.program([value]), tape.program(gradient), tape.program(product))


@dataclass(frozen=True)
class FieldDerivatives:
    field: Program
    jacobian: Program
    jacobian_transposed: Program


def differentiate_field(
    expressions: Sequence[sympy.Expr],
    variables: Sequence[str],
    parameters: Sequence[str],
    columns: Sequence[str],
) -> FieldDerivatives:
    renamed = {
        sympy.Symbol(name): sympy.Symbol(f"{prefix}{index}")
        for prefix, names in (("z", variables), ("k", parameters), ("r", columns))
        for index, name in enumerate(names)
    }
    point, direction = (sympy.symbols(f"{letter}:{len(variables)}") for letter in "zv")
    tape = _Tape(point)
    field = [tape.name(expression.xreplace(renamed)) for expression in expressions]
    paired = tape.name(sympy.Add(*(v * entry for v, entry in zip(direction, field, strict=True))))
    transposed = tape.backward(paired, point)
    product = tape.forward(field, dict(zip(point, direction, strict=True)))
    return FieldDerivatives(*map(tape.program, (field, product, transposed)))


class _Tape:
    """Statements that are each a polynomial in earlier names, or one function of them."""

    def __init__(self, point: Sequence[sympy.Symbol]) -> None:
        self.names: dict[sympy.Expr, sympy.Symbol] = {}
        self.moving = set(point)

    def name(self, expression: sympy.Expr) -> sympy.Expr:
        if expression.is_Atom:
            return expression
        flat = self.flatten(expression)
        return flat if flat.is_Atom else self.record(flat)

    def record(self, statement: sympy.Expr) -> sympy.Symbol:
        symbol = self.names.setdefault(statement, sympy.Symbol(f"t{len(self.names)}"))
        if statement.free_symbols & self.moving:
            self.moving.add(symbol)
        return symbol

    def flatten(self, expression: sympy.Expr) -> sympy.Expr:
        terms = sympy.Add.make_args(expression)
        return sympy.Add(*(self.product(sympy.Mul.make_args(term)) for term in terms))

    def product(self, factors: Sequence[sympy.Expr]) -> sympy.Expr:
        # The product rule would make a long product's second derivative cubic in its length.
        if len(factors) > 6:
            halves = factors[: len(factors) // 2], factors[len(factors) // 2 :]
            return sympy.Mul(*(self.record(self.product(half)) for half in halves))
        return sympy.Mul(*map(self.factor, factors))

    def factor(self, expression: sympy.Expr) -> sympy.Expr:
        if expression.is_Atom or expression.is_Add:
            return self.name(expression)
        if expression.is_Pow and expression.exp.is_Integer and expression.exp > 0:
            return self.name(expression.base) ** expression.exp
        return self.record(expression.func(*map(self.name, expression.args)))

    def partials(self, statement: sympy.Expr) -> dict[sympy.Symbol, sympy.Expr]:
        parts = defaultdict(list)
        for term in sympy.Add.make_args(statement):
            for symbol in sorted(term.free_symbols & self.moving, key=str):
                # powsimp turns x**k/x, which is NaN at 0, into x**(k - 1).
                part = term.diff(symbol)
                parts[symbol].append(sympy.powsimp(part) if term.is_Pow else part)
        return {symbol: sympy.Add(*terms) for symbol, terms in parts.items()}

    def backward(self, value: sympy.Expr, point: Sequence[sympy.Symbol]) -> list[sympy.Expr]:
        adjoints = defaultdict(list, {value: [sympy.S.One]})
        for statement, symbol in reversed(list(self.names.items())):
            adjoint = self.name(sympy.Add(*adjoints[symbol]))
            for source, partial in self.partials(statement).items():
                adjoints[source].append(adjoint * partial)
        return [self.name(sympy.Add(*adjoints[symbol])) for symbol in point]

    def forward(
        self, results: list[sympy.Expr], tangents: dict[sympy.Symbol, sympy.Expr]
    ) -> list[sympy.Expr]:
        for symbol, statement in self.needed(results):
            partials = self.partials(statement).items()
            tangents[symbol] = self.name(sympy.Add(*(tangents[s] * part for s, part in partials)))
        return [tangents.get(result, sympy.S.Zero) for result in results]

    def needed(self, results: list[sympy.Expr]) -> list[tuple[sympy.Symbol, sympy.Expr]]:
        wanted, kept = set(results), []
        for statement, symbol in reversed(self.names.items()):
            if symbol in wanted:
                wanted |= statement.free_symbols
                kept.append((symbol, statement))
        return kept[::-1]

    def program(self, results: list[sympy.Expr]) -> Program:
        lines = (f"{symbol} = {_code(statement)}" for symbol, statement in self.needed(results))
        return Program(tuple(lines), tuple(map(_code, results)))


_CALLS = {
    "sin": "np.sin({})",
    "cos": "np.cos({})",
    "exp": "np.exp({})",
    "log": "np.log({})",
    **{name: f"np.{name}({{}})" for name in ("tan", "sinh", "cosh", "tanh", "log1p", "sign")},
    "atan": "np.arctan({})",
    "absolute": "np.abs({})",
    "relu": "np.maximum({}, 0.0)",
    "maximum": "np.maximum({}, {})",
    "minimum": "np.minimum({}, {})",
    "sigmoid": "(1.0 / (1.0 + np.exp(-{})))",
    "softplus": "np.logaddexp(0.0, {})",
}


def _code(expression: sympy.Expr) -> str:
    if expression.is_Symbol:
        return str(expression.name)
    if expression.is_number:
        return f"({float(expression)!r})"
    parts = [_code(argument) for argument in expression.args]
    if expression.is_Add or expression.is_Mul:
        return _joined(" + " if expression.is_Add else " * ", parts)
    if not expression.is_Pow:
        return _CALLS[type(expression).__name__].format(*parts)
    # Whole and half powers avoid pow(), which is slow and keeps a loop from being vectorised.
    base, exponent = parts[0], expression.exp
    if exponent.is_Rational and exponent.q == 2:
        base, exponent = f"np.sqrt({base})", 2 * exponent
    if not exponent.is_Integer:
        return f"({base} ** {parts[1]})"
    power = base if abs(exponent) == 1 else f"{base} ** {abs(exponent)}"
    return f"({power})" if exponent > 0 else f"(1.0 / {power})"


def _joined(operator: str, parts: list[str]) -> str:
    # Python's compiler recurses once for each term of a flat sum.
    if len(parts) > 32:
        half = len(parts) // 2
        parts = [_joined(operator, parts[:half]), _joined(operator, parts[half:])]
    return f"({operator.join(parts)})"
