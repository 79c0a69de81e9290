"""Symplectic gradient adjustment (Balduzzi et al., 2018): G = F + λAᵀF, with A = (∇F − ∇Fᵀ)/2."""

from .base import Method

_G = "F(z) + lambda*(JT(z, F2(z)) - J(z, F2(z)))/2"

METHOD = Method(
    name="sga",
    label="SGA",
    parameters={"lambda": 1.0},
    step=(f"z = z - eta*({_G})",),
    sde=_G,
)
