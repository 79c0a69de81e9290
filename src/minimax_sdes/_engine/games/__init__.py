"""Each kind of game as code that a stepper can call, one kind to a file."""

from collections.abc import Callable
from typing import Any

from ..._problem.games import BaseGame, DenseGame, DiagonalGame, FormulaGame
from .base import GameCode
from .dense import DenseCode
from .diagonal import DiagonalCode
from .formula import FormulaCode

CODES: dict[type[BaseGame], Callable[[Any, int], GameCode]] = {
    DiagonalGame: DiagonalCode,
    DenseGame: DenseCode,
    FormulaGame: FormulaCode,
}
