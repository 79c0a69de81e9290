"""A game, from the keys of a config's `game`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from .._inputs.game_schema import Diagonal, GameSection
from .._inputs.games import build_game
from .._problem.games import BaseGame
from .arguments import given


class Game:
    """A game f(x, y), minimized over x and maximized over y. Give `formula` or `quadratic`.

    >>> Game(formula="x*y + a*x^2/2", parameters={"a": 0.5}).coordinates
    ['x', 'y']
    >>> Game(quadratic={"a": [1, 2], "lambda": 1}).coordinates
    ['x1', 'x2', 'y1', 'y2']

    `data` is a CSV file, which makes the formula one term of a mean over its rows.
    """

    def __init__(
        self,
        formula: str | None = None,
        *,
        parameters: Mapping[str, float] | None = None,
        data: str | os.PathLike[str] | None = None,
        standardize: bool = False,
        decimal: str | None = None,
        quadratic: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        keys = given(
            formula=formula,
            parameters=parameters,
            data=data,
            standardize=standardize,
            decimal=decimal,
            quadratic=quadratic,
        )
        self._section = GameSection.read(keys)
        self._game = build_game(self._section, Path())

    @property
    def coordinates(self) -> list[str]:
        """The names of z's entries: x's, then y's."""
        return self._game.coordinates

    @property
    def dropped_rows(self) -> int:
        """Rows of `data` that were left out, for lacking a value that the formula uses."""
        return self._game.dropped_rows

    def _built(self, start: Any) -> BaseGame:
        """The game of an experiment, from its checked `start`."""
        if isinstance(self._section.quadratic, Diagonal):
            return build_game(self._section, Path(), start)
        return self._game
