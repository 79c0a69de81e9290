"""Each kind of game as code that a stepper can call, one kind to a file."""

from collections.abc import Callable
from typing import Any

from ..._problem import games
from .base import GameCode
from .dense import DenseCode
from .diagonal import DiagonalCode
from .function import FunctionCode
from .quadratic_sum import quadratic_sum_code
from .written import WrittenCode

CODES: dict[type[games.BaseGame], Callable[[Any, int], GameCode]] = {
    games.DiagonalGame: DiagonalCode,
    games.DenseGame: DenseCode,
    games.QuadraticSum: quadratic_sum_code,
    games.FormulaGame: WrittenCode,
    games.FieldGame: WrittenCode,
    games.FunctionGame: FunctionCode,
}
