"""A game and its SDEs as LaTeX, by running each method on SymPy expressions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy

from .._problem.experiment import Series, Setup
from .._problem.formula_game import FormulaGame
from .._problem.games import Array, BaseGame
from .._problem.noise import Additive, Minibatch

_MAX_DIMENSION = 8
_MAX_SDE_DIMENSION = 4
_MAX_FORMULA = 300
_MAX_LATEX = 2500


@dataclass(frozen=True)
class SymbolicOracle:
    value: Array
    matrix: Array

    def field(self, z: Array) -> Array:
        return self.value

    def jacobian(self, z: Array, v: Array) -> Array:
        return self.matrix @ v

    def jacobian_transposed(self, z: Array, v: Array) -> Array:
        return self.matrix.T @ v


def describe(experiment: Setup) -> dict[str, Any]:
    """The game's formulas, and each method's: spelled out where they are short enough to read."""
    game = experiment.game
    small = game.dimension <= _MAX_DIMENSION
    small &= not isinstance(game, FormulaGame) or len(game.formula) <= _MAX_FORMULA
    formulas = []
    if small:
        z, objective = _objective(game)
        index = "_i" if game.rows else ""
        field = symbolic_oracle(objective, z, game.signs).value
        formulas = [f"f{index} = {_latex(objective)}", f"F{index} = {_latex(sympy.Matrix(field))}"]
    methods = []
    for series in {(one.name, one.is_independent): one for one in experiment.series}.values():
        lines = [f"G = {series.method.expansion_latex}"]
        if small and game.dimension <= _MAX_SDE_DIMENSION and not game.rows:
            lines += _moments_of_g(experiment, series)
        sampling = f", {series.sampling} sampling" if series.method.draws == 2 else ""
        methods.append({"label": series.method.label + sampling, "formulas": _readable(lines)})
    return {"game": _readable(formulas), "methods": methods}


def _readable(lines: list[str]) -> list[str]:
    return [line for line in lines if len(line) <= _MAX_LATEX]


def _objective(game: BaseGame) -> tuple[list[sympy.Symbol], sympy.Expr]:
    if isinstance(game, FormulaGame):
        return [sympy.Symbol(name) for name in game.variables], game.expression
    z = sympy.Matrix(sympy.symbols(game.coordinates))
    identity = np.eye(game.dimension)
    hessian = sympy.Matrix(game.hessian_product(identity, identity))
    return list(z), sympy.expand((z.T * hessian * z)[0] / 2)


def symbolic_oracle(
    objective: sympy.Expr, z: Sequence[sympy.Symbol], signs: Array, shift: Any = 0
) -> SymbolicOracle:
    field = np.array([objective.diff(one) for one in z]) * signs.astype(int)
    return SymbolicOracle(field + shift, np.array(sympy.Matrix(field).jacobian(z)))


def _moments_of_g(experiment: Setup, series: Series) -> list[str]:
    game, noise = experiment.game, experiment.noise
    assert not isinstance(noise, Minibatch)
    z, objective = _objective(game)
    width = game.dimension if isinstance(noise, Additive) else game.x_size
    draws = np.array(
        [[sympy.Dummy() for _ in range(width)] for _ in range(1 + series.is_independent)]
    )
    if isinstance(noise, Additive):
        oracles = [symbolic_oracle(objective, z, game.signs, noise.matrix @ xi) for xi in draws]
    else:
        coupling = noise.sigma * np.prod(np.split(np.array(z), 2), axis=0)
        oracles = [symbolic_oracle(objective + coupling @ xi, z, game.signs) for xi in draws]
    # Dummies, since the user's formula may have a symbol of the same name.
    name = series.method.parameter or "unused"
    parameter: Any = sympy.Dummy(name)
    if any(
        isinstance(one.parameter, tuple) for one in experiment.series if one.name == series.name
    ):
        parameter = np.array([sympy.Dummy(f"{name}_{one}") for one in game.coordinates])
    g = sympy.Matrix(series.method.expansion(np.array(z), oracles[0], oracles[-1], parameter))
    xi = list(draws.flat)
    if isinstance(noise, Additive):
        mean = g.xreplace(dict.fromkeys(xi, 0))
        return [
            rf"\mathbb{{E}}[G] = {_latex(mean)}",
            rf"\operatorname{{Cov}}[G] = N N^\top, \quad N = {_latex(g.jacobian(xi))}",
        ]
    mean = g.applyfunc(lambda entry: _normal_mean(entry, xi))
    covariance = ((g - mean) * (g - mean).T).applyfunc(lambda entry: _normal_mean(entry, xi))
    return [
        rf"\mathbb{{E}}[G] = {_latex(mean)}",
        rf"\operatorname{{Cov}}[G] = {_latex(covariance)}",
    ]


def _normal_mean(polynomial: sympy.Expr, draws: list[sympy.Dummy]) -> sympy.Expr:
    return sum(
        coefficient * sympy.prod(0 if n % 2 else sympy.factorial2(n - 1) for n in powers)
        for powers, coefficient in sympy.Poly(polynomial, *draws).terms()
    )


def _latex(value: Any) -> str:
    def tidy(entry: sympy.Expr) -> sympy.Expr:
        entry = entry.xreplace({number: _rounded(number) for number in entry.atoms(sympy.Float)})
        if sympy.count_ops(entry) > 60 or not entry.is_polynomial():
            return entry
        if any(power.exp > 2 and power.base.is_Add for power in entry.atoms(sympy.Pow)):
            return entry
        return min(sympy.expand(entry), entry, key=sympy.count_ops)

    tidied = value.applyfunc(tidy) if isinstance(value, sympy.MatrixBase) else tidy(value)
    # A word set in italics would read as a product of its letters.
    words = {
        symbol: r"\text{" + symbol.name.replace("_", " ") + "}"
        for symbol in tidied.free_symbols
        if re.search(r"[^\W\d_]{2}", sympy.latex(symbol)) and sympy.latex(symbol)[0] != "\\"
    }
    times = "dot" if words else None
    return sympy.latex(
        tidied, mat_delim="", mat_str="pmatrix", symbol_names=words, mul_symbol=times
    )


def _rounded(number: sympy.Float) -> sympy.Expr:
    whole = float(number).is_integer() and abs(number) < 1e6
    return sympy.Integer(int(number)) if whole else sympy.Float(number, 4)
