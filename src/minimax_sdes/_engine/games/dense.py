"""A dense game's operations: one matrix product for the whole block."""

import numpy as np

from ..._problem.games import DenseGame
from .base import GameCode, address_of, filled

_PRODUCT = """
    flat, shape = carray(w, max({source}, out) + {length}), ({dimension}, {size})
    source, result = flat[{source} : {source} + {length}], flat[out : out + {length}]
    matrix = carray(data, ({dimension}, {dimension})){transposed}
    np.dot(matrix, source.reshape(shape), result.reshape(shape))
"""

_SHIFT = """
    for i in range({dimension}):
        shift = k[i]
        for j in range({size} * i, {size} * (i + 1)):
            w[out + j] += shift
"""


def product_lines(dimension: int, size: int, source: str = "v", transposed: str = "") -> list[str]:
    """The square matrix `data` times the block at `source`."""
    shape = {"dimension": dimension, "size": size, "length": dimension * size}
    return filled(_PRODUCT, source=source, transposed=transposed, **shape)


class DenseCode(GameCode):
    def __init__(self, game: DenseGame, size: int) -> None:
        self._dimension, self._size = game.dimension, size
        self.k, self.data = game.signs * game.slope, game.signs[:, None] * game.hessian

    def address(self, name: str, batch: bool) -> int:
        if name != "field":
            transposed = ".T" if name == "jacobian_transposed" else ""
            return address_of(product_lines(self._dimension, self._size, "v", transposed))
        lines = product_lines(self._dimension, self._size, "z")
        if np.any(self.k):
            lines += filled(_SHIFT, dimension=self._dimension, size=self._size)
        return address_of(lines)
