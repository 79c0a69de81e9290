"""The drift and covariance of the paper's SDEs at a point, for any game and noise.

The G of an SDE sees only F_γ and ∇F_γ at the point, so the field linearized there has its law.
"""

from collections.abc import Callable

import numpy as np

from .._problem.experiment import Series, Setup
from .._problem.games import Array, BaseGame
from .._problem.noise import Noise
from .affine import AffineField
from .dynamics import Velocity


def drift(experiment: Setup, series: Series, point: Array, t: float = 0.0) -> Array:
    """−ηₜ∘E[G]. For a finite sum this visits each row, and no pair of rows."""
    return _drift(experiment.game, experiment.noise, series, point, t)


def _drift(game: BaseGame, noise: Noise, series: Series, point: Array, t: float) -> Array:
    field = AffineField.at(game, noise, point)
    blocks = Velocity(field, series, expanded=True).drift(t) @ field.located(point)
    return field.whole_vector(blocks[..., 0])


def bend(field: AffineField, series: Series) -> Array:
    """What the drift's Jacobian at the origin loses when each row is linearized first.

    Under `same` sampling a row's second derivative meets its own field, which is not 0 there.
    """
    game, noise = field.game.thinned(2000), field.noise
    linear = Velocity(AffineField.at(game, noise, field.origin), series, expanded=True).drift(0.0)

    def drifts(points: Array) -> Array:
        return np.transpose([_drift(game, noise, series, point, 0.0) for point in points.T])

    return _jacobians(game, field.origin[:, None], drifts) - linear[:, :-1, :-1]


def covariance(experiment: Setup, series: Series, point: Array, t: float = 0.0) -> Array:
    """The covariance of dZ in unit time: η·Cov[ηₜ∘G]."""
    field = AffineField.at(experiment.game, experiment.noise, point)
    here = field.located(point)
    blocks = Velocity(field, series, expanded=True).covariance(t, here @ here.mT)
    return experiment.eta * field.whole_matrix(blocks)


@np.errstate(all="ignore")
def stiffness(experiment: Setup, series: Series, points: Array) -> tuple[float, float]:
    """The largest ρ‖∇F‖ and η‖∇Ḡ‖ over the columns of `points`, before schedulers shrink them.

    The SDEs are first-order in both. Ḡ is taken without noise, and a large finite sum thinned.
    """
    game = experiment.game.thinned(500)
    scale, parameter = (np.reshape(value, (-1, 1)) for value in (series.scale, series.parameter))
    if game.is_affine:
        field = AffineField.at(game, experiment.noise, experiment.start)
        of_field = field.tangent[..., :-1]
        of_drift = Velocity(field, series, expanded=True).drift(0.0)[..., :-1]
    else:
        of_field = _jacobians(game, points, game.field)
        expansion = series.method.expansion
        of_drift = _jacobians(game, points, lambda z: scale * expansion(z, game, game, parameter))
    return float(np.abs(parameter).max()) * _norm(of_field), experiment.eta * _norm(of_drift)


def _jacobians(game: BaseGame, points: Array, function: Callable[[Array], Array]) -> Array:
    """By central differences, to about six digits."""
    steps = 1e-6 * (np.abs(points).max(axis=0) + 1e-3)
    offsets = np.eye(game.dimension)[:, :, None] * steps
    ahead, behind = (
        function((points[:, None] + sign * offsets).reshape(game.dimension, -1)) for sign in (1, -1)
    )
    return ((ahead - behind).reshape(offsets.shape) / (2 * steps)).transpose(2, 0, 1)


def _norm(matrices: Array) -> float:
    if not np.isfinite(matrices).all():
        return np.inf
    return float(np.linalg.matrix_norm(matrices, ord=2).max())
