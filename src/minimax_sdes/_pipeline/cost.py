"""Rough costs, from the settings alone, so that shards are the same on every machine."""

from .._problem.experiment import Setup
from .._problem.noise import Additive, Minibatch
from .._problem.streams import draw_width


def seconds_per_path(experiment: Setup, index: int, model: str) -> float:
    game, noise, series = experiment.game, experiment.noise, experiment.series[index]
    whole_gradient = game.gradient_cost * max(game.rows, 1)
    gradient = whole_gradient
    if isinstance(noise, Minibatch):
        gradient = noise.size * (game.gradient_cost + 1)
    draw = 3.5 * draw_width(experiment)
    if isinstance(noise, Additive) and noise.root.ndim == 2:
        draw += 0.04 * game.dimension**2
    velocity = (1 + series.is_independent) * draw
    velocity += (2 * series.method.draws - 1) * gradient + 0.5 * game.dimension
    velocities = {"algorithm": 1, "sde": 1 if experiment.is_additive else 2, "sde2": 5}[model]
    stepping = experiment.steps * experiment.substeps_of(model) * velocities * velocity
    recording = len(experiment.recorded_steps) * (whole_gradient + 15 * game.dimension)
    return 1e-9 * (stepping + recording)


def megabytes(experiment: Setup) -> int:
    """What a job needs beyond its libraries: a few copies of its results, data and matrices."""
    game = experiment.game
    data = 4 * game.rows * (game.dimension + 16)
    matrices = 100 * min(game.dimension, 512) ** 2 + 4000 * game.dimension
    return 8 * (3 * experiment.stored_numbers + data + matrices) // 2**20
