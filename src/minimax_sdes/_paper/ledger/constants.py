"""The constants of the paper's convergence theorems (Section 4), computed for a game."""

from dataclasses import dataclass

import numpy as np

from ..._problem.experiment import Series, Setup
from ..._problem.games import Array, BaseGame
from ..._problem.noise import Additive
from .cases import Case, rho_of

_GRID = np.linspace(-8, 8, 321)
_GRID_SLACK = 1.01
"""A grid of spacing 0.05 misses a smooth extremum by far less than this."""

_SPACING = 1e-5
"""Of central differences, which then keep about ten digits."""


@dataclass(frozen=True)
class Constants:
    """Under additive noise with independent samples."""

    rate: float  # μ² for SHGD, and μ_ρ for SEG.
    curvature: float  # L_T, which bounds ‖∇²H‖.
    variance: float  # L_V, which bounds v_t.
    start: float  # H₀.
    eta: float

    def bound(self, times: Array, corollary: bool = False) -> Array:
        """The theorem's bound, with v_t at its largest. The corollary's floor is twice as high."""
        floor = self.eta * self.curvature * self.variance / (2 if corollary else 4) / self.rate
        exponent = -2 * self.rate * times
        return self.start * np.exp(exponent) - floor * np.expm1(exponent)


def hamiltonian(game: BaseGame, z: Array) -> Array:
    return np.sum(game.field(z) ** 2, axis=0) / 2


def variance_over_hamiltonian(case: Case, point: Array) -> float:
    """The paper's v over H, at a point."""
    return float(np.trace(case.noise(point)) / hamiltonian(case.setup.game, point[:, None])[0])


def least_eigenvalue_of_m(xx: Array, xy: Array, yy: Array, rho: float, yx: Array) -> float:
    """Of Theorem 4.6's M, from the blocks of ∇²f at any number of points."""
    of_x = xx + rho * (xy @ xy.mT - xx @ xx)
    of_y = -yy + rho * (yx @ yx.mT - yy @ yy)
    return float(min(np.linalg.eigvalsh(of_x).min(), np.linalg.eigvalsh(of_y).min()))


def constants_of(setup: Setup, series: Series) -> Constants:
    """A game that is not quadratic must have two coordinates, and be quadratic outside the grid."""
    game, noise = setup.game, setup.noise
    assert isinstance(noise, Additive)
    points, slack = np.zeros((game.dimension, 1)), 1.0
    if not game.is_affine:
        points, slack = np.reshape(np.meshgrid(_GRID, _GRID), (2, -1)), _GRID_SLACK
    units = np.eye(game.dimension)[:, :, None] + 0 * points
    jacobian = np.array([game.jacobian(points, unit) for unit in units]).T
    hessian = game.signs[:, None] * jacobian
    if series.name == "shgd":
        rate = np.min(np.linalg.eigvalsh(hessian) ** 2)
        variance = np.sum((jacobian.mT @ noise.matrix) ** 2, axis=(1, 2)) / 2
    else:
        rho, x, y = rho_of(series, setup.eta), slice(game.x_size), slice(game.x_size, None)
        blocks = hessian[:, x, x], hessian[:, x, y], hessian[:, y, y]
        rate = least_eigenvalue_of_m(*blocks, rho, yx=hessian[:, y, x])
        extra = np.sum((rho * jacobian @ noise.matrix) ** 2, axis=(1, 2))
        variance = np.sum(noise.matrix**2) + extra
    return Constants(
        float(rate / slack),
        _largest_curvature(game, points, units) * slack,
        float(variance.max() * slack),
        float(hamiltonian(game, setup.start[:, None])[0]),
        setup.eta,
    )


def _largest_curvature(game: BaseGame, points: Array, units: Array) -> float:
    def gradient(z: Array) -> Array:
        return game.jacobian_transposed(z, game.field(z))

    rises = [gradient(points + _SPACING * u) - gradient(points - _SPACING * u) for u in units]
    return float(np.abs(np.linalg.eigvalsh(np.transpose(rises) / (2 * _SPACING))).max())
