"""How far each SDE is from its optimizer. This is a finding, and never a failure."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._files import FORMAT_VERSION
from .._problem.experiment import Setup
from .._results.netcdf import Contents
from .._theory.dynamics import Dynamics
from .._theory.reach import has_exact_moments
from . import integrator
from .closeness import Fit, closeness, infinitely_far
from .estimates import FINDING_ALPHA, Estimate, Run, quantile, run_values
from .exact_order import exact_orders
from .gaps import Comparison, Gap, paired_comparison, pairs_of, quantities_of, run_behind
from .integrator import IntegratorError
from .order import Order, order_from, order_of
from .terms import BASELINE, POOR_FIT

__all__ = ["POOR_FIT", "Estimate", "Fit", "Run", "fit_of", "fits_of", "quantile", "run_values"]


def fit_of(
    moments: Contents,
    series: int,
    model: str,
    alpha: float = FINDING_ALPHA,
    until: float = math.inf,
) -> Fit:
    """From the simulations alone, up to the time `until`."""
    kept = moments["time"] <= until
    runs = ((series, "algorithm"), run_behind(moments, series, model))
    optimizer, sde = (run_values(moments, "diverged", run)[kept] > 0 for run in runs)
    comparison = paired_comparison(moments, series, model).at(kept)
    if optimizer.any() != sde.any():
        return infinitely_far(float(comparison.times[np.argmax(optimizer | sde)]))
    return closeness(comparison, alpha)


def fits_of(setup: Setup, moments: Contents, in_depth: bool = True) -> list[dict[str, Any]]:
    """One experiment's items of fits.json. docs/findings.md describes their keys.

    Unless `in_depth`, the slow parts are left out: exact orders, and trials of the integrator.
    """
    return [_item(setup, moments, series, model, in_depth) for series, model in pairs_of(moments)]


def _item(
    setup: Setup, moments: Contents, series: int, model: str, in_depth: bool
) -> dict[str, Any]:
    runs = ((series, "algorithm"), run_behind(moments, series, model))
    is_exact = all(has_exact_moments(setup, setup.series[index], one) for index, one in runs)
    # Solving a scheduled SDE over a long run would take longer than simulating it.
    is_solved = is_exact and not any(setup.series[index].is_scheduled for index, _ in runs)
    if is_solved:
        fit, error = _solved_fit(setup, moments, *runs)
    else:
        fit, comparison = _integrated_fit(moments, series, model, is_exact)
        error = None
        if in_depth and integrator.is_worth_a_trial(setup, moments, runs[1][0]):
            fit, error = _after_trial(setup, moments, runs, fit, comparison)
    item = {
        "experiment": setup.name,
        "series": series,
        "label": setup.series[series].label,
        "model": model,
        "fit": fit.verdict,
        "basis": "exact" if is_exact else _sampled_basis(setup, moments, runs[1]),
        **_measures(moments, fit),
        **_circumstances(setup, moments, *runs),
        "integrator_error": error and error.share,
        "integrator_is_at_fault": bool(error and error.is_large),
        "substeps_needed": error and error.substeps_needed(setup.substeps),
    }
    if setup.halvings and is_solved:
        item |= _order_keys(_solved_order(setup, moments, *runs))
    elif setup.halvings:
        item |= _order_keys(order_of(moments, series, model))
    if in_depth and is_exact and model != BASELINE:
        for name, order in exact_orders(Dynamics(setup, setup.series[series]), model).items():
            item |= {f"{name}_order": order.value, f"{name}_order_status": order.status}
    return item | {"format_version": FORMAT_VERSION}


def _solved(setup: Setup, run: Run) -> dict[str, Any]:
    """The moments of an optimizer, or of an SDE itself with no integrator."""
    dynamics = Dynamics(setup, setup.series[run[0]])
    solve = dynamics.discrete if run[1] == "algorithm" else dynamics.continuous
    return vars(solve(run[1], setup.recorded_steps))


def _stored_exact(moments: Contents, run: Run) -> dict[str, Any]:
    """The exact moments of the recursion that is simulated."""
    names = ("mean", *quantities_of(moments))
    return {name: run_values(moments, f"exact_{name}", run) for name in names}


def _exact_comparison(
    moments: Contents, reference: dict[str, Any], model: dict[str, Any]
) -> Comparison:
    return Comparison.of(moments, lambda name: Gap.between(reference[name], model[name]))


def _solved_fit(
    setup: Setup, moments: Contents, optimizer: Run, sde: Run
) -> tuple[Fit, IntegratorError | None]:
    itself = _solved(setup, sde)
    comparison = _exact_comparison(moments, _stored_exact(moments, optimizer), itself)
    scheme = _exact_comparison(moments, itself, _stored_exact(moments, sde))
    return closeness(comparison, FINDING_ALPHA), integrator.exact_error(scheme)


def _integrated_fit(
    moments: Contents, series: int, model: str, is_exact: bool
) -> tuple[Fit, Comparison]:
    """Of the SDE as it is simulated, with the integrator's error in it."""
    if not is_exact:
        return fit_of(moments, series, model), paired_comparison(moments, series, model)
    runs = ((series, "algorithm"), run_behind(moments, series, model))
    comparison = _exact_comparison(moments, *(_stored_exact(moments, run) for run in runs))
    return closeness(comparison, FINDING_ALPHA), comparison


