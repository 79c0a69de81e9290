"""The mean and covariance of G on an affine field, found by running the method on matrices."""

import itertools
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from .._problem.experiment import Series
from .._problem.games import Array
from .._problem.noise import Additive, Minibatch, Multiplicative
from .affine import AffineField, MatrixOracle


def normal_quadrature(nodes: int, draws: int) -> tuple[Array, Array]:
    """Points and weights that average polynomials of degree below 2·nodes in each normal draw."""
    points, weights = np.polynomial.hermite_e.hermegauss(nodes)
    grid = np.array(list(itertools.product(range(nodes), repeat=draws)))
    return points[grid].T, np.prod(weights[grid] / weights.sum(), axis=1)


class Law:
    """The law of G(z) with the method's parameter multiplied by s. G is affine in s.

    Unless `variable`, only s = 1 is needed, and half the work is saved.
    """

    def __init__(self, field: AffineField, series: Series, expanded: bool, variable: bool) -> None:
        self.field, self.series = field, series
        self._direction = series.method.direction(expanded)
        parameter = field.by_block(series.parameter)[..., None]
        self._parameters = [0 * parameter, parameter] if variable else [parameter]
        self.is_additive = isinstance(field.noise, Additive)

    def mean(self, s: Array | float = 1.0) -> Array:
        """The matrix that takes z̃ to (E[G], 0)."""
        return _polynomial(self._mean, s)

    def covariance(self, second_moment: Array, s: Array | float = 1.0) -> Array:
        """E Cov[(G, 0)], given E[z̃ z̃ᵀ]."""
        operator = _polynomial(self._covariance, s)
        if self.is_additive:
            return operator * second_moment[..., -1:, -1:]
        flat = second_moment.reshape(*second_moment.shape[:-2], -1, 1)
        return (operator @ flat).reshape(second_moment.shape)

    def covariance_operator(self, s: float = 1.0) -> Array:
        """`covariance` as a matrix on flattened matrices, where the noise depends on the state."""
        return _polynomial(self._covariance, s)

    def _g(self, first: Array, second: Array, loadings: tuple[Array, Array] | None = None) -> Array:
        """G under two tangents, with a zero row below. The first axis is the power of s."""
        one, two = map(MatrixOracle.of, (first, second), loadings or (None, None))
        z = np.eye(*one.offset.shape[-2:])
        values = np.array([self._direction(z, one, two, value) for value in self._parameters])
        values[1:] -= values[0]
        return np.concatenate([values, np.zeros_like(values[..., :1, :])], axis=-2)

    @cached_property
    def _centre(self) -> Array:
        """G without noise, shaped like a batch of one draw."""
        return self._g(self.field.tangent[None], self.field.tangent[None])

    @cached_property
    def _mean(self) -> Array:
        noise = self.field.noise
        if isinstance(noise, Multiplicative):
            values, weights = self._quadrature()
            return np.tensordot(weights, values, (0, 1))
        if isinstance(noise, Minibatch) and not self.series.is_independent:
            # One row's share of a batch: the mean of its square is the bias of `same` sampling.
            total = sum(shares.sum(axis=1) for shares in self._row_shares(noise))
            return self._centre[:, 0] + noise.size * total / self.field.game.rows
        return self._centre[:, 0]

    @cached_property
    def _covariance(self) -> Array:
        if isinstance(self.field.noise, Additive):
            return _collected(self._additive_products(self.field.noise))
        powers, blocks, size, _ = self._mean.shape
        gram = np.zeros((blocks, powers * size * size, powers * size * size))
        for atoms in self._atoms():
            flat = atoms.transpose(2, 1, 0, 3, 4).reshape(blocks, atoms.shape[1], gram.shape[1])
            gram += flat.mT @ flat
        products = gram.reshape(blocks, *(powers, size, size) * 2).transpose(1, 4, 0, 2, 5, 3, 6)
        return _collected(products.reshape(powers, powers, blocks, size * size, size * size))

    def _additive_products(self, noise: Additive) -> Array:
        field = self.field
        if noise.root.ndim == 1:
            root = field.by_block(noise.root)[..., None] * np.eye(field.size)
        else:
            root = noise.root[None]
        loadings = (root, root)
        if self.series.is_independent:
            loadings = (np.concatenate([root, 0 * root], -1), np.concatenate([0 * root, root], -1))
        gains = self._g(field.tangent, field.tangent, loadings)[..., field.size + 1 :]
        return gains[:, None] @ gains[None].mT

    def _quadrature(self) -> tuple[Array, Array]:
        points, weights = normal_quadrature(3, 1 + self.series.is_independent)
        return self._g(self.field.coupled(points[0]), self.field.coupled(points[-1])), weights

    def _row_shares(self, noise: Minibatch) -> Iterator[Array]:
        for deviations in self.field.row_deviations():
            tangents = self.field.tangent + deviations / noise.size
            yield self._g(tangents, tangents) - self._centre

    def _atoms(self) -> Iterator[Array]:
        """Matrices K with Cov[G(z)] = Σ (K z̃)(K z̃)ᵀ."""
        noise, mean = self.field.noise, self._mean[:, None]
        if not isinstance(noise, Minibatch):
            values, weights = self._quadrature()
            yield np.sqrt(weights)[:, None, None, None] * (values - mean)
            return
        # Hoeffding's decomposition: terms in one row of the batch, then terms in two rows. The
        # latter depend on the rows' covariance alone, so no pair of rows is ever formed.
        batch, centre, tangent = noise.size, self._centre, self.field.tangent
        moved = tangent + self.field.row_factors
        still = np.broadcast_to(tangent, moved.shape)
        by_first, by_second = self._g(moved, still) - centre, self._g(still, moved) - centre
        if self.series.is_independent:
            yield from (by_first / np.sqrt(batch), by_second / np.sqrt(batch))
        else:
            for shares in self._row_shares(noise):
                yield np.sqrt(batch / self.field.game.rows) * (shares - (mean - centre) / batch)
        for r in range(len(moved) if self.series.method.draws == 2 else 0):
            one = np.broadcast_to(moved[r], moved.shape)
            pairs = self._g(one, moved) - by_first[:, [r]] - by_second - centre
            if self.series.is_independent:
                yield pairs / batch
            else:
                pairs += self._g(moved, one) - by_first - by_second[:, [r]] - centre
                yield pairs * np.sqrt((batch - 1) / (2 * batch**3))


def _collected(products: Array) -> Array:
    """The coefficients of a product of two polynomials, from the products of theirs."""
    if len(products) == 1:
        return products[0]
    return np.array([products[0, 0], products[0, 1] + products[1, 0], products[1, 1]])


def _polynomial(coefficients: Array, s: Array | float) -> Array:
    value = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * s + coefficient
    return value
