"""A number for each coordinate of a game, as people write it."""

from typing import Any

import numpy as np

from .._errors import InputError, located, quoted, suggestion
from .._problem.games import Array, BaseGame


def vector(value: Any, game: BaseGame) -> Array:
    """One number for each coordinate, from a number, a list, or a mapping by player or name."""
    if not isinstance(value, dict):
        return sized(value, game.dimension, "the game")
    sizes = {"x": game.x_size, "y": game.y_size}
    if not set(value) <= set(sizes):
        named = [f"{player}{i + 1}" for player, size in sizes.items() for i in range(size)]
        keys = named if set(value) == set(named) else game.coordinates
        sizes = dict.fromkeys(keys, 1) if set(value) & set(keys) - set(sizes) else sizes
    for key in value:
        if key not in sizes:
            raise InputError(f"unknown key {quoted(key)}; {suggestion(key, sizes)}")
    parts = []
    for key, size in sizes.items():
        with located(key):
            if key not in value:
                raise InputError("is missing; add it")
            parts.append(sized(value[key], size, key))
    return np.concatenate(parts)


def sized(value: float | list[float], size: int, owner: str) -> Array:
    if isinstance(value, list) and len(value) != size:
        problem = f"has {len(value)} values, but {owner} has {size}"
        raise InputError(f"{problem}; give {size}, or one number for all")
    return np.full(size, value, dtype=float)
