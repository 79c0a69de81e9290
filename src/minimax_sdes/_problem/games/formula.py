"""Games written as a formula, or as the mean of a formula over rows of data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import CodeType
from typing import TYPE_CHECKING, Any

import numpy as np

from ..codec import storable
from .base import NUMBERS_PER_MEGABYTE, Array, ZeroSumGame

if TYPE_CHECKING:
    from ..derivatives import Derivatives, Program

_CHUNK = 1 << 16


@storable
@dataclass(frozen=True, eq=False)
class FormulaGame(ZeroSumGame):
    formula: str
    names: tuple[str, ...]
    constants: dict[str, float]
    columns: tuple[str, ...] = ()
    data: Array | None = None
    dropped: int = 0

    @property
    def variables(self) -> tuple[str, ...]:
        return self.names

    @property
    def parameters(self) -> dict[str, float]:
        return self.constants

    @property
    def dropped_rows(self) -> int:
        return self.dropped

    @property
    def megabytes(self) -> int:
        return 4 * self.rows * (self.dimension + 16) // NUMBERS_PER_MEGABYTE

    # SymPy is imported on first use, since it would double the start-up of jobs that need none.
    @cached_property
    def expression(self) -> Any:
        from ..formula import parse

        return parse(self.formula)

    @cached_property
    def derivatives(self) -> "Derivatives":
        from ..derivatives import differentiate

        return differentiate(self.expression, self.variables, list(self.parameters), self.columns)

    def program(self, name: str) -> "Program":
        """Of `field`, `jacobian` or `jacobian_transposed`."""
        program = self.derivatives.gradient if name == "field" else self.derivatives.hessian_product
        of_y = range(self.x_size, self.dimension)
        if name == "jacobian_transposed":
            return replace(program, lines=(*(f"v{i} = -v{i}" for i in of_y), *program.lines))
        negated = (f"-({program.results[i]})" for i in of_y)
        return replace(program, results=(*program.results[: self.x_size], *negated))

    @cached_property
    def is_affine(self) -> bool:
        import sympy

        from ..formula import degree

        # Only whole values matter here: a zero removes a term, and a 2 may be an exponent.
        whole = {
            sympy.Symbol(name): sympy.Integer(int(value))
            for name, value in self.parameters.items()
            if value in (0, 1, 2)
        }
        expression = self.expression.xreplace(whole)
        variables = set(map(sympy.Symbol, self.variables))
        if 2 < degree(expression, variables) <= 4 and len(self.formula) <= 200:
            expression = sympy.expand(expression, power_exp=False, log=False)
        return degree(expression, variables) <= 2

    @property
    def rows(self) -> int:
        return 0 if self.data is None else len(self.data)

    @cached_property
    def gradient_cost(self) -> float:
        code = " ".join(self.derivatives.gradient.lines)
        return 0.04 * len(re.findall(r"[*+/] ", code)) + 10 * len(re.findall(r"np\.(?!sq)", code))

    def on_rows(self, rows: Array) -> "FormulaGame":
        assert self.data is not None
        game = replace(self, data=self.data[rows])
        # Parsing and differentiating again would cost more than the rows do.
        game.__dict__.update(expression=self.expression, derivatives=self.derivatives)
        return game

    def value(self, z: Array) -> Array:
        return self._mean(self.derivatives.value, z, z)[0]

    def gradient(self, z: Array) -> Array:
        return self._mean(self.derivatives.gradient, z, z)

    def hessian_product(self, z: Array, v: Array) -> Array:
        return self._mean(self.derivatives.hessian_product, z, v)

    def row_tangents(self, point: Array) -> Iterator[Array]:
        """Each row's `tangent` at `point`, a chunk of rows at a time."""
        identity, signs = np.eye(self.dimension), self.signs[:, None, None]
        here = point[:, None]
        for rows in self._chunks(self.dimension):
            jacobians = signs * self._run(self.derivatives.hessian_product, here, identity, rows)
            fields = signs * self._run(self.derivatives.gradient, here, here, rows)
            yield np.concatenate([jacobians, fields], axis=1).transpose(2, 0, 1)

    def _chunks(self, points: int) -> Iterator[Array]:
        data = np.empty((1, 0)) if self.data is None else self.data
        size = max(1, _CHUNK // points)
        return (data[first : first + size] for first in range(0, len(data), size))

    def _mean(self, program: "Program", z: Array, v: Array) -> Array:
        chunks = self._chunks(v.shape[1])
        total: Any = sum(self._run(program, z, v, rows).sum(axis=-1) for rows in chunks)
        return total / max(self.rows, 1)

    def _run(self, program: "Program", z: Array, v: Array, rows: Array) -> Array:
        """The program's results, by point and by row."""
        names: dict[str, Any] = {"np": np, "where": np.where}
        parameters = np.array(list(self.parameters.values()))
        for prefix, values in (("z", z[..., None]), ("v", v[..., None]), ("k", parameters)):
            names |= {f"{prefix}{index}": value for index, value in enumerate(values)}
        names |= {f"r{index}": column for index, column in enumerate(rows.T)}
        with np.errstate(all="ignore"):
            exec(_bytecode(program), names)
        shape = (v.shape[1], len(rows))
        return np.array([np.broadcast_to(result, shape) for result in names["results"]])


@cache
def _bytecode(program: "Program") -> CodeType:
    source = "\n".join([*program.lines, f"results = [{', '.join(program.results)}]"])
    return compile(source, "<game>", "exec")
