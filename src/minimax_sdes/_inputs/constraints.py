"""From a config's `constraints` to each player's feasible set."""

import numpy as np

from .._errors import InputError, located
from .._problem.constraints import Ball, Box, Constraints, Region, Simplex
from .._problem.games import Array, BaseGame
from .game_schema import ConstraintsSection, RegionSection
from .values import Numbers

_SHOWN_COORDINATES = 6


def build_constraints(
    section: ConstraintsSection | None, game: BaseGame, start: Array
) -> Constraints | None:
    """Refuses a start outside the sets."""
    if section is None:
        return None
    with located("x"):
        of_x = _region(section.x, game.x_size)
    with located("y"):
        of_y = _region(section.y, game.y_size)
    constraints = Constraints(game.x_size, game.y_size, of_x, of_y)
    require_feasible(constraints, start, "start")
    return constraints if constraints.parts else None


def require_feasible(constraints: Constraints, point: Array, name: str) -> None:
    for player, span, region in constraints.parts:
        if not region.contains(point[span]):
            nearest = _shown(constraints.project(point)[span])
            problem = f"`{name}` lies outside {region.description}"
            raise InputError(f"{problem}; move it inside, where the nearest is {nearest}", player)


def _shown(point: Array) -> str:
    entries = [f"{entry:.10g}" for entry in point[:_SHOWN_COORDINATES]]
    return f"[{', '.join(entries)}{', …' * (len(point) > _SHOWN_COORDINATES)}]"


def _region(section: RegionSection | None, size: int) -> Region | None:
    if section is None:
        return None
    if section.box is not None:
        with located("box"):
            return _box(section.box, size)
    if section.ball is not None:
        return Ball(section.ball)
    if section.simplex and size == 1:
        raise InputError("a simplex of one coordinate is a single point; use {box: [0, 1]}")
    return Simplex() if section.simplex else None


def _box(ends: list[Numbers], size: int) -> Box:
    for end in ends:
        if isinstance(end, list) and len(end) != size:
            problem = f"a bound has {len(end)} values, but the player has {size}"
            raise InputError(f"{problem}; write [lower, upper], each one number or {size}")
    low, high = (np.full(size, end, float) for end in ends)
    if np.any((low > high) | (low == np.inf) | (high == -np.inf)):
        raise InputError("is empty; give the lower bound first, as in [-1, 1]")
    return Box(low, high)
