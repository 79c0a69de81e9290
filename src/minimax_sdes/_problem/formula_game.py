"""The former home of `FormulaGame`."""

from .games import FormulaGame

__all__ = ["FormulaGame"]
