"""The constants of the paper's convergence theorems (Section 4), computed for a game."""

from dataclasses import dataclass

import numpy as np

from ..._problem.experiment import Series, Setup
from ..._problem.games import Array, BaseGame
from ..._problem.noise import Additive
from ..._theory.coefficients import covariance

_GRID_SLACK = 1.01
"""A grid of spacing 0.05 misses a smooth extremum by far less than this."""


@dataclass(frozen=True)
class Constants:
    """Under additive noise with independent samples."""

    rate: float  # μ² for SHGD, and μ_ρ for SEG.
    curvature: float  # L_T, which bounds ‖∇²H‖.
    variance: float  # L_V, which bounds v_t.
    start: float  # H₀.
    eta: float

    def bound(self, times: Array, corollary: bool = False, rate: float | None = None) -> Array:
        """The theorem's bound, with v_t at its largest. The corollary's floor is twice as high."""
        rate = rate or self.rate
        floor = self.eta * self.curvature * self.variance / (2 if corollary else 4) / rate
        return self.start * np.exp(-2 * rate * times) - floor * np.expm1(-2 * rate * times)


def hamiltonian(game: BaseGame, z: Array) -> Array:
    return np.sum(game.field(z) ** 2, axis=0) / 2


def noise_size(experiment: Setup, point: Array) -> float:
    """The paper's v at a point, for the experiment's one series."""
    return float(np.trace(covariance(experiment, experiment.series[0], point)) / experiment.eta)


def variance_over_hamiltonian(experiment: Setup, point: Array) -> float:
    return noise_size(experiment, point) / hamiltonian(experiment.game, point[:, None])[0]


def constants_of(experiment: Setup, series: Series) -> Constants:
    """A game that is not quadratic must have two coordinates, and be quadratic outside |z| < 8."""
    game, noise = experiment.game, experiment.noise
    assert isinstance(noise, Additive)
    points, slack = np.zeros((game.dimension, 1)), 1.0
    if not game.is_affine:
        axis = np.linspace(-8, 8, 321)
        points, slack = np.reshape(np.meshgrid(axis, axis), (2, -1)), _GRID_SLACK
    units = np.eye(game.dimension)[:, :, None] + 0 * points
    jacobian = np.array([game.jacobian(points, unit) for unit in units]).transpose(2, 1, 0)

    def gradient(z: Array) -> Array:
        return game.jacobian_transposed(z, game.field(z))

    hessian = (
        np.transpose([gradient(points + 1e-5 * u) - gradient(points - 1e-5 * u) for u in units])
        / 2e-5
    )
    root, rho = noise.matrix, np.asarray(series.parameter)
    if series.name == "shgd":
        pull = jacobian.mT @ jacobian
        variance = np.sum((jacobian.mT @ root) ** 2, axis=(1, 2)) / 2
    else:
        pull = jacobian - rho * jacobian @ jacobian
        variance = np.sum(root**2) + np.sum((rho * jacobian @ root) ** 2, axis=(1, 2))
    return Constants(
        float(np.linalg.eigvalsh(pull + pull.mT).min() / 2 / slack),
        float(np.abs(np.linalg.eigvalsh(hessian)).max() * slack),
        float(variance.max() * slack),
        float(hamiltonian(game, experiment.start[:, None])[0]),
        experiment.eta,
    )
