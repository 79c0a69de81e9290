"""From a config's `game` to a game."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .._errors import InputError, located, quoted, suggestion
from .._problem.games import Array, BaseGame, DenseGame, DiagonalGame, FormulaGame
from .game_schema import Dense, Diagonal, GameSection
from .table import read_table

MAX_VARIABLES = 64
MAX_DENSE_COORDINATES = 512
MAX_PAIRS = 10_000

_VARIABLE = re.compile(r"[xy]([1-9][0-9]{0,5})?")


def build_game(
    section: GameSection, folder: Path, start: Any = None, allow_python: bool = False
) -> BaseGame:
    """Files are looked up in `folder`. A game with no sizes of its own takes those of `start`."""
    if section.quadratic is None:
        return _formula_game(section, folder)
    with located("quadratic"):
        if isinstance(section.quadratic, Dense):
            return _dense_game(section.quadratic)
        return _diagonal_game(section.quadratic, _pairs_in(start))


def pairs_in(start: Any) -> Any:
    """`build_game` now takes the start itself."""
    return start


def _pairs_in(start: Any) -> int:
    """`quadratic: {a: 2, lambda: 1}` takes its dimension from the start."""
    if isinstance(start, dict):
        return max((len(v) for v in start.values() if isinstance(v, list)), default=1)
    return max(1, len(start) // 2) if isinstance(start, list) else 1


def _diagonal_game(section: Diagonal, pairs: int) -> DiagonalGame:
    lengths = {len(values) for values in (section.a, section.lam) if isinstance(values, list)}
    if len(lengths) > 1:
        raise InputError("`a` and `lambda` differ in length; give each one value for each pair")
    size = lengths.pop() if lengths else pairs
    if size > MAX_PAIRS:
        raise InputError(f"has more than {MAX_PAIRS:,} pairs of coordinates; use fewer")
    return DiagonalGame(size, size, np.full(size, section.a), np.full(size, section.lam))


def _dense_game(section: Dense) -> DenseGame:
    coupling = np.array(section.B)
    x_size, y_size = coupling.shape
    if x_size + y_size > MAX_DENSE_COORDINATES:
        raise InputError(f"has more than {MAX_DENSE_COORDINATES} coordinates; use fewer")
    with located("A"):
        of_x = symmetric(section.A, x_size, "the rows of B")
    with located("C"):
        of_y = symmetric(section.C, y_size, "the columns of B")
    return DenseGame(x_size, y_size, np.block([[of_x, coupling], [coupling.T, -of_y]]))


def symmetric(rows: list[list[float]] | None, size: int, counted: str) -> Array:
    matrix = np.zeros((size, size)) if rows is None else np.array(rows)
    if matrix.shape != (size, size):
        found = "×".join(map(str, matrix.shape))
        raise InputError(f"has the shape {found}; make it {size}×{size}, to match {counted}")
    if np.abs(matrix - matrix.T).max() > 1e-9 * np.abs(matrix).max():
        raise InputError("is not symmetric; give its symmetric part, (M + Mᵀ)/2")
    return (matrix + matrix.T) / 2


def _formula_game(section: GameSection, folder: Path) -> FormulaGame:
    from .._problem.formula import FUNCTIONS, parse

    with located("formula"):
        symbols = sorted(symbol.name for symbol in parse(section.formula).free_symbols)
        x_names, y_names = (_player(letter, symbols) for letter in "xy")
        variables = (*x_names, *y_names)
        if len(variables) > MAX_VARIABLES:
            raise InputError(f"has more than {MAX_VARIABLES} variables; use fewer, or matrices")
        if not set(variables) & set(symbols):
            found = f", only {quoted(symbols)}" if symbols else ""
            raise InputError(f"has no variable{found}; write x*y, or use x1, x2… and y1, y2…")
    for name in section.parameters:
        if _VARIABLE.fullmatch(name) or name in (*FUNCTIONS, "pi"):
            raise InputError(f"{quoted(name)} has a meaning already; rename it", "parameters")
    parameters = dict(sorted(section.parameters.items()))
    known = [*variables, *parameters]
    columns = tuple(symbol for symbol in symbols if symbol not in known)
    settings = (len(x_names), len(y_names), section.formula, variables, parameters)
    if not section.data:
        if columns:
            mend = f"give it under `parameters`, or {suggestion(columns[0], known)}"
            if columns[0] in ("x0", "y0"):
                mend = "number the variables from 1"
            raise InputError(f"unknown symbol {quoted(columns[0])}; {mend}", "formula")
        return FormulaGame(*settings)
    if not columns:
        raise InputError("the formula uses none of its columns; use one, or remove this", "data")
    with located("data"):
        try:
            used = [name for name in known if name in symbols]
            used += re.findall(r"\bpi\b", section.formula)
            table = read_table(folder / section.data, columns, used, section.decimal)
        except InputError as error:
            raise InputError(f"{section.data}: {error}") from None
    data = _standardized(table.values, columns) if section.standardize else table.values
    return FormulaGame(*settings, columns, data, table.dropped_rows)


def _player(letter: str, symbols: list[str]) -> list[str]:
    names = [name for name in symbols if name[0] == letter and _VARIABLE.fullmatch(name)]
    if set(names) <= {letter}:
        return [letter]
    if letter in names:
        raise InputError(f"uses both {letter} and {names[1]}; number all of them, from {letter}1")
    size = min(max(int(name[1:]) for name in names), MAX_VARIABLES + 1)
    return [f"{letter}{index + 1}" for index in range(size)]


def _standardized(data: Array, columns: tuple[str, ...]) -> Array:
    for column, spread in zip(columns, np.ptp(data, axis=0), strict=True):
        if not spread:
            problem = f"the column {column!r} is constant, so it cannot be scaled"
            raise InputError(f"{problem}; make it a parameter", "standardize")
    return (data - data.mean(axis=0)) / data.std(axis=0)
