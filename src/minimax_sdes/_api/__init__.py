"""The interface for notebooks. Its arguments are a config's keys, and are checked alike."""

from .experiment import Experiment
from .game import Game
from .moments import open_moments

__all__ = ["Experiment", "Game", "open_moments"]
