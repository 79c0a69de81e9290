"""A user's function as JAX differentiates and compiles it. Only this file imports JAX."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import jax
import jax.numpy as jnp
import numpy as np

from ..._errors import InputError, quoted
from ..user_code import PythonFile, own_traceback
from .base import Array

if TYPE_CHECKING:
    from .function import FunctionGame

VERSION: str = jax.__version__
NAMES = ("value", "field", "jacobian", "jacobian_transposed")

_NUMBERS_AT_ONCE = 1 << 26
"""Rows are taken in chunks that read and write this many numbers. Far fewer are held at a time."""

_OPERATIONS_OF_A_FUNCTION = 20
"""What an exp or a tanh costs, in additions."""

# Before version 0.8, JAX kept this switch among its experimental ones.
_enable_x64 = vars(jax if hasattr(jax, "enable_x64") else jax.experimental)["enable_x64"]
# Later versions have this one, but give it no public name.
_check_indices = getattr(sys.modules.get("jax._src.config"), "check_static_indices", nullcontext)


@contextmanager
def _running() -> Iterator[None]:
    """In float64, without changing the precision of the user's other JAX code."""
    with own_traceback(), _enable_x64(True):
        yield


class Traced:
    """Each operation takes points and directions as columns, the table, and a batch or None.

    A batch has a column of row numbers for each point.
    """

    def __init__(self, game: "FunctionGame") -> None:
        self._x_size, self._signs, self._numbers = game.x_size, game.signs, game.numbers
        function = game.function
        with _running():
            loaded = function.load() if isinstance(function, PythonFile) else function
        self._function = partial(loaded, **game.parameters)
        self._compiled = {name: jax.jit(partial(self._on_block, name)) for name in NAMES}

    def hold(self, data: Array) -> Any:
        with _running():
            return jnp.asarray(data)

    def run(
        self, name: str, z: Array, v: Array | None, table: Any, batch: Array | None = None
    ) -> Array:
        with _running():
            return np.asarray(self._compiled[name](z, v, table, batch))

    def measure(self, width: int) -> tuple[int, int]:
        """The operations and numbers of one term's gradient. Finds most errors, and runs nothing.

        `width` is the length of a row, or 0 without a table.
        """
        traces = {name: self._lowered(name, width) for name in NAMES}
        costs = traces["field"].cost_analysis() or {}
        operations = costs.get("flops", 0) + _OPERATIONS_OF_A_FUNCTION * costs.get(
            "transcendentals", 0
        )
        return int(max(operations, 0)), int(max(costs.get("bytes accessed", 0), 0)) // 8

    def program_text(self, width: int) -> str:
        """The function as JAX sees it, with all its constants."""
        return self._lowered("value", width).as_text()

    def _lowered(self, name: str, width: int) -> Any:
        z = jax.ShapeDtypeStruct((len(self._signs), 1), np.float64)
        table = jax.ShapeDtypeStruct((1, width), np.float64) if width else None
        # Unchecked, JAX reads x[5] of a shorter x as its last entry.
        with _running(), _check_indices(True):
            return self._compiled[name].lower(z, z, table, None)

    def _on_block(self, name: str, z: Any, v: Any, table: Any, batch: Any) -> Any:
        chunk = max(1, _NUMBERS_AT_ONCE // (max(self._numbers, 1) * z.shape[1]))

        def on_point(z: Any, v: Any, rows: Any) -> Any:
            if table is None:
                return self._derivative(name, self._term, z, v)

            def on_chunk(picked: Any) -> Any:
                terms = jax.vmap(self._term, in_axes=(None, 0))
                return self._derivative(name, lambda at: terms(at, table[picked]).sum(), z, v)

            return _mean_by_chunks(
                on_chunk, jnp.arange(len(table)) if rows is None else rows, chunk
            )

        # Users' matrix products are faster with a row for each path. The barriers keep XLA from
        # folding the transposes into them.
        by_path = jax.lax.optimization_barrier(jax.tree.map(jnp.transpose, (z, v, batch)))
        return jax.lax.optimization_barrier(jax.vmap(on_point)(*by_path)).T

    def _derivative(self, name: str, f: Callable[[Any], Any], z: Any, v: Any) -> Any:
        if name == "value":
            return f(z)[None]
        if name == "field":
            return self._signs * jax.grad(f)(z)
        if name == "jacobian":
            return self._signs * jax.jvp(jax.grad(f), (z,), (v,))[1]
        return jax.jvp(jax.grad(f), (z,), (self._signs * v,))[1]

    def _term(self, z: Any, *row: Any) -> Any:
        x, y = jnp.split(z, [self._x_size])
        return _scalar(self._function(x, y, *row))


def _mean_by_chunks(total_of: Callable[[Any], Any], rows: Any, chunk: int) -> Any:
    # The first chunk takes what the equal ones leave over, and so is never empty.
    first = (len(rows) - 1) % chunk + 1
    total = total_of(rows[:first])
    if first < len(rows):
        chunks = rows[first:].reshape(-1, chunk)
        total, _ = jax.lax.scan(lambda done, one: (done + total_of(one), None), total, chunks)
    return total / len(rows)


def _scalar(result: Any) -> Any:
    if not isinstance(result, jax.Array | np.ndarray | np.number | float):
        kind = "nothing" if result is None else f"a {quoted(type(result).__name__)}"
        raise InputError(f"the function returns {kind}, and no scalar; return one number")
    if jnp.size(result) != 1:
        shape = "×".join(map(str, jnp.shape(result)))
        raise InputError(f"the function returns {shape} numbers, and no scalar; return their sum")
    if (kind := str(jnp.result_type(result))) != "float64":
        raise InputError(f"the function returns {kind}; compute it in float64, without a cast")
    return jnp.reshape(result, ())
