"""From a config's `game` to a game, one kind to a file."""

from pathlib import Path
from typing import Any

from ..._errors import located
from ..._problem.games import BaseGame
from ..game_schema import GameSection
from .arrays import symmetric
from .function import function_game
from .quadratic import quadratic_game
from .reading import Reading
from .written import field_game, formula_game

__all__ = ["build_game", "read_game", "symmetric"]


def build_game(
    section: GameSection, folder: Path, start: Any = None, allow_python: bool = False
) -> BaseGame:
    """Files are looked up in `folder`. A game with no sizes of its own takes those of `start`."""
    return read_game(section, folder, allow_python).game_for(start)


def read_game(section: GameSection, folder: Path, allow_python: bool) -> Reading:
    """Reads every file now, once for all the starts that may follow."""
    if section.python is not None:
        return function_game(section, folder, allow_python)
    if section.quadratic is not None:
        with located("quadratic"):
            return quadratic_game(section.quadratic, folder, section.decimal)
    game = field_game(section, folder) if section.field else formula_game(section, folder)
    return Reading.of(game)
