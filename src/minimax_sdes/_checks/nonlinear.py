"""What can be checked on a game with no exact moments: its derivatives, and its first step."""

from collections.abc import Iterator
from typing import Any

import mpmath
import numpy as np

from .._problem.experiment import DIVERGENCE_BOUND, Setup
from .._problem.formula_game import FormulaGame
from .._problem.games import Array
from .._problem.noise import Minibatch
from .._problem.streams import block_size, draw_width, stream
from .._results.netcdf import Contents
from .._theory.sampled import sampled_step
from .verdicts import ROUNDING, Evidence, relative_error, undecided

_REPLAYED_PATHS = 2


def derivatives_against_differences(game: FormulaGame, start: Array) -> Evidence:
    """The generated derivatives against differences of the parsed formula, in 120 digits."""
    game = game.thinned(1)
    directions = np.random.default_rng(0).normal(size=(2, game.dimension))
    constants = dict(game.parameters)
    if game.data is not None:
        constants |= dict(zip(game.columns, game.data[0].tolist(), strict=True))

    def value(along_u: int, along_v: int) -> mpmath.mpf:
        step = mpmath.mpf(10) ** -25
        u, v = directions.astype(object)
        point = start.astype(object) + u * (along_u * step) + v * (along_v * step)
        return (
            _evaluate(game.expression, constants | dict(zip(game.variables, point, strict=True)))
            / step
        )

    with mpmath.workdps(120):
        slope = complex(value(1, 0) - value(-1, 0)) / 2
        bend = complex(value(1, 1) - value(1, -1) - value(-1, 1) + value(-1, -1)) / 4e-25
    u, v = directions
    products = (
        u * game.gradient(start[:, None])[:, 0],
        u * game.hessian_product(start[:, None], v[:, None])[:, 0],
    )
    if not np.isfinite(products).all() or slope.imag or bend.imag:
        return undecided("The game has no finite second derivative at the start.")
    size = np.abs(products).sum()
    error = max(abs(products[0].sum() - slope), abs(products[1].sum() - bend)) / max(size, 1e-6)
    return Evidence(error, ROUNDING, f"At the start, the relative difference is {error:.1e}.")


def _evaluate(expression: Any, values: dict[str, Any]) -> Any:
    if expression.is_Atom:
        return mpmath.mpf(
            values[expression.name] if expression.is_Symbol else expression.evalf(120)
        )
    arguments = [_evaluate(argument, values) for argument in expression.args]
    special = {
        "Add": lambda *terms: mpmath.fsum(terms),
        "Mul": lambda *factors: mpmath.fprod(factors),
        "Pow": mpmath.power,
        "softplus": lambda u: mpmath.log1p(mpmath.exp(u)),
    }
    name = type(expression).__name__
    return (special.get(name) or getattr(mpmath, name))(*arguments)


def first_step_against_numpy(
    experiment: Setup, moments: Contents, index: int, model: str
) -> Evidence:
    """The stored sample paths after one step, against NumPy on the same random numbers."""
    series, substeps = experiment.series[index], experiment.substeps_of(model)

    def replayed(start: Array) -> Array:
        z, draws = np.tile(start[:, None], _REPLAYED_PATHS), _draws(experiment, index, model)
        for substep in range(substeps):
            t = substep * experiment.eta / substeps
            z = sampled_step(experiment, series, model, z, t, draws)
        return z

    z = replayed(experiment.start)
    stored = moments["sample_paths"][index, experiment.models.index(model), 1, :, :_REPLAYED_PATHS]
    if not np.all(np.abs(z) <= DIVERGENCE_BOUND) and np.isnan(stored).any():
        return undecided("The paths diverge in the first step, in NumPy too.")
    error = relative_error(stored, z)
    # An unstable step magnifies rounding, as it does a nudge to the start.
    if error > ROUNDING and error <= relative_error(replayed(experiment.start * (1 + 1e-13)), z):
        return undecided("The first step is too unstable to repeat to the digit.", error, ROUNDING)
    return Evidence(error, ROUNDING, f"The relative difference is {error:.1e}.")


def _draws(experiment: Setup, index: int, model: str) -> Iterator[Array]:
    series = experiment.series[index]
    generator = stream(experiment, series, model, block=0)
    shape = (draw_width(experiment), block_size(experiment.game))
    draw: Array
    while True:
        if isinstance(experiment.noise, Minibatch):
            draw = generator.integers(experiment.game.rows, size=shape, dtype=np.uint32)
        elif experiment.has_two_point_draws(series, model):
            words = generator.bit_generator.random_raw(shape[0] * shape[1] // 64).astype("<u8")
            draw = 2.0 * np.unpackbits(words.view(np.uint8), bitorder="little").reshape(shape) - 1
        else:
            draw = generator.standard_normal(shape)
        yield draw[:, :_REPLAYED_PATHS]
