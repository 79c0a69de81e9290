"""Stochastic gradient descent-ascent."""

from .base import Method

METHOD = Method(
    name="sgda",
    label="SGDA",
    step=("z = z - eta*F(z)",),
    sde="F(z)",
)
