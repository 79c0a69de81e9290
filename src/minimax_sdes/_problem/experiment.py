"""An experiment: one game and one noise, and the series that are run on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._methods import METHODS
from .._methods.base import Method
from .codec import storable
from .games import Array, BaseGame
from .noise import Additive, Multiplicative, Noise

MODEL_NAMES = {"algorithm": "optimizer", "sde": "SDE", "sde2": "order-2 SDE"}
DIVERGENCE_BOUND = 1e60
MAX_COVARIANCE_DIMENSION = 64

ByCoordinate = float | tuple[float, ...]


@storable
@dataclass(frozen=True)
class Series:
    """A method at one point of its grid. `parameter` is SEG's ρ, or its like in other methods."""

    name: str
    parameter: ByCoordinate = 0.0
    sampling: str = "same"
    decay: float = 0.0
    parameter_decay: float = 0.0
    scale: ByCoordinate = 1.0
    models: tuple[str, ...] = ("algorithm", "sde")

    @property
    def method(self) -> Method:
        return METHODS[self.name]

    @property
    def is_scheduled(self) -> bool:
        return bool(self.decay or self.parameter_decay)

    @property
    def is_independent(self) -> bool:
        return self.sampling == "independent" and self.method.draws == 2

    @property
    def label(self) -> str:
        """The method, and each setting that is not at its default."""
        symbol = self.method.parameter_symbol
        parts = {
            self.method.label: True,
            f"{symbol} = {_shown(self.parameter)}": symbol,
            "independent": self.is_independent,
            f"decay {self.decay:g}": self.decay,
            f"{symbol} decay {self.parameter_decay:g}": self.parameter_decay,
            f"scale {_shown(self.scale)}": self.scale != 1,
        }
        return ", ".join(part for part, applies in parts.items() if applies)


def _shown(value: ByCoordinate) -> str:
    if not isinstance(value, tuple):
        return f"{value:.5g}".replace("-", "−")
    return "(" + ", ".join([*map(_shown, value[:4]), *["…"] * (len(value) > 4)]) + ")"


@storable
@dataclass(frozen=True, eq=False)
class Setup:
    name: str
    game: BaseGame
    noise: Noise
    start: Array
    eta: float
    steps: int
    series: tuple[Series, ...]
    paths: int = 1024
    substeps: int = 10
    records: int = 200
    increments: str = "gaussian"
    seed: int = 1

    @property
    def runs(self) -> list[tuple[int, str]]:
        """Every pair of a series' index and a model that is simulated."""
        return [(index, model) for index, one in enumerate(self.series) for model in one.models]

    @property
    def models(self) -> list[str]:
        return [model for model in MODEL_NAMES if any(model in one.models for one in self.series)]

    @property
    def is_additive(self) -> bool:
        return isinstance(self.noise, Additive)

    @property
    def keeps_covariance(self) -> bool:
        return self.game.dimension <= MAX_COVARIANCE_DIMENSION

    @cached_property
    def recorded_steps(self) -> Array:
        """Evenly spaced steps, and a few early ones, where fast transients would fall between."""
        even = np.unique(np.linspace(0, self.steps, min(self.records, self.steps) + 1).round())
        early = even[1] * np.array([1 / 8, 1 / 4, 1 / 2, 3 / 4, 3 / 2, 5 / 2])
        # Whoever asks for few records finds them costly.
        kept = (early < self.steps) & (self.records >= 20)
        return np.union1d(even, [1, *early[kept].round()]).astype(np.int64)

    @property
    def stored_numbers(self) -> int:
        """About how many numbers its moments hold."""
        dimension = self.game.dimension
        width = 20 * dimension + 2 * dimension**2 * self.keeps_covariance
        return len(self.series) * len(self.models) * len(self.recorded_steps) * width

    def substeps_of(self, model: str) -> int:
        return 1 if model == "algorithm" else self.substeps

    def has_two_point_draws(self, series: Series, model: str) -> bool:
        """Whether ±1 replaces normal draws. It may not where Cov[G] holds their fourth moment."""
        if self.increments != "two-point" or model == "algorithm":
            return False
        linear = series.is_independent or series.method.draws == 1
        return self.is_additive or (isinstance(self.noise, Multiplicative) and linear)