def _after_trial(
    setup: Setup, moments: Contents, runs: tuple[Run, Run], fit: Fit, comparison: Comparison
) -> tuple[Fit, IntegratorError]:
    """The same fit, less sure by as much as the integrator is found to err."""
    optimizer, sde = runs
    tried = integrator.trial(setup, *sde)
    error = integrator.tried_error(tried)
    if math.isfinite(fit.off.value):
        return closeness(integrator.allowing_for(comparison, tried), FINDING_ALPHA), error
    if error.is_large and not run_values(moments, "diverged", optimizer).any():
        # The integrator may be all that diverged.
        fit = replace(fit, off=Estimate(math.inf, 0.0, math.inf))
    return fit, error


def _solved_order(setup: Setup, moments: Contents, optimizer: Run, sde: Run) -> Order:
    halved = [setup.halved(level) for level in range(setup.halvings + 1)]
    levels = [
        _exact_comparison(moments, _solved(one, optimizer), _solved(one, sde)) for one in halved
    ]
    return order_from(moments["halving_eta"], levels, FINDING_ALPHA)


def _sampled_basis(setup: Setup, moments: Contents, sde: Run) -> str:
    if not setup.noise.is_random:
        return "deterministic"
    return "coupled" if run_values(moments, "coupled", sde) else "uncoupled"


def _measures(moments: Contents, fit: Fit) -> dict[str, Any]:
    squares, level = quantities_of(moments)
    keys: dict[str, Any] = {"quantity": squares, "ratio_quantity": level}
    measures = {"off": fit.off, "gap": fit.squares, "mean_gap": fit.mean, "ratio": fit.ratio}
    for name, one in measures.items():
        keys |= {name: one.value, f"{name}_interval": [one.low, one.high]}
    return keys | {"ratio_time": fit.time, "until": fit.until}


def _circumstances(setup: Setup, moments: Contents, optimizer: Run, sde: Run) -> dict[str, Any]:
    """What may explain a fit."""
    method = setup.series[sde[0]].method
    return {
        "proposed": bool(method.sde) and not method.built_in and sde[1] == "sde",
        "reshuffled": not setup.noise.is_fresh("algorithm"),
        "substeps": setup.substeps,
        "diverged": float(run_values(moments, "diverged", sde)[-1]),
        "optimizer_diverged": float(run_values(moments, "diverged", optimizer)[-1]),
        "step_stiffness": float(moments["step_stiffness"][optimizer[0]]),
        "extra_step_stiffness": float(moments["extra_step_stiffness"][optimizer[0]]),
    }


def _order_keys(order: Order) -> dict[str, Any]:
    return {
        "order": order.value,
        "order_interval": list(order.interval) if order.fitted else None,
        "order_status": order.status,
        "halvings": [
            {
                "eta": eta,
                "gap": gap.value,
                "interval": [gap.low, gap.high],
                "fitted": at in order.fitted,
            }
            for at, (eta, gap) in enumerate(zip(order.etas.tolist(), order.gaps, strict=True))
        ],
    }
