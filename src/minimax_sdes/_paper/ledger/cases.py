"""The games that claims are tried on, and their true behaviour.

"True" comes from the methods' definitions, by matrices. The paper's formulas are typed out in the
claims themselves, so the two routes share nothing.
"""

from typing import Any

import numpy as np

from ..._problem.experiment import Series, Setup
from ..._problem.formula_game import FormulaGame
from ..._problem.games import Array, BaseGame, DiagonalGame
from ..._problem.noise import Additive, Multiplicative, Noise
from ..._theory.dynamics import Dynamics, Moments
from ..._theory.stability import Stability

UNEQUAL_A, UNEQUAL_LAMBDA = np.array([0.5, 2.0, 1.0]), np.array([2.0, 0.7, 1.3])
ETA = 0.01
TIMES = np.array([0.1, 0.5, 1.0, 3.0])
MINIMIZER = 1e-6
"""A minimizer is found to about the root of the rounding error, 1e-8."""


def experiment_on(
    game: BaseGame, noise: Noise, series: Series, start: Any = 1.0, eta: float = ETA
) -> Setup:
    return Setup("claim", game, noise, np.full(game.dimension, start, float), eta, 1, (series,))


def quadratic(
    series: Series,
    a: Any,
    lam: Any,
    sigma: Any = 1.0,
    *,
    start: Any = 1.0,
    eta: float = ETA,
    multiplicative: bool = False,
) -> Dynamics:
    """A diagonal quadratic game; `a`, `lam` and `sigma` are numbers, or one for each pair."""
    a, lam, sigma = np.broadcast_arrays(*np.atleast_1d(1.0 * a, 1.0 * lam, 1.0 * sigma))
    noise = Multiplicative(sigma) if multiplicative else Additive(np.tile(sigma, 2))
    game = DiagonalGame(len(a), len(a), a, lam)
    return Dynamics(experiment_on(game, noise, series, start, eta), series)


def formula_game(formula: str, column: list[float] | None = None) -> FormulaGame:
    """A game in x and y; with a `column`, a finite sum over its values c."""
    if column is None:
        return FormulaGame(1, 1, formula, ("x", "y"), {})
    return FormulaGame(1, 1, formula, ("x", "y"), {}, ("c",), np.array(column, float)[:, None])


def sde_at(dynamics: Dynamics, times: Array = TIMES) -> Moments:
    return dynamics.continuous("sde", np.round(times / dynamics.experiment.eta).astype(int))


def stability(dynamics: Dynamics, variable: bool = False) -> Stability:
    experiment = dynamics.experiment
    return Stability(
        dynamics.field, dynamics.series, experiment.eta, 0 * experiment.start, variable
    )


def rate(series: Series, a: Any, lam: Any, **settings: Any) -> float:
    return stability(quadratic(series, a, lam, **settings)).rate("sde")


def settled_variance(series: Series, a: Any, lam: Any) -> float:
    """The SDE's limiting variance in units of ησ², as a mean over the coordinates."""
    return stability(quadratic(series, a, lam)).noise_floor("sde") / (2 * np.size(lam) * ETA)


def quietest_rho(a: Any, lam: Any) -> float:
    """The ρ of SEG's least noise floor, by numerical search."""
    truth = stability(quadratic(seg(1), a, lam), variable=True)
    stable = truth.stable_range("sde")
    found = None if stable is None else truth.quietest(stable)
    return np.nan if found is None else found


def seg(rho: float, sampling: str = "same", decay: float = 0.0, rho_decay: float = 0.0) -> Series:
    return Series("seg", float(rho), sampling, decay, rho_decay)


SGDA = Series("sgda")
SHGD = Series("shgd")
INDEPENDENT_SHGD = Series("shgd", sampling="independent")
