"""A noisy affine field as matrices.

A vector that is affine in z is held as the matrix that multiplies z̃ = (z − origin, 1). Where
the pairs (xᵢ, yᵢ) do not interact, each is a block of its own; otherwise there is one block.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._problem.experiment import ByCoordinate, Setup
from .._problem.formula_game import FormulaGame
from .._problem.games import Array, BaseGame
from .._problem.noise import Additive, Minibatch, Multiplicative, Noise

MAX_MINIBATCH_DIMENSION = 32
"""Beyond this the covariance under minibatches, a tensor of order 4, costs too much."""


def has_covariance(game: BaseGame, noise: Noise) -> bool:
    return not isinstance(noise, Minibatch) or game.dimension <= MAX_MINIBATCH_DIMENSION


@dataclass(frozen=True)
class MatrixOracle:
    """The field `matrix` z + `offset`."""

    matrix: Array
    offset: Array

    @staticmethod
    def of(tangent: Array, loadings: Array | None = None) -> "MatrixOracle":
        """From [J | b]. Additive draws extend z̃, with `loadings` as their columns."""
        matrix, extra = tangent[..., :-1], [] if loadings is None else [loadings]
        offset = np.concatenate([np.zeros_like(matrix), tangent[..., -1:], *extra], axis=-1)
        return MatrixOracle(matrix, offset)

    def field(self, z: Array) -> Array:
        return self.matrix @ z + self.offset

    def jacobian(self, z: Array, v: Array) -> Array:
        return self.matrix @ v

    def jacobian_transposed(self, z: Array, v: Array) -> Array:
        return self.matrix.mT @ v


@dataclass(frozen=True, eq=False)
class AffineField:
    """A noisy field linearized at a point, which changes nothing if it is affine."""

    game: BaseGame
    noise: Noise
    origin: Array
    coordinates: Array  # block, coordinate in the block
    tangent: Array  # block, [J | b]

    @staticmethod
    def at(game: BaseGame, noise: Noise, point: Array) -> "AffineField":
        coordinates = np.arange(game.dimension)[None]
        if not game.is_affine or isinstance(noise, Minibatch):
            return AffineField(game, noise, point, coordinates, game.tangent(point)[None])
        origin = np.zeros(game.dimension)
        if game.pairs is None or (isinstance(noise, Additive) and noise.root.ndim == 2):
            return AffineField(game, noise, origin, coordinates, game.affine_map[None])
        return AffineField(game, noise, origin, coordinates.reshape(2, -1).T, game.pairs)

    @staticmethod
    def of(experiment: Setup) -> "AffineField":
        """A minibatch's variance is a difference of squares of z̃. It keeps its digits if the
        origin is where the paths go: the equilibrium, unless that is out of their reach."""
        game, point = experiment.game, experiment.start
        if isinstance(experiment.noise, Minibatch):
            solution = -np.linalg.pinv(game.affine_map[:, :-1]) @ game.affine_map[:, -1]
            if np.abs(solution).max() <= 1e3 * (1 + np.abs(point).max()):
                point = solution
        return AffineField.at(game, experiment.noise, point)

    @property
    def size(self) -> int:
        return int(self.coordinates.shape[1])

    def by_block(self, values: ByCoordinate | Array) -> Array:
        return np.broadcast_to(values, self.game.dimension)[self.coordinates]

    def augmented(self, values: ByCoordinate | Array) -> Array:
        """A column for each block, ending in 1."""
        return np.pad(self.by_block(values), ((0, 0), (0, 1)), constant_values=1.0)[..., None]

    def located(self, z: Array) -> Array:
        """z̃."""
        return self.augmented(z - self.origin)

    def whole_vector(self, blocks: Array) -> Array:
        vector = np.empty((*blocks.shape[:-2], self.game.dimension))
        vector[..., self.coordinates] = blocks[..., : self.size]
        return vector

    def whole_matrix(self, blocks: Array) -> Array:
        matrix = np.zeros((*blocks.shape[:-3], self.game.dimension, self.game.dimension))
        rows, columns = self.coordinates[:, :, None], self.coordinates[:, None, :]
        matrix[..., rows, columns] = blocks[..., : self.size, : self.size]
        return matrix

    def coupled(self, xi: Array) -> Array:
        """The tangent under multiplicative noise, for each of the draws `xi`."""
        assert isinstance(self.noise, Multiplicative)
        coupling = np.array([[0.0, 1.0, 0.0], [-1.0, 0.0, 0.0]]) * self.noise.sigma[:, None, None]
        return self.tangent + xi[:, None, None, None] * coupling

    def row_deviations(self) -> Iterator[Array]:
        assert isinstance(self.game, FormulaGame)
        return (rows[:, None] - self.tangent for rows in self.game.row_tangents(self.origin))

    @cached_property
    def row_factors(self) -> Array:
        """Matrices Uᵣ with Σ Uᵣ⊗Uᵣ the covariance of the rows' tangents, as few as its rank."""
        covariance = np.zeros((self.tangent.size, self.tangent.size))
        for rows in self.row_deviations():
            flat = rows.reshape(len(rows), -1)
            covariance += flat.T @ flat / self.game.rows
        # Columns of data differ in scale by many orders, so decompose the correlations.
        scale = np.sqrt(np.diag(covariance))
        safe = np.where(scale > 0, scale, 1.0)
        values, vectors = np.linalg.eigh(covariance / np.outer(safe, safe))
        kept = values > 1e-15 * len(values)
        factors = vectors[:, kept] * np.sqrt(values[kept]) * scale[:, None]
        return factors.T.reshape(-1, *self.tangent.shape)
