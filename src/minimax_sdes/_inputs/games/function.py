"""From a config's `python`, or a Python function, to a game. Its errors show before any job."""

import importlib.util
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..._errors import InputError, located
from ..._problem.games import FunctionGame
from ..._problem.user_code import PythonFile
from ..game_schema import MAX_FUNCTION_COORDINATES, GameSection
from ..text import read_text
from .arrays import naming
from .data import read_data
from .reading import Reading, sizes_in

MAX_FILE_MEGABYTES = 1


def function_game(section: GameSection, folder: Path, allow_python: bool) -> Reading:
    key = "function" if callable(section.python) else "python"
    with located(key):
        function = _function(section.python, folder, allow_python)
    data: Any = {} if section.data is None else read_data(section, folder, None)
    parameters = dict(sorted(section.parameters.items()))

    @cache
    def of_sizes(x_size: int, y_size: int) -> FunctionGame:
        with located(key):
            return _tried(FunctionGame(x_size, y_size, function, parameters, **data))

    if section.sizes:
        return Reading.of(of_sizes(section.sizes.x, section.sizes.y))
    dropped_rows, notes = data.get("dropped_rows", 0), data.get("notes", ())
    return Reading(lambda start: of_sizes(*_sizes(start)), dropped_rows, notes)


def _function(given: Any, folder: Path, allow_python: bool) -> PythonFile | Callable[..., Any]:
    if not callable(given) and not allow_python:
        problem = "names Python code, which can do anything that you can"
        raise InputError(f"{problem}; if you trust it, run the study with --allow-python")
    if importlib.util.find_spec("jax") is None:
        raise InputError("needs JAX; install it with: pip install 'minimax-sdes[jax]'")
    if callable(given):
        return given
    file, _, name = given.rpartition(":")
    with naming(Path(file)):
        return PythonFile(file, name, read_text(folder / file, MAX_FILE_MEGABYTES))


def _sizes(start: Any) -> tuple[int, int]:
    if isinstance(start, dict):
        return sizes_in(start)
    if start is None or (isinstance(start, list) and len(start) > 2):
        mend = "give them, as in {x: 3, y: 2}, or write `start` as {x: [...], y: [...]}"
        raise InputError(f"the players' sizes are not known; {mend}", "sizes")
    return 1, 1


def _tried(game: FunctionGame) -> FunctionGame:
    """The game with its costs, once JAX has traced the function and its derivatives."""
    from ..._problem.games.traced import VERSION

    if game.dimension > MAX_FUNCTION_COORDINATES:
        raise InputError(f"has more than {MAX_FUNCTION_COORDINATES:,} coordinates; use fewer")
    try:
        operations, numbers = game.traced.measure(len(game.columns))
    except InputError as error:
        raise InputError(f"{error}\n{_arguments(game)}") from None
    measured = replace(game, operations=operations, numbers=numbers, jax_version=VERSION)
    if isinstance(game.function, PythonFile):
        _require_repeatable(game, measured)
    return measured


def _arguments(game: FunctionGame) -> str:
    lengths = {"x": game.x_size, "y": game.y_size, "row": len(game.columns)}
    vectors = ", ".join(f"{name} of length {size}" for name, size in lengths.items() if size)
    return f"It was called with the vectors {vectors}."


def _require_repeatable(game: FunctionGame, again: FunctionGame) -> None:
    """Each job runs the file for itself, so a draw without a seed would give each its own game."""
    first, second = (one.traced.program_text(len(game.columns)) for one in (game, again))
    if first != second:
        problem = "gives another game each time its file is run"
        raise InputError(f"{problem}; seed its random numbers, as in numpy.random.default_rng(0)")
