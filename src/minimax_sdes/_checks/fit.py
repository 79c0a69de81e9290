"""How far a simulated SDE is from its optimizer. This is a finding, and never a failure."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from .._problem.games import Array
from .._results.netcdf import Contents

POOR_FIT = 0.1
"""A fit is poor once the SDE is surely off by this share."""

Run = tuple[int, str]


@dataclass(frozen=True)
class Estimate:
    value: float
    low: float
    high: float


_INFINITE = Estimate(math.inf, math.inf, math.inf)


@dataclass(frozen=True)
class Fit:
    """Over the steps before the optimizer's first path diverges. Intervals hold at all at once."""

    sq_norm: Estimate  # The largest gap in E‖z‖², over its peak.
    mean: Estimate  # The largest gap in a coordinate's mean, over the root of that peak.
    ratio: Estimate  # The SDE's E‖z‖² over the optimizer's, where it is furthest from 1.
    time: float  # Where that is.

    @property
    def distance(self) -> Estimate:
        pairs = zip(vars(self.sq_norm).values(), vars(self.mean).values(), strict=True)
        return Estimate(*map(max, pairs))

    @property
    def is_poor(self) -> bool:
        off = self.ratio.low > 1 + POOR_FIT or self.ratio.high < 1 / (1 + POOR_FIT)
        return off or self.distance.low > POOR_FIT


def run_values(moments: Contents, name: str, run: Run) -> Array:
    return moments[name][run[0], moments["model"].tolist().index(run[1])]


def quantile(alpha: float, count: int = 1) -> float:
    """Standard errors that `count` normal estimates all stay within, but for a chance `alpha`."""
    return -NormalDist().inv_cdf(alpha / (2 * count))


def difference(moments: Contents, name: str, optimizer: Run, sde: Run) -> tuple[Array, Array]:
    """The SDE's value less the optimizer's, and its standard error."""
    errors = (run_values(moments, f"{name}_se", run) for run in (optimizer, sde))
    return run_values(moments, name, sde) - run_values(moments, name, optimizer), np.hypot(*errors)


@np.errstate(all="ignore")
def ratio_of(moments: Contents, optimizer: Run, sde: Run) -> tuple[Array, Array]:
    """The SDE's E‖z‖² over the optimizer's, and its relative standard error."""
    values, errors = (
        np.array([run_values(moments, name, run) for run in (sde, optimizer)])
        for name in ("sq_norm", "sq_norm_se")
    )
    return values[0] / values[1], np.hypot(*(errors / values))


@np.errstate(all="ignore")
def fit_of(moments: Contents, optimizer: Run, sde: Run, alpha: float = 0.05) -> Fit:
    reference, modelled = (run_values(moments, "sq_norm", run) for run in (optimizer, sde))
    alive = np.isfinite(reference + modelled)
    if not alive.all() and np.isfinite(reference).all():
        return Fit(_INFINITE, _INFINITE, _INFINITE, float(moments["time"][alive.argmin()]))
    peak = reference[alive].max() or 1.0

    def largest(name: str, scale: float) -> Estimate:
        gap, error = (values[alive] / scale for values in difference(moments, name, optimizer, sde))
        margin = quantile(alpha, gap.size) * error
        size = np.abs(gap)
        return Estimate(
            float(size.max()), float(max((size - margin).max(), 0)), float((size + margin).max())
        )

    ratios, relative_errors = ratio_of(moments, optimizer, sde)
    logs, margins = np.log(ratios), quantile(alpha, alive.sum()) * relative_errors
    known = np.isfinite(logs + margins) & (moments["step"] > 0)
    logs, margins = np.where(known, logs, 0.0), np.where(known, margins, 0.0)
    worst = np.where(known, np.abs(logs) - margins, -np.inf).argmax()
    if abs(logs[worst]) - margins[worst] <= math.log1p(POOR_FIT):
        # Where no step is surely poor, the largest estimate is shown.
        worst = np.abs(logs).argmax()
    ratio = Estimate(*np.exp(logs[worst] + margins[worst] * np.array([0, -1, 1])).tolist())
    return Fit(
        largest("sq_norm", peak),
        largest("mean", math.sqrt(peak)),
        ratio,
        float(moments["time"][worst]),
    )


def pairs_to_compare(moments: Contents) -> list[tuple[Run, Run]]:
    """Each optimizer with its own SDEs, and with SGDA's where that is run without its optimizer."""
    models, ran = moments["model"].tolist(), moments["paths"] > 0
    runs = [(int(index), models[model]) for index, model in zip(*np.nonzero(ran), strict=True)]
    optimizers = [run for run in runs if run[1] == "algorithm"]
    baselines = set(np.flatnonzero(moments["method"] == "sgda")) - {run[0] for run in optimizers}
    return [
        (optimizer, sde)
        for optimizer in optimizers
        for sde in runs
        if sde[1] != "algorithm" and (sde[0] == optimizer[0] or sde[0] in baselines)
    ]
