"""Stochastic extragradient."""

from .base import Method, Oracle, Vector


def update(z: Vector, first: Oracle, second: Oracle, rho: Vector) -> Vector:
    """G = F_γ¹(z − ρ F_γ²(z))."""
    return first.field(z - rho * second.field(z))


def expansion(z: Vector, first: Oracle, second: Oracle, rho: Vector) -> Vector:
    """G = F_γ¹ − ∇F_γ¹ ρ F_γ²: the update to first order in ρ (the paper's Theorem 3.4)."""
    return first.field(z) - first.jacobian(z, rho * second.field(z))


METHOD = Method(
    name="seg",
    label="SEG",
    colour="#0072B2",
    update=update,
    expansion=expansion,
    expansion_latex=r"F_{\gamma^1} - \rho \nabla F_{\gamma^1} F_{\gamma^2}",
    parameter="rho",
    parameter_symbol="ρ",
)
