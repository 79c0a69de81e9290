"""A compiled model with its tables and buffers. Its steps are a pure function of the draws."""

import ctypes
from typing import Any

import numpy as np
from numba import types

from .._problem.experiment import Series, Setup
from .._problem.games import Array
from .._problem.noise import Additive, Minibatch, Multiplicative
from .._problem.streams import block_size, draw_width
from .compiler import compiled
from .game_source import constants_of, coupling_source, derivative_source, product_source
from .step_source import step_source

_DRAWS_AT_ONCE = 1 << 16  # Enough to hide a call's overhead, and still within the L2 cache.
_SNAPSHOT_NUMBERS = 1 << 15  # Few enough for their sums to be taken within the cache.

# Bare pointers compile in little more than half the time of Numba's arrays.
_FLOATS, _ROWS, _INTEGER = types.CPointer(types.float64), types.CPointer(types.uint32), types.int64
OPERATION = types.void(_FLOATS, *[_INTEGER] * 3, _FLOATS, _FLOATS, _INTEGER, _ROWS, _INTEGER)
STEPPER = _INTEGER(
    *[types.ExternalFunctionPointer(OPERATION, None)] * 3,
    *[_FLOATS] * 7,
    *(_ROWS, types.CPointer(_INTEGER), types.float64),
    *[_INTEGER] * 6,
)


def _callable(source: str, signature: Any) -> Any:
    kinds = {_INTEGER: ctypes.c_int64, types.float64: ctypes.c_double, types.void: None}
    result, *arguments = (
        kinds.get(t, ctypes.c_void_p) for t in (signature.return_type, *signature.args)
    )
    return ctypes.CFUNCTYPE(result, *arguments)(compiled(source, signature).address)  # type: ignore[arg-type]


def _aligned(count: int) -> Array:
    """An array that starts on a cache line, so that no vector load straddles two."""
    raw = np.zeros(count + 8)
    return raw[-raw.ctypes.data % 64 // 8 :][:count]


class Kernel:
    """Set `z`, fill `draws`, and `advance`; the recorded points arrive in `snapshots`."""

    def __init__(self, experiment: Setup, series: Series, model: str) -> None:
        game, noise = experiment.game, experiment.noise
        step = step_source(experiment, series, model)
        self.size = block_size(game)
        length, width = game.dimension * self.size, draw_width(experiment) * self.size
        shape = (max(1, _DRAWS_AT_ONCE // (step.draws * width)), step.draws, width)
        batch = noise.size if isinstance(noise, Minibatch) else 0
        work = _aligned(step.slots * length + (0 if batch else int(np.prod(shape))))
        self.z = work[:length]
        self.draws = (
            np.zeros(shape, np.uint32) if batch else work[step.slots * length :].reshape(shape)
        )
        records = max(2, _SNAPSHOT_NUMBERS // length)
        self.snapshots, self._gradients = _aligned(2 * records * length).reshape(2, records, length)
        self.marks = np.zeros(records + 1, np.int64)

        mix, mixing = "", np.empty(0)
        if isinstance(noise, Multiplicative):
            mix, mixing = coupling_source(game), noise.sigma
        elif isinstance(noise, Additive) and noise.root.ndim == 2:
            mix, mixing = product_source(game), noise.root
        sources = [derivative_source(game, product, bool(batch)) for product in (False, True)]
        operations = [
            compiled(source, OPERATION).address if f"{name}(" in step.text else None
            for name, source in zip(
                ("gradient", "hessian_product", "mix"), [*sources, mix], strict=True
            )
        ]
        # The kernel holds only addresses, so the arrays are kept alive here.
        self._tables = [
            np.ascontiguousarray(a, float)
            for a in (*constants_of(game), mixing, step.table, step.schedules)
        ]
        arrays = (work, *self._tables, self.snapshots, self.draws, self.marks)
        self._arguments = (
            *operations,
            *(array.ctypes.data for array in arrays),
            experiment.eta / experiment.substeps_of(model),
            *(batch or game.rows, 0 if batch else step.slots * length, width),
        )
        self._advance = _callable(step.text, STEPPER)
        self._gradient = _callable(derivative_source(game, product=False), OPERATION)
        self._rows = game.rows

    def advance(self, first: int, steps: int, taken: int) -> int:
        """Take `steps` steps on as many rows of `draws`, after the `first` already taken.

        Once `marks[n]` steps are done, z is copied to `snapshots[n]`. Returns how many are filled.
        """
        assert steps <= len(self.draws)
        return self._advance(*self._arguments, first, steps, taken)

    def gradients(self, taken: int) -> Array:
        """The game's whole gradient at each of the first snapshots."""
        base, (k, data) = self.snapshots.ctypes.data, (a.ctypes.data for a in self._tables[:2])
        for z in range(0, taken * len(self.z), len(self.z)):
            self._gradient(base, z, z, z + self.snapshots.size, k, data, self._rows, None, 0)
        return self._gradients[:taken]
