"""Methods on a game, from the keys of a config's experiment."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._errors import InputError, located
from .._inputs import values
from .._inputs.experiments import build_experiment, vector
from .._inputs.games import build_game, pairs_in
from .._inputs.schema import Settings, read_seed
from .._problem.experiment import Series
from .._problem.games import DiagonalGame
from .._results import netcdf
from .._theory import coefficients
from .._theory.affine import MAX_MINIBATCH_DIMENSION, has_covariance
from .._theory.closed_forms import closed_form
from .arguments import given
from .game import Game

if TYPE_CHECKING:
    import xarray


Point = ArrayLike | Mapping[str, ArrayLike]


class Experiment:
    """Methods on a game. With the same `name` and `seed`, it gives a config's very numbers.

    >>> experiment = Experiment(
    ...     Game("x*y"), noise={"additive": 1}, start={"x": 1, "y": 0}, eta=0.01, steps=100,
    ...     methods=[{"name": "seg", "rho": [0.1, 0.5]}],
    ... )
    >>> experiment.series
    ['SEG, ρ = 0.1', 'SEG, ρ = 0.5']
    >>> experiment.drift([1, 0], series=1)
    array([-0.5,  1. ])
    """

    def __init__(
        self,
        game: Game,
        *,
        noise: Mapping[str, Any],
        start: Point,
        eta: float,
        steps: int,
        methods: Sequence[str | Mapping[str, Any]],
        paths: int = 1024,
        substeps: int = 10,
        models: Sequence[str] = ("algorithm", "sde"),
        increments: str = "gaussian",
        records: int | None = None,
        seed: int = 1,
        name: str = "experiment",
    ) -> None:
        if not isinstance(game, Game):
            raise InputError("is not a Game; build one, as in Game('x*y')", "game")
        keys = given(noise=noise, start=start, eta=eta, steps=steps, methods=methods, paths=paths)
        keys |= given(substeps=substeps, models=models, increments=increments, records=records)
        with located("seed"):
            seed = read_seed(seed)
        settings, built = Settings.read(keys), game._game
        if isinstance(built, DiagonalGame):
            built = build_game(game._section, Path(), pairs_in(settings.start))
        self._experiment = build_experiment(str(name), built, settings, seed)

    @property
    def series(self) -> list[str]:
        """A label for each point of the methods' grids. A `series` argument indexes this list."""
        return [series.label for series in self._experiment.series]

    def simulate(self, *, progress: bool = True) -> "xarray.Dataset":
        """The moments, as in the workflow's files. A run over two seconds shows its progress."""
        from tqdm import tqdm

        from .._engine.simulate import simulate
        from .._pipeline.cost import seconds_per_path
        from .._results.moments import moments_of

        experiment, sums = self._experiment, {}
        costs = np.array([seconds_per_path(experiment, *run) for run in experiment.runs])
        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
        # The total is a hair above 1, so that rounding cannot overshoot it.
        with tqdm(
            desc=experiment.name, total=1 + 1e-6, delay=2, disable=not progress, bar_format=layout
        ) as bar:
            for run, weight in zip(experiment.runs, costs / costs.sum(), strict=True):
                told = partial(_advance, bar, weight)
                sums[run] = simulate(experiment, *run, range(experiment.paths), told)
        return moments_of(experiment, sums).to_xarray()

    def drift(self, point: Point, *, series: int = 0, time: float = 0.0) -> NDArray[np.float64]:
        """b in the paper's SDE dZ = b dt + S^½ dW: it is −ηₜ∘E[G]."""
        return coefficients.drift(self._experiment, self._series(series), *self._place(point, time))

    def covariance(
        self, point: Point, *, series: int = 0, time: float = 0.0
    ) -> NDArray[np.float64]:
        """S in the paper's SDE dZ = b dt + S^½ dW: it is η·Cov[ηₜ∘G]."""
        experiment, (z, t) = self._experiment, self._place(point, time)
        if not has_covariance(experiment.game, experiment.noise):
            raise InputError(
                f"under minibatches this is computed up to {MAX_MINIBATCH_DIMENSION} coordinates"
            )
        return coefficients.covariance(experiment, self._series(series), z, t)

    def closed_form(
        self,
        times: ArrayLike,
        *,
        series: int = 0,
        schedule: Callable[[float], float] | None = None,
        rho_schedule: Callable[[float], float] | None = None,
    ) -> "xarray.Dataset":
        """The paper's `mean`, `variance` and `sq_norm` at rising times.

        `schedule` and `rho_schedule`, smooth functions of t, replace `decay` and `rho_decay`.
        """
        with located("times"):
            t = np.array(values.list_of(values.between(0, values.MAX_MAGNITUDE))(times))
            if np.any(np.diff(t) < 0):
                raise InputError("must rise; sort them")
        if not all(one is None or callable(one) for one in (schedule, rho_schedule)):
            raise InputError("must be a function of t, such as lambda t: 1 / (1 + t)", "schedule")
        paper = closed_form(self._experiment, self._series(series), t, schedule, rho_schedule)
        if paper is None:
            raise InputError(
                "the paper has no closed form for this series: it needs SGDA, "
                "SEG or SHGD on a diagonal quadratic "
                "game, with x and y treated alike; multiplicative noise also "
                "needs a = 0 and independent sampling"
            )
        contents = netcdf.Contents()
        contents.add("time", "time", t)
        contents.add("coord", "coord", self._experiment.game.coordinates)
        for name, curve in vars(paper).items():
            contents.add(name, "time" if name == "sq_norm" else "time coord", curve)
        return contents.to_xarray()

    def advise(self) -> dict[str, Any]:
        """What `minimax-sdes advise --json` prints for this experiment, with ρⱽ, ρᴴ and ρ*."""
        from .._files import finite_or_none
        from .._theory.advice import advise

        return finite_or_none(advise(self._experiment))

    def _series(self, index: int) -> Series:
        with located("series"):
            return self._experiment.series[values.whole(0, len(self._experiment.series) - 1)(index)]

    def _place(self, point: Point, time: float) -> tuple[NDArray[np.float64], float]:
        with located("point"):
            z = vector(values.by_coordinate(point), self._experiment.game)
        with located("time"):
            return z, values.between(0, values.MAX_MAGNITUDE)(time)


def _advance(bar: Any, weight: float, share: float) -> None:
    bar.update(weight * share)
