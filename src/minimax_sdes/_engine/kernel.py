"""A compiled model with its tables and buffers. Its steps are a pure function of the draws."""

import numba
import numpy as np

from .._problem.experiment import Experiment, Series
from .._problem.games import Array
from .._problem.noise import Minibatch
from .._problem.streams import block_size, draw_width
from .compiler import compiled
from .game_source import game_source
from .step_source import step_source

_DRAWS_AT_ONCE = 1 << 16  # Enough to hide a call's overhead, and still within the L2 cache.


def _aligned(shape: tuple[int, ...], dtype: type = np.float64) -> Array:
    """An array that starts on a cache line, so that no vector load straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, dtype=np.uint8)
    skip = -raw.ctypes.data % 64
    return raw[skip : skip + size].view(dtype).reshape(shape)


class Kernel:
    def __init__(self, experiment: Experiment, series: Series, model: str) -> None:
        game, step = game_source(experiment.game), step_source(experiment, series, model)
        self.size = block_size(experiment.game)
        self.z = _aligned((experiment.game.dimension * self.size,))
        width = draw_width(experiment) * self.size
        self.draws = _aligned(
            (max(1, _DRAWS_AT_ONCE // (step.draws * width)), step.draws, width),
            np.uint32 if isinstance(experiment.noise, Minibatch) else np.float64,
        )
        self._work = _aligned((step.slots, len(self.z)))
        self._game = (game.k, game.data)
        dt = experiment.eta / experiment.substeps_of(model)
        self._settings = (step.table, step.schedules, step.root, *self._game, dt)

        marks = np.zeros(1, dtype=np.int64)
        arguments = (self.z, self._work, self.draws, *self._settings, 0, marks, self._work, 0)
        self._advance = compiled(
            step.text, "advance", tuple(map(numba.typeof, arguments)), game.text
        )
        arguments = (self.z, self.z, *self._game)
        self._gradient = compiled(game.text, "gradient", tuple(map(numba.typeof, arguments)))

    def advance(self, draws: Array, first: int, marks: Array, snapshots: Array, taken: int) -> int:
        """Take a step for each row of `draws`, the first of them being number `first`.

        After step `marks[n]`, z is copied to `snapshots[n]`. Returns how many are then taken.
        """
        return self._advance(
            self.z, self._work, draws, *self._settings, first, marks, snapshots, taken
        )

    def gradients(self, snapshots: Array) -> Array:
        gradients = np.empty_like(snapshots)
        for snapshot, out in zip(snapshots, gradients, strict=True):
            self._gradient(snapshot, out, *self._game)
        return gradients
