"""Kernel source for a game's gradient and Hessian-vector product on a block of paths.

A block is a flat array with coordinate i of path p at [size * i + p]. Paths are the innermost
loop and `size` is a literal, which lets LLVM vectorise. Every number that a grid may vary is in
the arrays `k` and `data`.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .._problem.formula_game import FormulaGame
from .._problem.games import Array, DenseGame, DiagonalGame, Game
from .._problem.streams import block_size

if TYPE_CHECKING:
    from .._problem.derivatives import Program


@dataclass(frozen=True)
class GameSource:
    text: str
    k: Array
    data: Array


_LINEAR = """
def hessian_product(z, v, out, k, data):
    gradient(v, out, k, data)
"""

_DIAGONAL = """
def gradient(z, out, k, data):
    for i in range({pairs}):
        a, lam = data[0, i], data[1, i]
        for p in range({size}):
            j = {size} * i + p
            x, y = z[j], z[j + {half}]
            out[j] = a * x + lam * y
            out[j + {half}] = lam * x - a * y
"""

_DENSE = """
def gradient(z, out, k, data):
    np.dot(data, z.reshape({dimension}, {size}), out.reshape({dimension}, {size}))
"""


def game_source(game: Game) -> GameSource:
    size = block_size(game)
    if isinstance(game, DiagonalGame):
        text = _DIAGONAL.format(pairs=game.x_size, size=size, half=size * game.x_size)
        return GameSource(text + _LINEAR, np.empty(0), np.array([game.a, game.lam]))
    if isinstance(game, DenseGame):
        text = _DENSE.format(dimension=game.dimension, size=size)
        return GameSource(text + _LINEAR, np.empty(0), np.array(game.hessian, order="C"))
    assert isinstance(game, FormulaGame)
    functions = [
        _function(game, name, vectors, program, batch)
        for name, vectors, program in (
            ("gradient", "z", game.derivatives.gradient),
            ("hessian_product", "zv", game.derivatives.hessian_product),
        )
        for batch in ([False, True] if game.rows else [False])
    ]
    data = np.empty((0, 0)) if game.data is None else np.require(game.data, requirements="CW")
    return GameSource("\n".join(functions), np.array(list(game.parameters.values())), data)


def _function(game: FormulaGame, name: str, vectors: str, program: "Program", batch: bool) -> str:
    """The program on every path: as it is, averaged over all rows, or over each path's batch."""
    size = block_size(game)
    arguments = ", ".join([*vectors, "out", "k", "data", *(["rows"] if batch else [])])
    head = [f"k{index} = k[{index}]" for index in range(len(game.parameters))]
    columns = [f"r{index} = data[row, {index}]" for index in range(len(game.columns))]
    body = [f"{v}{i} = {v}[{size * i} + p]" for v in vectors for i in range(game.dimension)]
    if batch:
        body += [f"row = rows[{size} * term + p]", *columns]
    assign = "+=" if game.rows else "="
    body += program.lines
    body += [f"out[{size * i} + p] {assign} {code}" for i, code in enumerate(program.results)]
    loop = [f"for p in range({size}):", *indented(body)]
    if game.rows:
        everywhere = f"for j in range({size * game.dimension}):"
        count = f"len(rows) // {size}" if batch else "len(data)"
        terms = ["for term in range(count):"] if batch else ["for row in range(count):"]
        loop = [
            *(f"count = {count}", everywhere, "    out[j] = 0.0"),
            *terms,
            *indented(loop if batch else columns + loop),
            *(everywhere, "    out[j] *= 1.0 / count"),
        ]
    signature = f"def {'batch_' if batch else ''}{name}({arguments}):"
    return "\n".join([signature, *indented(head + loop), ""])


def indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]
