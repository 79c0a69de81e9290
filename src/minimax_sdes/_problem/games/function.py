"""A zero-sum game given as a JAX function. JAX is imported only once it is evaluated."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ..codec import storable
from ..user_code import PythonFile
from .base import NUMBERS_PER_MEGABYTE, Array, BaseGame

if TYPE_CHECKING:
    from .traced import Traced

_JAX_MEGABYTES = 600
"""For the library, and for the chunk of rows that it works on."""

_NANOSECONDS_OF_AN_OPERATION = 0.3
_NANOSECONDS_OF_A_CALL = 20_000

_BLOCK_SIZES = {16: 1024, 512: 256}
"""Up to each dimension. Large blocks spread the cost of a call from compiled code into Python."""


@storable
@dataclass(frozen=True, eq=False)
class FunctionGame(BaseGame):
    """f is `function(x, y)`, or the mean of `function(x, y, row)` over the rows of `data`.

    `operations` and `numbers` are what one term's gradient computes and holds, as JAX counts
    them before it compiles for any processor.
    """

    function: PythonFile | Callable[..., Any]
    parameters: dict[str, float] = dataclasses.field()
    columns: tuple[str, ...] = ()
    data: Array | None = None
    dropped_rows: int = 0
    notes: tuple[str, ...] = ()
    operations: int = 0
    numbers: int = 0
    jax_version: str = ""

    @cached_property
    def traced(self) -> "Traced":
        from .traced import Traced

        return Traced(self)

    @cached_property
    def table(self) -> Any:
        """`data` as JAX holds it."""
        return None if self.data is None else self.traced.hold(self.data)

    @property
    def has_value(self) -> bool:
        return True

    @property
    def is_affine(self) -> bool:
        """Code can hide a kink anywhere, so no function counts as affine."""
        return False

    def value(self, z: Array) -> Array:
        return self._on_columns("value", z, z)[0]

    def field(self, z: Array) -> Array:
        return self._on_columns("field", z, z)

    def jacobian(self, z: Array, v: Array) -> Array:
        return self._on_columns("jacobian", z, v)

    def jacobian_transposed(self, z: Array, v: Array) -> Array:
        return self._on_columns("jacobian_transposed", z, v)

    def _on_columns(self, name: str, z: Array, v: Array) -> Array:
        """JAX compiles again for each number of points, so it gets only one, or a whole block."""
        z, v = np.broadcast_arrays(np.asarray(z, float), np.asarray(v, float))
        count = z.shape[1]
        size = 1 if count * count <= self.block_size else self.block_size
        blocks = []
        for first in range(0, count, size):
            picked = np.minimum(np.arange(first, first + size), count - 1)
            blocks.append(self.traced.run(name, z[:, picked], v[:, picked], self.table))
        return np.hstack(blocks)[:, :count]

    @property
    def rows(self) -> int:
        return 0 if self.data is None else len(self.data)

    def on_rows(self, rows: Array) -> "FunctionGame":
        assert self.data is not None
        game = replace(self, data=self.data[rows])
        game.__dict__.update(traced=self.traced)  # With it, what has been compiled is kept.
        return game

    @property
    def block_size(self) -> int:
        fitting = (size for most, size in _BLOCK_SIZES.items() if self.dimension <= most)
        return max(fitting, default=super().block_size)

    @property
    def gradient_cost(self) -> float:
        call = _NANOSECONDS_OF_A_CALL / self.block_size
        return call + self.dimension + _NANOSECONDS_OF_AN_OPERATION * self.operations

    @property
    def field_cost(self) -> float:
        further_rows = max(self.rows - 1, 0)
        return self.gradient_cost + further_rows * _NANOSECONDS_OF_AN_OPERATION * self.operations

    @property
    def megabytes(self) -> int:
        table = 0 if self.data is None else 3 * self.data.size
        return _JAX_MEGABYTES + (table + self.block_size * self.numbers) // NUMBERS_PER_MEGABYTE
