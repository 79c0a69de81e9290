"""Kernel source for a game's gradient and Hessian-vector product on a block of paths.

A block starts at some offset in the array `w`, with coordinate i of path p at size·i + p. Paths
are the innermost loop and `size` is a literal, which lets LLVM vectorise. Every operation has the
same arguments, so that steppers can call it by its address and be compiled once for all games:

    w, z, v, out        the array, and the offsets of the point, the direction and the result
    k, data             parameters, and a matrix or table; no such number is in the source
    count, rows, first  how many terms to average, and for a batch, its rows from rows[first] on
"""

from typing import TYPE_CHECKING

import numpy as np

from .._problem.formula_game import FormulaGame
from .._problem.games import Array, BaseGame, DenseGame, DiagonalGame
from .._problem.streams import block_size

if TYPE_CHECKING:
    from .._problem.derivatives import Program

_HEAD = "def kernel(w, z, v, out, k, data, count, rows, first):"

_DIAGONAL = """
    for i in range({pairs}):
        a, lam = data[i], data[{pairs} + i]
        for j in range({size} * i, {size} * (i + 1)):
            x, y = w[v + j], w[v + j + {half}]
            w[out + j] = a * x + lam * y
            w[out + j + {half}] = lam * x - a * y
"""

_DENSE = """
    flat, shape = carray(w, max(v, out) + {length}), ({dimension}, {size})
    source, result = flat[v : v + {length}], flat[out : out + {length}]
    np.dot(carray(data, ({dimension}, {dimension})), source.reshape(shape), result.reshape(shape))
"""

_COUPLING = """
    for i in range({pairs}):
        sigma = data[i]
        for j in range({size} * i, {size} * (i + 1)):
            x, y, shift = w[v + j], w[v + j + {half}], sigma * w[z + j]
            w[out + j] = shift * y
            w[out + j + {half}] = shift * x
"""


def _filled(body: str, game: BaseGame) -> str:
    size, pairs, dimension = block_size(game), game.x_size, game.dimension
    return _HEAD + body.format(
        size=size, pairs=pairs, half=size * pairs, dimension=dimension, length=size * dimension
    )


def product_source(game: BaseGame) -> str:
    """The matrix `data` times v."""
    return _filled(_DENSE, game)


def coupling_source(game: BaseGame) -> str:
    """The Hessian of Σ σᵢξᵢxᵢyᵢ times v, with σ in `data` and the draw ξ at z."""
    return _filled(_COUPLING, game)


def derivative_source(game: BaseGame, product: bool, batch: bool = False) -> str:
    """The Hessian at z times v if `product`; otherwise the gradient, with v the same as z."""
    if isinstance(game, FormulaGame):
        program = game.derivatives.hessian_product if product else game.derivatives.gradient
        return _formula_source(game, "zv" if product else "z", program, batch)
    return _filled(_DIAGONAL if isinstance(game, DiagonalGame) else _DENSE, game)


def constants_of(game: BaseGame) -> tuple[Array, Array]:
    """The arrays `k` and `data`."""
    if isinstance(game, FormulaGame):
        data = np.empty(0) if game.data is None else game.data
        return np.array(list(game.parameters.values())), data
    if isinstance(game, DiagonalGame):
        return np.empty(0), np.array([game.a, game.lam])
    assert isinstance(game, DenseGame)
    return np.empty(0), game.hessian


def _formula_source(game: FormulaGame, vectors: str, program: "Program", batch: bool) -> str:
    """The program on every path: as it is, averaged over all rows, or over each path's batch."""
    size, width = block_size(game), len(game.columns)
    head = [f"k{index} = k[{index}]" for index in range(len(game.parameters))]
    columns = [f"r{index} = data[{width} * row + {index}]" for index in range(width)]
    body = [f"{v}{i} = w[{v} + p + {size * i}]" for v in vectors for i in range(game.dimension)]
    if batch:
        # Copying the drawn rows out in a loop of its own lets the arithmetic be vectorised.
        head.append(f"drawn = np.empty({size * width})")
        body += [f"r{index} = drawn[p + {size * index}]" for index in range(width)]
        copies = [f"drawn[p + {size * index}] = r{index}" for index in range(width)]
        picks = [f"row = rows[first + {size} * term + p]", *columns, *copies]
        columns = [f"for p in range({size}):", *indented(picks)]
    assign = "+=" if game.rows else "="
    body += program.lines
    body += [f"w[out + p + {size * i}] {assign} {code}" for i, code in enumerate(program.results)]
    loop = [f"for p in range({size}):", *indented(body)]
    if game.rows:
        everywhere = f"for j in range({size * game.dimension}):"
        loop = [
            *(everywhere, "    w[out + j] = 0.0"),
            f"for {'term' if batch else 'row'} in range(count):",
            *indented(columns + loop),
            *(everywhere, "    w[out + j] *= 1.0 / count"),
        ]
    return "\n".join([_HEAD, *indented(head + loop), ""])


def indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]
