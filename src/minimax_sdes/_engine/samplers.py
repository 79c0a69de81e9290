"""Compiled loops that fill buffers with random numbers, all from NumPy's generators.

A buffer has a row for each time step, which holds one draw for each path of a block.
"""

import inspect
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numba
import numpy as np

from .._problem.games import Array
from .compiler import compiled

Generator = np.random.Generator


def _normals(generator: Generator, out: Array) -> None:
    # Numba's build of NumPy's sampler gives the same numbers as NumPy's, in less time.
    for row in range(len(out)):
        for j in range(out.shape[1]):
            out[row, j] = generator.standard_normal()


def _bridge(
    generator: Generator, totals: Array, left: Array, out: Array, first: int, substeps: int
) -> None:
    """Standard normals for the substeps from `first` on, whose sum over a step is √substeps times
    that step's row of `totals`. `left` holds what the current step's later substeps must sum to."""
    step = 0
    for row in range(len(out)):
        to_go = substeps - (first + row) % substeps
        if to_go == substeps:
            for j in range(len(left)):
                left[j] = np.sqrt(substeps) * totals[step, j]
            step += 1
        # Given the sum of n standard normals, one has 1/n of it as its mean, and variance 1 − 1/n.
        share, spread = 1.0 / to_go, np.sqrt(1.0 - 1.0 / to_go)
        drawn = out[row]
        if to_go == 1:
            for j in range(len(left)):
                drawn[j] = left[j]
            continue
        # Drawing in a loop of its own lets the arithmetic be vectorised.
        for j in range(len(left)):
            drawn[j] = generator.standard_normal()
        for j in range(len(left)):
            drawn[j] = share * left[j] + spread * drawn[j]
            left[j] -= drawn[j]


def _rotation(
    generator: Generator, path: Array, plus: Array, minus: Array, cosine: float, sine: float
) -> None:
    """Two independent standard normals with cosine·plus + sine·minus = path."""
    for row in range(len(path)):
        for j in range(path.shape[1]):
            minus[row, j] = generator.standard_normal()
        for j in range(path.shape[1]):
            other = minus[row, j]
            plus[row, j] = cosine * path[row, j] + sine * other
            minus[row, j] = sine * path[row, j] - cosine * other


def _signs(words: Array, out: Array) -> None:
    for i in range(len(words)):
        word = words[i]
        for bit in range(64):
            out[64 * i + bit] = 1.0 if (word >> bit) & 1 else -1.0


_FLAT, _ROWS, _FLOAT, _INTEGER = (
    numba.float64[::1],
    numba.float64[:, ::1],
    numba.float64,
    numba.int64,
)
_GENERATOR = numba.typeof(np.random.default_rng(0))
_LOOPS: dict[str, tuple[Callable[..., None], tuple[Any, ...]]] = {
    "normals": (_normals, (_GENERATOR, _ROWS)),
    "bridge": (_bridge, (_GENERATOR, _ROWS, _FLAT, _ROWS, _INTEGER, _INTEGER)),
    "rotation": (_rotation, (_GENERATOR, _ROWS, _ROWS, _ROWS, _FLOAT, _FLOAT)),
    "signs": (_signs, (_INTEGER[::1], _FLAT)),
}
_BESIDE_OTHER_THREADS = partial(numba.njit, nogil=True)


@cache
def sampler(name: str) -> Callable[..., None]:
    function, types = _LOOPS[name]
    source = "from __future__ import annotations\n" + inspect.getsource(function)
    return compiled(source, numba.void(*types), _BESIDE_OTHER_THREADS)
