"""How much of a simulated SDE's gap is the integrator's, which more `substeps` would remove."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._problem.experiment import Setup
from .._results.netcdf import Contents
from .closeness import closeness
from .estimates import FINDING_ALPHA, run_values
from .gaps import NEGLIGIBLE, Comparison, Gap
from .terms import POOR_FIT

LARGE_ERROR = POOR_FIT / 2
"""From here the integrator alone could turn a close fit into a poor one."""

STEADY_CHANGE = 0.25
"""If doubling the substeps changes a value by a larger share, its error is not yet in proportion
to the substep, and the change does not bound it."""

TRIAL_PATHS = 256
"""Paths that are run again with twice the substeps. Both runs share their noise, so few do."""

MOST_TRIAL_SECONDS = 5
"""For one run, by a rough count of its operations. The checks have one core, and no cluster."""

_NANOSECONDS_PER_DRAW = 4
_FIELDS_PER_SUBSTEP = 4


@dataclass(frozen=True)
class IntegratorError:
    """`share` is in the measures of a fit. `is_large` only where the sample leaves no doubt."""

    share: float
    is_large: bool

    def substeps_needed(self, substeps: int) -> int | None:
        """For half of `LARGE_ERROR`, rounded up to 1, 2 or 5 times a power of 10."""
        if not (self.is_large and math.isfinite(self.share)):
            return None
        # The error builds up in an exponent, and that falls in proportion to the substep.
        needed = substeps * math.log1p(self.share) / (LARGE_ERROR / 2)
        power = 10 ** math.floor(math.log10(needed))
        return int(next(size for size in (1, 2, 5, 10) if size * power >= needed) * power)


def exact_error(scheme_against_sde: Comparison) -> IntegratorError:
    share = closeness(scheme_against_sde, FINDING_ALPHA).off.value
    sde_is_finite = np.isfinite(scheme_against_sde.squares.reference).all()
    if sde_is_finite and not scheme_against_sde.is_finite.all():
        share = math.inf
    return IntegratorError(share, share > LARGE_ERROR)


def is_worth_a_trial(setup: Setup, moments: Contents, index: int) -> bool:
    """Whether the integrator's error could be large, and a trial is cheap enough to find out."""
    # Each substep errs by about the square of its length in time constants. NaN is no assurance.
    bound = setup.steps * moments["step_stiffness"][index] ** 2 / setup.substeps
    return not bound < LARGE_ERROR and _trial_seconds(setup) <= MOST_TRIAL_SECONDS


def _trial_seconds(setup: Setup) -> float:
    game, noise = setup.game, setup.noise
    field = game.gradient_cost * (noise.batch or game.rows or 1)
    substep = _FIELDS_PER_SUBSTEP * field + _NANOSECONDS_PER_DRAW * noise.width(game)
    substeps = (1 + 2) * setup.substeps * setup.steps * min(setup.paths, TRIAL_PATHS)
    return 1e-9 * substeps * substep


@lru_cache(maxsize=2)  # Several claims may be made of one SDE.
def rerun(setup: Setup, index: int, model: str, substeps: int, paths: int) -> Contents:
    """The moments of one model and its optimizer, as series 0, under the same noise."""
    from .._results.moments import simulated_moments  # Loads Numba, which few checks need.

    series = replace(setup.series[index], models=("algorithm", model), claims=())
    return simulated_moments(
        replace(setup, series=(series,), substeps=substeps, paths=paths, halvings=0)
    )


@np.errstate(all="ignore")
def trial(setup: Setup, index: int, model: str) -> Comparison:
    """The SDE as it is simulated, against the same with twice the substeps."""
    paths, run = min(setup.paths, TRIAL_PATHS), (0, model)
    coarse, fine = (rerun(setup, index, model, times * setup.substeps, paths) for times in (1, 2))

    def gap_in(name: str) -> Gap:
        def summed(variable: str) -> np.ndarray:
            return run_values(coarse, variable, run) + run_values(fine, variable, run)

        # Both are paired with one optimizer, so their gaps to it bound the error between them.
        error = np.fmin(summed(f"{name}_gap_se"), summed(f"{name}_se"))
        return Gap.between(run_values(fine, name, run), run_values(coarse, name, run), error)

    return Comparison.of(fine, gap_in)


def tried_error(tried: Comparison) -> IntegratorError:
    """Doubling the substeps removes half of the error, so the whole is that change twice over."""
    if np.isfinite(tried.squares.reference).sum() > tried.is_finite.sum():
        return IntegratorError(math.inf, True)
    off = closeness(tried, FINDING_ALPHA).off
    share, at_least = (change * (2 + change) for change in (off.value, off.low))
    return IntegratorError(share, at_least > LARGE_ERROR)


@np.errstate(all="ignore")
def allowing_for(comparison: Comparison, tried: Comparison) -> Comparison:
    """With as much slack in each gap as the integrator surely added to it."""
    errors = tried.errors_allowed(FINDING_ALPHA)
    level = tried.level
    steady = STEADY_CHANGE * level.reference + NEGLIGIBLE * np.nanmax(level.reference)
    is_unbounded = np.logical_or.accumulate(np.abs(level.value) - errors * level.error > steady)

    def loosened(gap: Gap, change: Gap) -> Gap:
        size = np.abs(change.value)
        slack = np.where(size > errors * change.error, 2 * size, 0.0)
        slack[is_unbounded] = np.inf
        return replace(gap, slack=slack)

    squares, mean, level = map(loosened, comparison.gaps, tried.gaps)
    return replace(comparison, squares=squares, mean=mean, level=level)
