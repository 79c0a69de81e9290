"""Games, one kind to a file. The rest of the library asks them through `BaseGame` alone."""

from .base import Array, BaseGame
from .dense import DenseGame
from .diagonal import DiagonalGame
from .field import FieldGame
from .formula import FormulaGame
from .function import FunctionGame
from .quadratic_sum import QuadraticSum

__all__ = [
    "Array",
    "BaseGame",
    "DenseGame",
    "DiagonalGame",
    "FieldGame",
    "FormulaGame",
    "FunctionGame",
    "QuadraticSum",
]
