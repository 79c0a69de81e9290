"""Link 1: a simulation against the exact moments of the recursion that it runs.

Every test is exact or a proven tail bound at any number of paths, and `alpha` is split among them
by Bonferroni's inequality. docs/checks.md gives the bounds.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._problem.experiment import Setup
from .._problem.games import Array
from .._problem.noise import Minibatch
from .._results.netcdf import Contents
from .._theory.affine import AffineField
from .tail_bounds import delyon_limit, fan_limit
from .verdicts import ROUNDING, Evidence, relative_error, undecided

MAX_BLIND_SPOT = 0.5
"""A sample that would let a variance be off by more than this share has not passed."""


@dataclass(frozen=True)
class _Run:
    """One run's stored values, at the recorded steps before any path diverged."""

    moments: Contents
    place: tuple[int, int]
    kept: Array

    def __getitem__(self, name: str) -> Array:
        return self.moments[name][self.place][self.kept]

    @property
    def count(self) -> int:
        return int(self.moments["paths"][self.place])


@np.errstate(all="ignore")
def against_exact_moments(
    experiment: Setup, moments: Contents, index: int, model: str, alpha: float
) -> Evidence:
    """The statistic is the largest deviation, as a share of what its test allows."""
    place = (index, experiment.models.index(model))
    lost = moments["diverged"][place] > 0
    largest = np.maximum.accumulate(np.nan_to_num(moments["exact_sq_norm"][place], nan=np.inf))
    if np.any(lost & (largest < 1e80)):
        if experiment.series[index].is_scheduled:
            return undecided("Paths diverged between records, as large early steps can make them.")
        # By Markov's inequality, passing 1e60 then has a chance of 1e-40 for each path and step.
        return Evidence(math.inf, 1.0, "Paths diverged where the exact moments stay small.")
    field = AffineField.of(experiment)
    kept = ~lost & (largest < 1e120)
    if experiment.is_additive:
        # After an unstable phase, what is left of the exact covariance is the peak's rounding.
        spread = moments["exact_variance"][place].sum(axis=1)
        kept &= ~np.logical_or.accumulate(spread < 1e-9 * np.maximum.accumulate(spread))
    run = _Run(moments, place, kept)
    if run.kept.sum() < 2:
        return undecided("The paths diverge in the first step, as the exact moments do.")
    if (mismatch := _bookkeeping_error(field, run)) > ROUNDING:
        return Evidence(
            mismatch, ROUNDING, "E‖z‖² or the Hamiltonian contradicts the other moments."
        )

    substeps = moments["step"][run.kept] * experiment.substeps_of(model)
    rounding = (16 * np.finfo(float).eps * (1 + substeps) * np.sqrt(largest[run.kept]))[:, None]
    if isinstance(experiment.noise, Minibatch):
        # Its exact variance is a difference of squares of the distance to the field's origin.
        away = np.abs(run["exact_mean"] - field.origin).max(axis=1, keepdims=True)
        rounding += 1e-10 * np.maximum.accumulate(away)
    variance = run["exact_variance"].clip(0)
    random = np.sqrt(variance) > 1e4 * rounding
    shift = run["mean"] - run["exact_mean"]
    beyond_rounding = (np.abs(shift) - rounding).clip(0)
    # Where the noise is lost in rounding, the paths must simply agree with the exact mean.
    fixed = np.hypot(shift, np.sqrt(run["variance"])) / (1e5 * rounding + 1e-300)
    if experiment.is_additive:
        fixed = np.where(variance > 0, fixed, 1e5 * fixed)
    shares = {"a value without noise": np.where(random, 0.0, fixed)}
    doubts = np.zeros(1)
    blind_spot = 0.0
    if random.any():
        scale = np.where(random, np.sqrt(variance), np.nan)
        if experiment.is_additive:
            gaussian = not experiment.has_two_point_draws(experiment.series[index], model)
            tests, blind_spot = _light_tailed(run, shift, beyond_rounding, scale, alpha, gaussian)
        else:
            tests, doubts, blind_spot = _any_tailed(run, shift, beyond_rounding, scale, alpha)
        shares |= tests

    worst = max(shares, key=lambda name: np.nanmax(shares[name], initial=0))
    by_step = np.nan_to_num(shares[worst], nan=0.0).reshape(len(shift), -1).max(axis=1)
    statistic, step = float(by_step.max()), moments["step"][run.kept][by_step.argmax()]
    if not np.isfinite(run["mean"] + run["variance"]).all():
        return Evidence(math.inf, 1.0, "Moments are not finite, though no path diverged.")
    detail = (
        f"{run.count:,} paths at {len(shift)} steps. The largest deviation, of {worst} at step "
        f"{step:,}, is {statistic:.2f} of what its test allows."
    )
    if statistic <= 1 and variance.any() and not random.any():
        return undecided(f"{detail} The noise is too near rounding to be tested.", statistic, 1.0)
    if statistic <= 1 and blind_spot > MAX_BLIND_SPOT:
        reason = f" Too few paths: a variance {blind_spot:.0%} too large could pass."
        return undecided(detail + reason, statistic, 1.0)
    if statistic <= 1 < np.nanmax(doubts, initial=0):
        reason = " A variance is low, which a heavy tail that no path met could also explain."
        return undecided(detail + reason, statistic, 1.0)
    return Evidence(statistic, 1.0, detail)


