"""The heavy ball (Polyak, 1964). In games a negative β can help (Gidel et al., 2019)."""

from .base import Method

METHOD = Method(
    name="momentum",
    label="Momentum",
    parameters={"beta": 0.9},
    memory={"m": "0"},
    step=("m = beta*m + F(z)", "z = z - eta*m"),
)
