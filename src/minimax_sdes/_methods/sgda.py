"""Stochastic gradient descent-ascent."""

from .base import Method, Oracle, Vector


def update(z: Vector, first: Oracle, second: Oracle, parameter: Vector) -> Vector:
    """G = F_γ(z)."""
    return first.field(z)


METHOD = Method(
    name="sgda",
    label="SGDA",
    colour="#D55E00",
    update=update,
    expansion=update,
    expansion_latex=r"F_{\gamma}",
    draws=1,
)
