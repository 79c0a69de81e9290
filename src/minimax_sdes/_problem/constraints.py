"""Each player's feasible set, and the nearest point in it, in plain NumPy.

The engine compiles its own projections, by other algorithms, so these can check them.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from .codec import storable
from .games import Array

CLOSE = 1e-9
"""A point this near to a bound, relative to the bound, is on it. Sums of 10⁴ numbers round less."""


class Region(ABC):
    """A closed convex set, for one player. Points are the columns of arrays."""

    @abstractmethod
    def project(self, z: Array) -> Array:
        """The nearest points of the set. NaN, which marks a diverged path, stays NaN."""

    @abstractmethod
    def is_on_boundary(self, point: Array) -> bool:
        """Whether one of the set's inequalities is tight at a point of the set."""

    @property
    @abstractmethod
    def description(self) -> str: ...

    @property
    @abstractmethod
    def ranges(self) -> tuple[Array | float, Array | float]:
        """The least and the greatest value of each coordinate."""

    @property
    def has_interior(self) -> bool:
        """Whether projecting can leave all small steps from some point as they are."""
        return True

    def contains(self, point: Array) -> bool:
        nearest = self.project(point[:, None])[:, 0]
        return bool(np.abs(nearest - point).max() <= CLOSE * np.abs(nearest).max())


@storable
@dataclass(frozen=True, eq=False)
class Box(Region):
    """A lower and an upper bound for each coordinate. Either may be infinite."""

    low: Array
    high: Array

    def project(self, z: Array) -> Array:
        return np.clip(z, self.low[:, None], self.high[:, None])

    def contains(self, point: Array) -> bool:
        return bool(np.all((self.low <= point) & (point <= self.high)))

    def is_on_boundary(self, point: Array) -> bool:
        bounds = np.array([self.low, self.high])
        width = self.high - self.low
        scale = np.where(np.isfinite(width), width, 1.0)
        return bool(np.any(np.abs(point - bounds) <= CLOSE * scale))

    @property
    def has_interior(self) -> bool:
        return bool(np.all(self.low < self.high))

    @property
    def ranges(self) -> tuple[Array, Array]:
        return self.low, self.high

    @property
    def description(self) -> str:
        if len(set(self.low)) == len(set(self.high)) == 1:
            return f"the box [{self.low[0]:g}, {self.high[0]:g}]".replace("-", "−")
        return "a box"


@storable
@dataclass(frozen=True)
class Ball(Region):
    """The Euclidean ball around the origin."""

    radius: float

    def project(self, z: Array) -> Array:
        lengths = np.hypot.reduce(z, axis=0, initial=0.0)
        return z * (self.radius / np.maximum(lengths, self.radius))

    def is_on_boundary(self, point: Array) -> bool:
        return bool(np.linalg.norm(point) >= self.radius * (1 - CLOSE))

    @property
    def ranges(self) -> tuple[float, float]:
        return -self.radius, self.radius

    @property
    def description(self) -> str:
        return f"the ball of radius {self.radius:g}"


@storable
@dataclass(frozen=True)
class Simplex(Region):
    """Mixed strategies: coordinates of 0 or more, that sum to 1."""

    def project(self, z: Array) -> Array:
        # A common shift changes nothing, and without it large coordinates would swallow the 1.
        z = z - z.max(axis=0)
        descending = -np.sort(-z, axis=0)
        thresholds = (descending.cumsum(axis=0) - 1) / np.arange(1, len(z) + 1)[:, None]
        return np.maximum(z - thresholds.max(axis=0), 0.0)

    def is_on_boundary(self, point: Array) -> bool:
        return bool(point.min() <= CLOSE)

    @property
    def has_interior(self) -> bool:
        return False

    @property
    def ranges(self) -> tuple[float, float]:
        return 0.0, 1.0

    @property
    def description(self) -> str:
        return "the simplex"


@storable
@dataclass(frozen=True, eq=False)
class Constraints:
    """A set for each player. `None` leaves that player free."""

    x_size: int
    y_size: int
    x: Region | None
    y: Region | None

    @property
    def parts(self) -> list[tuple[str, slice, Region]]:
        """Each constrained player's name, coordinates and set."""
        players = [
            ("x", slice(0, self.x_size), self.x),
            ("y", slice(self.x_size, self.x_size + self.y_size), self.y),
        ]
        return [(name, span, region) for name, span, region in players if region is not None]

    @np.errstate(invalid="ignore")
    def project(self, z: Array) -> Array:
        """The nearest feasible point to z, or to each of its columns."""
        nearest = np.array(z, float).reshape(len(z), -1)
        for _, span, region in self.parts:
            nearest[span] = region.project(nearest[span])
        return nearest.reshape(np.shape(z))

    def is_on_boundary(self, point: Array) -> bool:
        """Whether an inequality is tight. The sum of a simplex always is: see `has_interior`."""
        return any(region.is_on_boundary(point[span]) for _, span, region in self.parts)

    @property
    def has_interior(self) -> bool:
        """If not, projection changes the dynamics around every point, also off the boundary."""
        return all(region.has_interior for _, _, region in self.parts)

    @property
    def description(self) -> str:
        return " and ".join(f"{name} in {region.description}" for name, _, region in self.parts)

    @property
    def ranges(self) -> tuple[Array, Array]:
        """The least and the greatest value of each coordinate."""
        lower, upper = (np.full(self.x_size + self.y_size, end) for end in (-np.inf, np.inf))
        for _, span, region in self.parts:
            lower[span], upper[span] = region.ranges
        return lower, upper
