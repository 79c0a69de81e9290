"""Extragradient that looks ahead along the previous field (Popov, 1980): one call of F a step."""

from .base import Method

METHOD = Method(
    name="past_seg",
    label="Past SEG",
    parameters={"rho": 0.1},
    memory={"g": "0"},
    step=("g = F(project(z - rho*g))", "z = z - eta*g"),
)
