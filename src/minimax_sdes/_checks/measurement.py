"""The best value that there is of a claim's quantity: exact if it can be, and else with limits."""

from dataclasses import dataclass, replace

import numpy as np

from .._problem.experiment import SCALARS, Setup
from .._problem.games import Array
from .._problem.series import Claim
from .._results.netcdf import Contents
from .._theory.dynamics import Dynamics
from .._theory.reach import has_exact_moments
from .estimates import quantile, run_values
from .integrator import STEADY_CHANGE, rerun
from .limits import margins
from .verdicts import ROUNDING

_STEP_ROUNDING = 16 * np.finfo(float).eps
"""What the operations of one step can lose, as a share of the point's size."""

_LEFT_BY_THE_PEAK = 1e-14
"""Sums that once held a peak keep its rounding: some tens of units in the last place."""

_NEIGHBOURS = 2


@dataclass(frozen=True)
class Measurement:
    """By recorded step. The true value is between `low` and `high`, but for `rounding`."""

    value: Array
    low: Array
    high: Array
    rounding: Array
    has_run_away: Array  # Whether it has surely diverged, through no fault of the integrator.
    basis: str  # "exact", "sampled" or "deterministic"
    source: str  # A sentence that says where the values come from.
    is_integrated: bool = False

    def at(self, steps: Array) -> "Measurement":
        return replace(
            self,
            value=self.value[steps],
            low=self.low[steps],
            high=self.high[steps],
            rounding=self.rounding[steps],
            has_run_away=self.has_run_away[steps],
        )


@np.errstate(all="ignore")
def measure(setup: Setup, moments: Contents, index: int, claim: Claim, alpha: float) -> Measurement:
    if claim.quantity in SCALARS and has_exact_moments(setup, setup.series[index], claim.model):
        return _exact(setup, index, claim)
    errors = quantile(alpha, len(moments["step"]))
    if claim.model == "algorithm":
        return _of_optimizer(setup, moments, index, claim.quantity, errors)
    return _of_sde(setup, moments, index, claim, errors)


def _exact(setup: Setup, index: int, claim: Claim) -> Measurement:
    dynamics = Dynamics(setup, setup.series[index])
    solve, source = dynamics.continuous, "From the SDE's own moment equations."
    if claim.model == "algorithm":
        solve, source = dynamics.discrete, "From the optimizer's exact moments."
    solved = solve(claim.model, setup.recorded_steps)
    value = getattr(solved, claim.quantity)
    rounding = _rounding(setup, value, solved.sq_displacement, setup.recorded_steps)
    return Measurement(value, value, value, rounding, np.isposinf(value), "exact", source)


def _of_optimizer(
    setup: Setup, moments: Contents, index: int, name: str, errors: float
) -> Measurement:
    run = (index, "algorithm")
    value, error = (run_values(moments, variable, run) for variable in (name, f"{name}_se"))
    below, above = _sampling_margins(setup, value, error, errors)
    return Measurement(
        value,
        np.maximum(value - below, _least(name)),
        value + above,
        _rounding(setup, value, run_values(moments, "sq_displacement", run), setup.recorded_steps),
        _has_run_away(moments, run),
        *_basis_and_source(setup, "the optimizer"),
    )


def _of_sde(
    setup: Setup, moments: Contents, index: int, claim: Claim, errors: float
) -> Measurement:
    """The integrator's error halves with its step, so a second run shows it and takes it out."""
    name, finer = claim.quantity, rerun(setup, index, claim.model, 2 * setup.substeps, setup.paths)
    runs = ((moments, (index, claim.model)), (finer, (0, claim.model)))

    def both(variable: str) -> list[Array]:
        return [run_values(stored, variable, run) for stored, run in runs]

    (coarse, fine), (coarse_error, fine_error) = both(name), both(f"{name}_se")
    # Both runs are paired with one optimizer, so their gaps to it bound the error between them.
    between = np.fmin(sum(both(f"{name}_gap_se")), coarse_error + fine_error)
    below, above = _sampling_margins(setup, fine, fine_error + between, errors)
    # What extrapolating leaves is smaller than what it takes out, if that is small itself.
    extrapolated, change = 2 * fine - coarse, _largest_nearby(fine - coarse)
    is_small = change <= STEADY_CHANGE * _largest_nearby(fine) + errors * between
    leftover = np.where(is_small, change, np.inf)
    leftover[0] = 0.0  # Nothing has been integrated at the start.
    substeps = 2 * setup.substeps
    what = f"the SDE at {substeps} substeps, with the integrator's error allowed for"
    return Measurement(
        fine,
        np.maximum(extrapolated - below - leftover, _least(name)),
        extrapolated + above + leftover,
        _rounding(setup, fine, both("sq_displacement")[1], substeps * setup.recorded_steps),
        np.zeros(len(fine), dtype=bool),
        *_basis_and_source(setup, what),
        is_integrated=True,
    )


def _least(quantity: str) -> float:
    """Only an observable can be negative."""
    return 0.0 if quantity in SCALARS else -np.inf


def _largest_nearby(values: Array) -> Array:
    """The largest size among neighbouring records, since an error that oscillates passes 0."""
    padded = np.pad(np.abs(values), _NEIGHBOURS, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEIGHBOURS + 1)
    return np.fmax.reduce(windows, axis=1)


def _basis_and_source(setup: Setup, what: str) -> tuple[str, str]:
    if setup.noise.is_random:
        return "sampled", f"From {setup.paths:,} paths of {what}."
    return "deterministic", f"From the one path of {what}."


def _sampling_margins(
    setup: Setup, value: Array, error: Array, errors: float
) -> tuple[Array, Array]:
    below, above = margins(value, error, setup.paths, errors)
    if setup.noise.is_random and np.any(error > 0):
        # A random quantity that is 0 on every path may be a rare event, which none of them met.
        unseen = (value == 0) & (error == 0) & (setup.recorded_steps > 0)
        rare = errors**2 / setup.paths * np.nanmax(np.abs(value) + error * np.sqrt(setup.paths))
        below, above = np.where(unseen, rare, below), np.where(unseen, rare, above)
    return below, above


def _has_run_away(moments: Contents, run: tuple[int, str]) -> Array:
    return run_values(moments, "diverged", run) > 0


def _rounding(setup: Setup, value: Array, sq_displacement: Array, steps: Array) -> Array:
    """A bound on the rounding error of a quantity, taken to be a square of the point's offset."""
    size = np.abs(value)
    peak, travelled = np.fmax.accumulate(size), np.sqrt(np.fmax.accumulate(sq_displacement))
    # Far from the origin, a point keeps fewer digits of the way that it has travelled.
    remoteness = np.linalg.norm(setup.start) / np.where(travelled > 0, travelled, np.inf)
    lost = _STEP_ROUNDING * (1 + steps) * (1 + remoteness)
    return ROUNDING * size + 2 * lost * np.sqrt(size) * np.sqrt(peak) + _LEFT_BY_THE_PEAK * peak
