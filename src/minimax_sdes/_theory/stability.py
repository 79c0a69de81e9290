"""Rates, noise floors and stable settings of a method near an equilibrium, with constant steps.

E‖z − z*‖² approaches its noise floor as exp(−2·rate·t), where t = kη. Where the noise grows with
the distance, stable means stable in mean square.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import linalg, optimize

from .._problem.experiment import Series
from .._problem.games import Array
from .affine import AffineField, has_covariance
from .coefficients import bend
from .law import Law
from .propagation import kron

MAX_KRONECKER_SIZE = 12
"""In larger blocks the noise is frozen at the equilibrium, as the matrices have size² rows."""

Range = tuple[float, float]


class Stability:
    """Of a series whose parameter is multiplied by s. A model is "algorithm" or "sde"."""

    def __init__(
        self, field: AffineField, series: Series, eta: float, equilibrium: Array, variable: bool
    ) -> None:
        self._field, self._eta = field, eta
        self._law = Law(field, series, expanded=True, variable=variable)
        self._weight = field.augmented(series.scale)
        # z̃ is seen through this, which drops any direction along which F does not change.
        self._view = linalg.block_diag(felt_directions(field), 1.0)
        self._equilibrium = (self._view @ field.located(equilibrium))[:, :-1]
        self._identity = np.eye(len(self._view) - 1)
        self._noise_moves = not self._law.is_additive and field.size <= MAX_KRONECKER_SIZE
        self._bends = np.zeros((2, 1, field.size + 1, field.size + 1))
        if self._noise_moves and not field.game.is_affine and not series.is_independent:
            self._bends[:, :, :-1, :-1] = [
                bend(field, one) for one in (replace(series, parameter=0.0), series)
            ]

    def _drift(self, s: float) -> tuple[Array, Array]:
        whole = (1 - s) * self._bends[0] + s * self._bends[1] - self._weight * self._law.mean(s)
        drift = (self._view @ whole @ self._view.T)[:, :-1]
        return drift[..., :-1], drift[..., -1:]

    @cached_property
    def _shared_eigenvalues(self) -> tuple[Array, Array] | None:
        """The drift's eigenvalues at s = 0 and their slopes, if one basis serves every s."""
        still = self._drift(0.0)[0]
        slope = self._drift(1.0)[0] - still
        basis = np.linalg.eig(still + math.e * slope).eigenvectors
        if np.linalg.cond(basis).max() > 1e4:
            return None
        both = np.linalg.solve(basis, np.array([still, slope]) @ basis)
        size = np.abs(both).max(axis=(1, 2, 3), keepdims=True)
        if np.any(np.abs(both * (1 - self._identity)) > 1e-10 * size):
            return None
        at_zero, slopes = both.diagonal(0, -2, -1)
        return at_zero, slopes

    def _eigenvalues(self, s: float) -> Array:
        if self._shared_eigenvalues is None:
            return np.linalg.eigvals(self._drift(s)[0])
        return self._shared_eigenvalues[0] + s * self._shared_eigenvalues[1]

    def _generator(self, model: str, s: float) -> tuple[Array, Array]:
        """A and B, where the flattened covariance changes at the rate (A + ηB) times itself."""
        drift = self._drift(s)[0]
        by_eta = kron(drift, drift) * (model == "algorithm")
        if self._noise_moves:
            seen = self._view[:-1]
            weighted = seen * self._weight.mT
            operator = self._law.covariance_operator(s)
            by_eta = by_eta + kron(weighted, weighted) @ operator @ kron(seen, seen).T
        return kron(drift, self._identity) + kron(self._identity, drift), by_eta

    def _rounding(self, s: float) -> float:
        """A rate this small cannot be told from 0. Eigenvalues alone may all be rounding."""
        return float(1e-12 * np.abs(self._weight * self._law.mean(s))[..., :-1].max())

    def rate(self, model: str, s: float = 1.0) -> float:
        eta = self._eta
        if self._noise_moves:
            transport, by_eta = self._generator(model, s)
            values = np.linalg.eigvals(transport + eta * by_eta)
            growth = values.real
        else:
            values = self._eigenvalues(s)
            growth = 2 * values.real + eta * np.abs(values) ** 2 * (model == "algorithm")
        worst = growth.max()
        if abs(worst) <= self._rounding(s):
            return 0.0  # Marginal, whichever way it was rounded.
        if model == "sde":
            return float(-worst / 2)
        return -math.log1p(eta * worst) / (2 * eta) if eta * worst > -1 else math.inf

    def noise_floor(self, model: str, s: float = 1.0) -> float:
        """The limit of E‖z − z*‖²: infinite if unstable, NaN if too large to compute."""
        if self.rate(model, s) <= 0:
            return math.inf
        if not has_covariance(self._field.game, self._field.noise):
            return math.nan
        drift, offset = self._drift(s)
        centre = -np.linalg.solve(drift, offset)
        here = self._view.T @ np.pad(centre, ((0, 0), (0, 1), (0, 0)), constant_values=1.0)
        weighted = self._view[:-1] * self._weight.mT
        source = self._eta * weighted @ self._law.covariance(here @ here.mT, s) @ weighted.mT
        if self._field.size <= MAX_KRONECKER_SIZE:
            transport, by_eta = self._generator(model, s)
            flat = np.linalg.solve(
                transport + self._eta * by_eta, -source.reshape(len(source), -1, 1)
            )
            covariance = flat.reshape(source.shape)
        elif model == "sde":
            covariance = linalg.solve_continuous_lyapunov(drift[0], -source[0])
        else:
            step = self._identity + self._eta * drift[0]
            covariance = linalg.solve_discrete_lyapunov(step, self._eta * source[0])
        bias = np.sum((centre - self._equilibrium) ** 2)
        floor = float(np.linalg.trace(covariance).sum() + bias)
        return floor if floor > 1e-26 * np.sum(self._field.origin**2) else 0.0  # Else rounding.

    def largest_stable_eta(self, s: float = 1.0) -> float | None:
        """The optimizer is stable for every η below this, or, if None, for none."""
        values = self._eigenvalues(s)
        if values.real.max() >= -self._rounding(s):
            return None
        if not self._noise_moves:
            return float(np.min(-2 * values.real / np.abs(values) ** 2))
        transport, by_eta = self._generator("algorithm", s)
        return float(1 / np.linalg.eigvals(np.linalg.solve(-transport, by_eta)).real.max())

    @cached_property
    def unit(self) -> float:
        """The s that goes with the game's curvature."""
        return float(1 / (np.linalg.matrix_norm(self._field.tangent[..., :-1], ord=2).max() or 1))

    @cached_property
    def _grid(self) -> Array:
        half = self.unit * 4.0 ** np.arange(-3, 13)
        return np.concatenate([-half[::-1], [0.0], half])

    def stable_range(self, model: str) -> Range | None:
        """The interval of s around the fastest one. An end beyond 1.6e7 units counts as open."""

        def rate(s: float) -> float:
            return min(self.rate(model, s), 1e300)

        grid = self._grid
        rates = np.array([rate(s) for s in grid])
        inside = grid[rates.argmax()]
        if rates.max() <= 0:
            inside = _refined(lambda s: -rate(s), grid, int(rates.argmax()), self.unit)
            if rate(inside) <= 0:
                return None

        def end(outside: Array, open_end: float) -> float:
            if not len(outside):
                return open_end
            nearest = outside[np.abs(outside - inside).argmin()]
            found = optimize.brentq(rate, inside, nearest, xtol=1e-13 * self.unit, maxiter=500)
            return 0.0 if abs(found) < 1e-11 * self.unit else found

        unstable = grid[rates <= 0]
        below, above = unstable[unstable < inside], unstable[unstable > inside]
        return end(below, -math.inf), end(above, math.inf)

    def quietest(self, stable: Range) -> float | None:
        """The s of the SDE's least noise floor, if there is one: the paper's ρ*."""
        low, high = np.clip(stable, self._grid[0], self._grid[-1])
        grid = np.unique([low, high, *self._grid[(self._grid > low) & (self._grid < high)]])
        grid = np.insert(grid, 1, (grid[0] + grid[1]) / 2) if len(grid) == 2 else grid
        # The floor is convex, so walking downhill from the usual scale needs few evaluations.
        floors: dict[int, float] = {0: math.inf, len(grid) - 1: math.inf}
        best = 1 + int(np.abs(grid[1:-1] - self.unit).argmin())
        while True:
            for index in {best - 1, best, best + 1} - set(floors):
                floors[index] = self.noise_floor("sde", grid[index])
            if not 0 < floors[best] < math.inf:
                return None
            lowest = min(best, best - 1, best + 1, key=floors.__getitem__)
            if lowest == best:
                break
            best = lowest
        found = _refined(lambda s: self.noise_floor("sde", s), grid, best, self.unit)
        inside = min(found - low, high - found) > 1e-5 * self.unit
        return found if inside and self._grid[1] < found < self._grid[-2] else None


def felt_directions(field: AffineField) -> Array:
    """Orthonormal rows that span J's. Along any other direction, every point is an equilibrium."""
    if len(field.tangent) == 1:
        spanning = linalg.orth(field.tangent[0, :, :-1].T).T
        if 0 < len(spanning) < field.size:
            return spanning
    return np.eye(field.size)


def _refined(function: Callable[[float], float], grid: Array, best: int, unit: float) -> float:
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    with np.errstate(invalid="ignore"):
        found = optimize.minimize_scalar(function, bounds=bounds, options={"xatol": 1e-9 * unit})
    return float(found.x)
