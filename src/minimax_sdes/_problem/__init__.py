"""What is to be simulated: games, noise, series and time steps. Nothing here simulates."""

# Each kind is imported here, so that `codec.decode` knows it.
from . import experiment, formula_game, games, noise

__all__ = ["experiment", "formula_game", "games", "noise"]
