"""Which random numbers belong to which path: one stream for each block of paths."""

import dataclasses

import numpy as np

from .codec import digest
from .experiment import Series, Setup
from .games import BaseGame
from .noise import Minibatch


def block_size(game: BaseGame) -> int:
    """Paths that advance together, few enough to stay in the cache."""
    return 256 if game.dimension <= 8 else 64


def draw_width(experiment: Setup) -> int:
    """Random numbers in one draw γ, for one path. A draw holds them with paths innermost."""
    if isinstance(experiment.noise, Minibatch):
        return experiment.noise.size
    return experiment.game.dimension if experiment.is_additive else experiment.game.x_size


def stream(experiment: Setup, series: Series, model: str, block: int) -> np.random.Generator:
    """It depends on no other series or experiment, nor on the number of paths, cores or shards."""
    settings = dataclasses.asdict(series) | {"models": model}
    entropy = int(digest([experiment.seed, experiment.name, settings, block]), 16)
    return np.random.Generator(np.random.SFC64(entropy))
