"""Links 2 and 3, which need no sampling: closed forms, moment equations and the exact optimizer."""

from dataclasses import replace

import numpy as np

from .._problem.games import Array
from .._theory.closed_forms import ClosedForm, closed_form
from .._theory.dynamics import Dynamics, Moments
from .verdicts import ROUNDING, Evidence, relative_error

ORDERS = {"sde": 1, "sde2": 2}
ORDER_MARGIN = 0.1
"""At η·rate ≤ 2⁻⁷ the gap's next term moves a fitted order by about 0.01, as a rule."""


def fastest_rate(dynamics: Dynamics) -> float:
    """A bound on how fast anything in the series changes: drift, noise or schedulers."""
    series, velocity = dynamics.series, dynamics.of_sde
    rates = [np.linalg.matrix_norm(velocity.drift(0.0)[..., :-1], ord=2).max()]
    if series.parameter_decay:
        without = np.linalg.matrix_norm(velocity.law.mean(0.0)[..., :-1], ord=2)
        rates.append(np.max(series.scale) * without.max())
    spread = np.diag([*np.ones(dynamics.field.size), 0.0]) + 0 * velocity.drift(0.0)
    rates.append(np.sqrt(np.abs(velocity.covariance(0.0, spread)).sum(axis=-1).max()))
    return float(max(*rates, series.decay + series.parameter_decay)) or 1.0


@np.errstate(all="ignore")
def closed_form_against_equations(dynamics: Dynamics) -> Evidence | None:
    """Link 2. None where the paper has no closed form."""
    # Steps far longer than a time constant would show nothing of the dynamics.
    rate = fastest_rate(dynamics)
    experiment = replace(dynamics.experiment, eta=min(dynamics.experiment.eta, 1 / rate))
    steps = np.unique(np.geomspace(1, experiment.steps, 12).round().astype(np.int64))
    solver = "a matrix exponential"
    if dynamics.series.is_scheduled:
        # An ODE solver's work grows with rate × time, so it follows the first 200 time constants.
        steps = np.unique(np.minimum(steps, 200 / rate / experiment.eta))
        solver = "an ODE solver"
    paper = closed_form(experiment, dynamics.series, steps * experiment.eta)
    if paper is None:
        return None
    solved = dynamics.continuous("sde", steps, experiment.eta)
    errors = [0.0]
    for name in ["mean", "sq_norm"] + ["variance"] * experiment.is_additive:
        for printed, reference in zip(getattr(paper, name), getattr(solved, name), strict=True):
            sizes = np.abs([printed, reference]).reshape(2, -1).max(axis=1)
            underflows, overflows = np.all(sizes < 1e-80), not np.any(sizes < 1e200)
            if not (underflows or overflows):
                errors.append(relative_error(printed, reference))
    # Repeated squaring loses a rounding error for each step that it spans.
    threshold = max(ROUNDING, 16 * np.finfo(float).eps * steps[-1])
    detail = f"The largest relative difference from {solver} is {np.max(errors):.1e}."
    return Evidence(float(np.max(errors)), threshold, detail)


def gap(optimizer: Moments, model: Moments | ClosedForm, origin: Array) -> float:
    """Each moment is compared to its own size, or a variance, which is O(η), could hide errors."""
    errors = [relative_error(model.mean - origin, optimizer.mean - origin)]
    total = optimizer.variance.sum(axis=1)
    if isinstance(model, Moments) and model.covariance is not None:
        errors.append(relative_error(model.covariance, optimizer.covariance))
    elif not np.isnan(model.variance).all():
        errors.append(relative_error(model.variance, optimizer.variance))
    elif total.max() > 1e-6 * optimizer.sq_norm.max():
        # A closed form with no variance still implies their sum, unless rounding hides it.
        errors.append(relative_error(model.sq_norm - np.sum(model.mean**2, axis=1), total))
    return float(np.max(errors))


def fitted_order(etas: Array, gaps: Array) -> float:
    return float(np.polyfit(np.log(etas), np.log(gaps), 1)[0])


def _gap_at(dynamics: Dynamics, model: str, eta: float, level: int) -> float:
    """Over two time constants, each of 2^level steps."""
    steps, paper = np.array([1, 2, 4, 8]) * 2 ** (level - 2), None
    if model == "sde":
        paper = closed_form(replace(dynamics.experiment, eta=eta), dynamics.series, steps * eta)
    optimizer = dynamics.discrete("algorithm", steps, eta)
    return gap(optimizer, paper or dynamics.continuous(model, steps, eta), dynamics.field.origin)


def optimizer_against_sde(dynamics: Dynamics, model: str) -> Evidence:
    """Link 3. The statistic is how far the fitted order falls short.

    Where the gap's leading term happens to be small, the next one bends the slope, and halving
    goes on. A true error would only show more clearly.
    """
    rate = fastest_rate(dynamics)
    for levels in ((7, 8, 9), (10, 11, 12), (13, 14, 15)):
        etas = 0.5 ** np.array(levels) / rate
        gaps = np.array(
            [_gap_at(dynamics, model, *pair) for pair in zip(etas, levels, strict=True)]
        )
        if gaps[-1] <= ROUNDING:
            return Evidence(0.0, ORDER_MARGIN, f"At η = {etas[-1]:.2g} the two agree to rounding.")
        order = fitted_order(etas, gaps) if np.isfinite(gaps).all() else np.nan
        if ORDERS[model] - order <= ORDER_MARGIN:
            break
    detail = (
        f"As η goes from {etas[0]:.2g} to {etas[-1]:.2g}, the relative gap goes from "
        f"{gaps[0]:.2e} to {gaps[-1]:.2e}: order {order:.3f}."
    )
    return Evidence(ORDERS[model] - order, ORDER_MARGIN, detail)
