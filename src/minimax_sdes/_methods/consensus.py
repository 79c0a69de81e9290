"""Consensus optimization (Mescheder, Nowozin and Geiger, 2017). It is not in the paper."""

from . import shgd
from .base import Method, Oracle, Vector


def update(z: Vector, first: Oracle, second: Oracle, c: Vector) -> Vector:
    """G = F_γ¹(z) + c ∇H_γ(z)."""
    return first.field(z) + c * shgd.hamiltonian_gradient(z, first, second)


METHOD = Method(
    name="consensus",
    label="Consensus",
    colour="#CC79A7",
    update=update,
    expansion=update,
    expansion_latex=r"F_{\gamma^1} + c \cdot " + shgd.METHOD.expansion_latex,
    parameter="c",
    parameter_symbol="c",
)
