"""A method on given draws, in plain NumPy: the slow reference for the compiled kernels."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .._problem import schemes
from .._problem.experiment import Series, Setup
from .._problem.formula_game import FormulaGame
from .._problem.games import Array, BaseGame
from .._problem.noise import Additive, Minibatch, Multiplicative, Noise


@dataclass(frozen=True)
class SampledOracle:
    """The game under one draw for each point. `draw` has a column for each."""

    game: BaseGame
    noise: Noise
    draw: Array

    def field(self, z: Array) -> Array:
        if isinstance(self.noise, Minibatch):
            return self._by_batch(lambda game, point: game.field(z[:, [point]]))
        if isinstance(self.noise, Additive):
            root = self.noise.root
            shift = root[:, None] * self.draw if root.ndim == 1 else root @ self.draw
            return self.game.field(z) + shift
        return self.game.field(z) + self.game.signs[:, None] * self._coupling(z)

    def jacobian(self, z: Array, v: Array) -> Array:
        return self.game.signs[:, None] * self._hessian_product(z, v)

    def jacobian_transposed(self, z: Array, v: Array) -> Array:
        return self._hessian_product(z, self.game.signs[:, None] * v)

    def _hessian_product(self, z: Array, v: Array) -> Array:
        if isinstance(self.noise, Minibatch):
            return self._by_batch(lambda game, at: game.hessian_product(z[:, [at]], v[:, [at]]))
        return self.game.hessian_product(z, v) + self._coupling(v)

    def _coupling(self, v: Array) -> Array:
        if not isinstance(self.noise, Multiplicative):
            return np.zeros_like(v)
        return np.tile(self.noise.sigma[:, None] * self.draw, (2, 1)) * np.roll(v, len(v) // 2, 0)

    def _by_batch(self, evaluate: Callable[[BaseGame, int], Array]) -> Array:
        assert isinstance(self.game, FormulaGame)
        batches = enumerate(self.draw.T)
        return np.hstack([evaluate(self.game.on_rows(rows), point) for point, rows in batches])


@np.errstate(all="ignore")
def sampled_step(
    experiment: Setup, series: Series, model: str, z: Array, t: float, draws: Iterator[Array]
) -> Array:
    """One step from the columns of z at time t, taking from `draws` as many as it needs."""
    scale, parameter = (np.reshape(value, (-1, 1)) for value in (series.scale, series.parameter))

    def fresh(
        *, expanded: bool = False, lag: float = 0.0, amplitude: float = 1.0
    ) -> Callable[[Array], Array]:
        def oracle() -> SampledOracle:
            draw = amplitude * next(draws) if experiment.is_additive else next(draws)
            return SampledOracle(experiment.game, experiment.noise, draw)

        first = oracle()
        second = oracle() if series.is_independent else first
        weight = scale * (1 + t - lag) ** -series.decay
        scheduled = parameter * (1 + t - lag) ** -series.parameter_decay
        return lambda at: -weight * series.method.direction(expanded)(at, first, second, scheduled)

    return schemes.step(model, z, fresh, experiment)