def _bookkeeping_error(field: AffineField, run: _Run) -> float:
    """E‖z‖² and E[H] follow from the mean and covariance, so they need no test of their own."""
    unbias = (run.count - 1) / run.count
    size = run["sq_norm"] + 1e-250
    errors = [(np.sum(run["mean"] ** 2 + unbias * run["variance"], axis=1) - run["sq_norm"]) / size]
    if "covariance" in run.moments:
        jacobian = field.whole_matrix(field.tangent)
        offset = field.whole_vector(field.tangent[..., -1])
        at_mean = (run["mean"] - field.origin) @ jacobian.T + offset
        spread = np.sum(jacobian.T @ jacobian * run["covariance"], axis=(1, 2))
        expected = (np.sum(at_mean**2, axis=1) + unbias * spread) / 2
        scale = (
            np.sum(jacobian**2) * (size + field.origin @ field.origin) + offset @ offset + 1e-250
        )
        if field.game.rows:
            # The rows' fields may cancel in their mean, which then carries their rounding.
            scale += 1e-12 * np.max(next(field.row_deviations())[..., -1] ** 2)
        errors.append((expected - run["hamiltonian"]) / scale)
    return relative_error(errors, 0.0)


def _light_tailed(
    run: _Run, shift: Array, beyond_rounding: Array, scale: Array, alpha: float, gaussian: bool
) -> tuple[dict[str, Array], float]:
    """Under additive noise z is Gaussian, or with two-point increments sub-Gaussian."""
    n, unbias = run.count, (run.count - 1) / run.count
    # Second moments about the exact mean, each scaled to have the expectation 1.
    ratios = {"a variance": (unbias * run["variance"] + shift**2) / scale**2}
    whitened = np.full(len(shift), np.nan)
    if "covariance" in run.moments:
        scales = scale[:, :, None] * scale[:, None, :]
        scatter = (unbias * run["covariance"] + shift[:, :, None] * shift[:, None, :]) / scales
        correlation = run["exact_covariance"] / scales
        i, j = np.triu_indices(shift.shape[1], 1)
        signs = np.array([1.0, -1.0])[:, None, None]
        exact = 2 + 2 * signs * correlation[:, i, j]
        sampled = scatter[:, i, i] + scatter[:, j, j] + 2 * signs * scatter[:, i, j]
        ratios["a covariance"] = np.where(exact > 1e-2, sampled / exact, np.nan).swapaxes(0, 1)
        for record in np.flatnonzero(np.isfinite(scale).all(axis=1) & gaussian):
            if np.linalg.eigvalsh(correlation[record])[0] > 1e-2:
                whitened[record] = (
                    np.linalg.solve(correlation[record], scatter[record]).diagonal().mean()
                )
    count = sum(np.isfinite(values).sum() for values in (scale, whitened, *ratios.values()))
    tail = alpha / (2 * count)

    def limits(degrees: int) -> tuple[float, float]:
        if gaussian:
            below, above = (
                f(degrees / 2, tail) for f in (special.gammaincinv, special.gammainccinv)
            )
            return 1 - 2 * below / degrees, 2 * above / degrees - 1
        x = -math.log(tail) / degrees
        return math.sqrt(6 * x), 2 * math.sqrt(x) + 2 * x

    def share(ratio: Array, degrees: int) -> Array:
        below, above = limits(degrees)
        return np.maximum((1 - ratio) / below, (ratio - 1) / above)

    quantile = -special.ndtri(tail) if gaussian else math.sqrt(-2 * math.log(tail))
    shares = {name: share(ratio, n) for name, ratio in ratios.items()}
    shares["the total variance"] = share(whitened, n * shift.shape[1])
    shares["a mean"] = beyond_rounding / scale * math.sqrt(n) / quantile
    return shares, limits(n)[1]


def _any_tailed(
    run: _Run, shift: Array, beyond_rounding: Array, scale: Array, alpha: float
) -> tuple[dict[str, Array], Array, float]:
    """Noise that depends on the state can make the tails heavy."""
    n = run.count
    tail = alpha / (4 * np.isfinite(scale).sum())
    u = shift / scale
    second = run["variance"] * (n - 1) / n / scale**2
    third, fourth = run["third_moment"] / scale**3, run["fourth_moment"] / scale**4
    ratio = second + u**2
    mean_square = fourth + 4 * u * third + 6 * u**2 * second + u**4 - 2 * ratio + 1
    kurtosis = run["exact_kurtosis"] if "exact_kurtosis" in run.moments else np.nan * ratio
    above = fan_limit(mean_square, n, tail)
    below = delyon_limit(kurtosis - 1, mean_square, n, tail)
    shares = {
        "a mean": beyond_rounding / scale / delyon_limit(1.0, ratio, n, tail),
        "a variance": np.fmax((ratio - 1) / above, (1 - ratio) / below),
    }
    # Without a fourth moment no test can prove a variance too small, so that only raises doubt.
    doubts = (1 - ratio) / delyon_limit(np.maximum(mean_square, 2.0), mean_square, n, tail)
    # Each coordinate counts at its sharpest step.
    blind_spot = np.nanmax(np.fmin.reduce(above, axis=0))
    return shares, np.where(np.isnan(kurtosis), doubts, 0.0), float(blind_spot)
