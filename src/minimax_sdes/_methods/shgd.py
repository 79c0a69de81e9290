"""Stochastic Hamiltonian gradient descent: descent on H = F₁ᵀF₂/2, for two draws of the field."""

from .base import Method

HAMILTONIAN_GRADIENT = "(JT(z, F2(z)) + JT2(z, F(z)))/2"

METHOD = Method(
    name="shgd",
    label="SHGD",
    step=(f"z = z - eta*({HAMILTONIAN_GRADIENT})",),
    sde=HAMILTONIAN_GRADIENT,
)
