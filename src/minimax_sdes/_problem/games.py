"""Games: a gradient and a Hessian-vector product. The field and its Jacobian follow by signs."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .codec import storable

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class BaseGame(ABC):
    """min over x, max over y of f. Points are the columns of arrays: x's first, then y's."""

    x_size: int
    y_size: int

    @abstractmethod
    def value(self, z: Array) -> Array: ...

    @abstractmethod
    def gradient(self, z: Array) -> Array: ...

    @abstractmethod
    def hessian_product(self, z: Array, v: Array) -> Array: ...

    @property
    @abstractmethod
    def gradient_cost(self) -> float:
        """Rough nanoseconds for one path's gradient of one term, to plan jobs by."""

    @property
    def is_affine(self) -> bool:
        """Whether the field is affine in z."""
        return True

    @property
    def rows(self) -> int:
        """The number of terms of a finite sum; 0 for any other game."""
        return 0

    def thinned(self, rows: int) -> "BaseGame":
        """A cheap stand-in for pictures and warnings: the game on about `rows` of its rows."""
        return self

    @property
    def dimension(self) -> int:
        return self.x_size + self.y_size

    @property
    def coordinates(self) -> list[str]:
        return [
            player if size == 1 else f"{player}{index + 1}"
            for player, size in (("x", self.x_size), ("y", self.y_size))
            for index in range(size)
        ]

    @cached_property
    def signs(self) -> Array:
        return np.repeat([1.0, -1.0], [self.x_size, self.y_size])

    def field(self, z: Array) -> Array:
        return self.signs[:, None] * self.gradient(z)

    def jacobian(self, z: Array, v: Array) -> Array:
        return self.signs[:, None] * self.hessian_product(z, v)

    def jacobian_transposed(self, z: Array, v: Array) -> Array:
        return self.hessian_product(z, self.signs[:, None] * v)

    def tangent(self, point: Array) -> Array:
        """[J | b], where J (z − point) + b is the field linearized at `point`."""
        identity = np.eye(self.dimension)
        jacobian = self.jacobian(np.broadcast_to(point[:, None], identity.shape), identity)
        return np.column_stack([jacobian, self.field(point[:, None])])

    @cached_property
    def affine_map(self) -> Array:
        """[J | b] of an affine field."""
        return self.tangent(np.zeros(self.dimension))

    @cached_property
    def pairs(self) -> Array | None:
        """[J | b] for each pair (xᵢ, yᵢ), if the field is affine and the pairs do not interact."""
        if not self.is_affine or self.x_size != self.y_size:
            return None
        index = np.arange(self.dimension).reshape(2, -1).T
        columns = np.column_stack([index, np.full(self.x_size, self.dimension)])
        pairs = self.affine_map[index[:, :, None], columns[:, None, :]]
        return pairs if np.count_nonzero(pairs) == np.count_nonzero(self.affine_map) else None


@dataclass(frozen=True, eq=False)
class _Quadratic(BaseGame):
    def value(self, z: Array) -> Array:
        return np.sum(z * self.gradient(z), axis=0) / 2

    def gradient(self, z: Array) -> Array:
        return self.hessian_product(z, z)


@storable
@dataclass(frozen=True, eq=False)
class DiagonalGame(_Quadratic):
    """f = Σᵢ aᵢxᵢ²/2 + λᵢxᵢyᵢ − aᵢyᵢ²/2."""

    a: Array
    lam: Array

    def hessian_product(self, z: Array, v: Array) -> Array:
        x, y = np.split(v, 2)
        a, lam = self.a[:, None], self.lam[:, None]
        return np.concatenate([a * x + lam * y, lam * x - a * y])

    @property
    def gradient_cost(self) -> float:
        return 0.2 * self.dimension

    @cached_property
    def pairs(self) -> Array:
        zero = np.zeros(self.x_size)
        return np.array([[self.a, self.lam, zero], [-self.lam, self.a, zero]]).transpose(2, 0, 1)


@storable
@dataclass(frozen=True, eq=False)
class DenseGame(_Quadratic):
    """f = zᵀ H z / 2."""

    hessian: Array

    def hessian_product(self, z: Array, v: Array) -> Array:
        return self.hessian @ v

    @property
    def gradient_cost(self) -> float:
        return 1 + 0.04 * self.dimension**2
