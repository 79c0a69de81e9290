"""Stochastic Hamiltonian gradient descent."""

from .base import Method, Oracle, Vector


def hamiltonian_gradient(z: Vector, first: Oracle, second: Oracle) -> Vector:
    """∇H_γ = (∇F_γ¹ᵀ F_γ² + ∇F_γ²ᵀ F_γ¹) / 2, for H_γ = F_γ¹ᵀ F_γ² / 2."""
    return 0.5 * (
        first.jacobian_transposed(z, second.field(z))
        + second.jacobian_transposed(z, first.field(z))
    )


def update(z: Vector, first: Oracle, second: Oracle, parameter: Vector) -> Vector:
    """G = ∇H_γ(z)."""
    return hamiltonian_gradient(z, first, second)


METHOD = Method(
    name="shgd",
    label="SHGD",
    colour="#009E73",
    update=update,
    expansion=update,
    expansion_latex=(
        r"\frac{1}{2}(\nabla F_{\gamma^1}^\top F_{\gamma^2}"
        r" + \nabla F_{\gamma^2}^\top F_{\gamma^1})"
    ),
)
