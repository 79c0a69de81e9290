"""What a method must say about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

Vector = Any
"""Something to add and to scale: kernel source, a matrix, an array or a SymPy expression."""


class Oracle(Protocol):
    """The game under one draw γ of the noise."""

    def field(self, z: Vector) -> Vector:
        """F_γ(z)."""

    def jacobian(self, z: Vector, v: Vector) -> Vector:
        """∇F_γ(z) v."""

    def jacobian_transposed(self, z: Vector, v: Vector) -> Vector:
        """∇F_γ(z)ᵀ v."""


Direction = Callable[[Vector, Oracle, Oracle, Vector], Vector]
"""G from the point, the oracles of γ¹ and γ², and the method's parameter."""


@dataclass(frozen=True)
class Method:
    """An optimizer z ← z − η·G, and the G of its SDE.

    `expansion` may ask the oracles about z alone. On an affine field both directions must be
    affine in each oracle and in the parameter. Exact moments rest on this.
    """

    name: str
    label: str
    colour: str
    update: Direction
    expansion: Direction
    expansion_latex: str
    draws: int = 2
    parameter: str | None = None
    parameter_symbol: str = ""

    def direction(self, expanded: bool) -> Direction:
        return self.expansion if expanded else self.update
