"""Games, one kind to a file. The rest of the library asks them through `BaseGame` alone."""

from .base import Array, BaseGame
from .dense import DenseGame
from .diagonal import DiagonalGame
from .formula import FormulaGame

__all__ = ["Array", "BaseGame", "DenseGame", "DiagonalGame", "FormulaGame"]
