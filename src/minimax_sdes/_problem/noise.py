"""The three kinds of noise."""

from dataclasses import dataclass

import numpy as np

from .codec import storable
from .games import Array


@storable
@dataclass(frozen=True, eq=False)
class Additive:
    """F_γ = F + R ξ, with ξ standard normal. A one-dimensional `root` is the diagonal of R."""

    root: Array

    @property
    def matrix(self) -> Array:
        return np.diag(self.root) if self.root.ndim == 1 else self.root


@storable
@dataclass(frozen=True, eq=False)
class Multiplicative:
    """f_γ = f + Σᵢ σᵢ ξᵢ xᵢ yᵢ, with ξ standard normal."""

    sigma: Array


@storable
@dataclass(frozen=True)
class Minibatch:
    """f_γ is the mean of `size` terms of a finite sum, drawn uniformly with replacement."""

    size: int


Noise = Additive | Multiplicative | Minibatch
