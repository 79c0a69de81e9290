"""Stochastic extragradient. Its SDE is the step to first order in ρ (the paper's Theorem 3.4)."""

from .base import Method

METHOD = Method(
    name="seg",
    label="SEG",
    parameters={"rho": None},
    step=("z = z - eta*F(project(z - rho*F2(z)))",),
    sde="F(z) - J(z, rho*F2(z))",
)
