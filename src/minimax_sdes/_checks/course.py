"""The course of one run over its second half: its trends, and the shape of its paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._problem.games import Array
from .._results.netcdf import Contents

STANDARD_ERRORS = 4
"""A normal error exceeds so many once in 16,000 times."""

_LEAST_TREND = 0.02
"""A curve that changes by a smaller share over half of the run is level."""

_LEAST_TREND_OF_PEAKS = 0.1
"""The same for its peaks, by quarter. It is more, as records fall beside the true peaks."""

_SWINGS = 3
"""A trend must exceed so many deviations of the swings about it. A wave's best line does not."""

_FEWEST_RECORDS = 3
_CYCLE_KURTOSIS = 2.25
"""Halfway between that of a sine wave, 1.5, and that of a normal cloud, 3."""

_CROSSINGS = 3
"""A path that crosses its own mean so often has been round at least once."""

_SHRUNK = 0.5
"""Swings whose variance falls to this share within a quarter of the run are dying out."""

_ROAMS = 0.5
"""A path that roams over this share of all paths' variance is not held in a well of its own."""

_AT_REST = 1e-12
"""A variance of this share of how far the paths have come is rounding, and no cycle."""

_STOPPED = 1e-3
"""Paths have stopped if their mean's squared range is this share of how far they have come."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A positive quantity at each record, with its standard errors."""

    times: Array
    values: Array
    errors: Array
    late: Array  # Which records are in the second half.

    @property
    def first(self) -> float:
        return float(self.values[0])

    @property
    def last(self) -> float:
        return float(self.values[-1])

    @property
    def level(self) -> float:
        return float(self.values[self.late].mean())

    @property
    def span(self) -> tuple[float, float]:
        return float(self.values[self.late].min()), float(self.values[self.late].max())

    @cached_property
    def trend(self) -> int:
        """1 if it rises over the second half, −1 if it falls, and 0 if neither stands out."""
        limits = np.finfo(float)
        values = np.clip(self.values[self.late], limits.tiny, limits.max)
        times = self.times[self.late] - self.times[self.late].mean()
        logs = np.log(values) - np.log(values).mean()
        slope = times @ logs / (times @ times)
        change, swings = slope * np.ptp(times), np.std(logs - slope * times)
        # One path may carry a mean that explodes. Its relative error is then 1, and no more.
        error = np.sqrt(2) * np.median(np.fmin(self.errors[self.late] / values, 1))
        is_clear = abs(change) > max(_LEAST_TREND, _SWINGS * swings, STANDARD_ERRORS * error)
        return int(np.sign(change)) if is_clear else self._trend_of_peaks(error)

    def _trend_of_peaks(self, error: float) -> int:
        """Wide swings hide a trend from a line. Their peaks show it, quarter after quarter."""
        quarters = np.minimum(4 * self.times // self.times[-1], 3)
        peaks = [self.values[quarters == one].max(initial=0.0) for one in (1, 2, 3)]
        changes = np.diff(np.log(peaks))
        least = max(_LEAST_TREND_OF_PEAKS, STANDARD_ERRORS * error)
        return int(np.all(changes > least)) - int(np.all(changes < -least))


class Course:
    def __init__(self, moments: Contents, series: int, model: int) -> None:
        self._moments, self._run = moments, (series, model)
        self.steps, self.times = moments["step"], moments["time"]
        self.equilibrium = moments["equilibrium"]
        self._late = self.steps >= self.steps[-1] / 2

    def _of(self, name: str) -> Array:
        return self._moments[name][self._run]

    @property
    def diverged_share(self) -> float:
        return float(self._of("diverged")[-1])

    @property
    def first_divergence(self) -> int:
        return int(self.steps[np.argmax(self._of("diverged") > 0)])

    @property
    def has_enough_records(self) -> bool:
        return bool(self._late.sum() >= _FEWEST_RECORDS)

    @property
    def is_plain(self) -> bool:
        """Whether it has neither noise nor constraints."""
        bounds = [
            self._moments[name] for name in ("lower_bound", "upper_bound") if name in self._moments
        ]
        return not self._of("variance").any() and not np.isfinite(bounds).any()

    def curve(self, name: str) -> Curve | None:
        """Exact where that is known: a sample misses the rare paths on which a mean explodes."""
        values, errors = self._of(name), self._of(f"{name}_se")
        if f"exact_{name}" in self._moments and np.isfinite(self._of(f"exact_{name}")).all():
            values, errors = self._of(f"exact_{name}"), np.zeros_like(errors)
        return None if np.isnan(values).any() else Curve(self.times, values, errors, self._late)

    @cached_property
    def centre(self) -> Array:
        """The mean over paths and over time."""
        return self._of("mean")[self._late].mean(axis=0)

    @cached_property
    def _offsets(self) -> Array:
        return self._of("mean")[self._late] - self.centre

    @property
    def spread(self) -> float:
        """The paths' summed variance at one time."""
        return float(self._of("variance")[self._late].sum(axis=1).mean())

    @cached_property
    def _variances(self) -> Array:
        """By coordinate, over paths and over time."""
        return np.mean(self._of("variance")[self._late] + self._offsets**2, axis=0)

    @cached_property
    def _kurtosis(self) -> float:
        """Over paths and over time, with most weight on the coordinates that vary most."""
        offsets = self._offsets
        second, third, fourth = (
            self._of(name)[self._late] for name in ("variance", "third_moment", "fourth_moment")
        )
        pooled = fourth + 4 * third * offsets + 6 * second * offsets**2 + offsets**4
        return float(pooled.mean(axis=0).sum() / np.sum(self._variances**2))

    @cached_property
    def _wanderings(self) -> Array:
        """Each sample path less its own mean, by record, coordinate and path."""
        paths = self._of("sample_paths")[self._late]
        paths = paths[..., ~np.isnan(paths).any(axis=(0, 1))]
        return paths - paths.mean(axis=0)

    @property
    def _roams(self) -> bool:
        own = np.mean(self._wanderings**2, axis=(0, 2)).sum()
        return bool(own >= _ROAMS * self._variances.sum())

    @property
    def _travelled(self) -> float:
        return float(np.nanmax(self._of("sq_displacement")))

    @property
    def is_cycling(self) -> bool:
        """Whether the paths keep coming round, and noise alone does not account for it."""
        if not self._variances.sum() > _AT_REST * self._travelled:
            return False
        widest = self._wanderings[:, self._variances.argmax()]
        crossings = np.count_nonzero(np.diff(widest > 0, axis=0), axis=0)
        is_ring = not self.spread or self._kurtosis < _CYCLE_KURTOSIS
        comes_round = bool(np.median(crossings) >= _CROSSINGS)
        return comes_round and self._roams and is_ring and not self._is_spiralling_in

    @property
    def _is_spiralling_in(self) -> bool:
        earlier, later = (part.var(axis=0).sum() for part in np.array_split(self._wanderings, 2))
        return bool(later < _SHRUNK * earlier)

    @property
    def is_one_cloud(self) -> bool:
        """Whether noise spreads the paths about one point, and not over a ring or several wells."""
        return self.spread > 0 and self._kurtosis >= _CYCLE_KURTOSIS and self._is_mean_still

    @property
    def _is_mean_still(self) -> bool:
        return bool(np.mean(self._offsets**2, axis=0).sum() <= self.spread)

    @property
    def has_stopped(self) -> bool:
        """Whether the paths' mean has all but stopped, beside the way that they have come."""
        ranges = np.ptp(self._offsets, axis=0)
        sampling = 2 * STANDARD_ERRORS * self._of("mean_se")[self._late].max(axis=0)
        moved = np.sum(np.maximum(ranges - sampling, 0) ** 2)
        return bool(moved <= _STOPPED * self._travelled)
