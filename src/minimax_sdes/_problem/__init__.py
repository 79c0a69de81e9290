"""What is to be simulated: games, noise, series and time steps. Nothing here simulates."""

# Each kind is imported here, so that `codec.decode` knows it.
from . import constraints, experiment, games, noise

__all__ = ["constraints", "experiment", "games", "noise"]
