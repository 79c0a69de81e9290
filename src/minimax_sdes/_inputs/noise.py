"""From a config's `noise` to a kind of noise."""

import numpy as np

from .._errors import InputError, located
from .._problem.games import Array, BaseGame
from .._problem.noise import Additive, Minibatch, Multiplicative, Noise, NoNoise
from .games import symmetric
from .schema import NoiseSection
from .vectors import sized, vector

MAX_RESHUFFLED_ROWS = 100_000
"""Each path of a block holds its own order of the rows."""


def build_noise(section: NoiseSection | None, game: BaseGame) -> Noise:
    if section is None:
        return NoNoise(np.zeros(game.dimension))
    (kind,) = section.model_fields_set - {"reshuffle"}
    with located(kind):
        if section.minibatch:
            return _minibatch(section, game)
        if section.covariance is not None:
            return Additive(_spread(symmetric(section.covariance, game.dimension, "the game")))
        if section.multiplicative is None:
            return Additive(_deviations(vector(section.additive, game)))
        if game.pairs is None:
            raise InputError("needs a diagonal quadratic game; use one, or another kind of noise")
        return Multiplicative(_deviations(sized(section.multiplicative, game.x_size, "x")))


def _minibatch(section: NoiseSection, game: BaseGame) -> Minibatch:
    if not game.rows:
        raise InputError("needs a finite sum; give the game `data`, or use additive noise")
    if section.reshuffle and section.minibatch > game.rows:
        raise InputError(f"is more than the {game.rows:,} rows that are reshuffled; lower it")
    if section.reshuffle and game.rows > MAX_RESHUFFLED_ROWS:
        limit = f"{MAX_RESHUFFLED_ROWS:,}"
        raise InputError(f"`reshuffle` takes up to {limit} rows; use fewer, or remove it")
    return Minibatch(section.minibatch, section.reshuffle)


def _deviations(sigma: Array) -> Array:
    if np.any(sigma < 0):
        raise InputError("is a standard deviation; give 0 or more")
    return sigma


def _spread(covariance: Array) -> Array:
    values = np.linalg.eigvalsh(covariance)
    # A singular matrix that was computed in single precision has eigenvalues this far below 0.
    rounding = len(values) * np.finfo(np.float32).eps * values[-1]
    if values[0] < -rounding:
        raise InputError(f"has the eigenvalue {values[0]:.3g}; give a positive semidefinite matrix")
    if np.count_nonzero(covariance) == np.count_nonzero(covariance.diagonal()):
        return np.sqrt(covariance.diagonal().clip(0))
    return covariance
