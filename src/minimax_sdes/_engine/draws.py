"""Filling buffers with random numbers, all from NumPy's generators."""

import inspect
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from .._problem.experiment import Series, Setup
from .._problem.games import Array
from .._problem.noise import Minibatch
from .compiler import compiled

Filler = Callable[[np.random.Generator, Array], None]


def _fill_normal(generator: np.random.Generator, out: Array) -> None:
    # Numba's build of NumPy's sampler gives the same numbers as NumPy's, in less time.
    for i in range(len(out)):
        out[i] = generator.standard_normal()


def _spread_bits(words: Array, out: Array) -> None:
    for i in range(len(words)):
        word = words[i]
        for bit in range(64):
            out[64 * i + bit] = 1.0 if (word >> bit) & 1 else -1.0


def _compiled(function: Callable[..., None], *types: Any) -> Callable[..., None]:
    source = "from __future__ import annotations\n" + inspect.getsource(function)
    return compiled(source, numba.void(*types), numba.njit)


def normal_filler() -> Filler:
    return _compiled(_fill_normal, numba.typeof(np.random.default_rng(0)), numba.float64[::1])


def filler(experiment: Setup, series: Series, model: str) -> Filler:
    """A function that fills a flat buffer with this run's kind of draws."""
    if isinstance(experiment.noise, Minibatch):
        rows = experiment.game.rows
        return lambda generator, out: np.copyto(
            out, generator.integers(rows, size=len(out), dtype=np.uint32)
        )
    if not experiment.has_two_point_draws(series, model):
        return normal_filler()
    spread = _compiled(_spread_bits, numba.int64[::1], numba.float64[::1])
    return lambda generator, out: spread(
        generator.bit_generator.random_raw(len(out) // 64).view(np.int64), out
    )
