"""Every check that applies to one experiment."""

from collections.abc import Iterator
from typing import Any

from .._problem.experiment import MODEL_NAMES, Setup
from .._results.netcdf import Contents
from .._theory.affine import AffineField
from .._theory.dynamics import Dynamics
from .._theory.reach import has_exact_moments
from .exact import ORDERS, closed_form_against_equations, optimizer_against_sde, promises_order
from .sampling import against_exact_moments
from .verdicts import Evidence, entry

Checks = Iterator[tuple[str, str, str, Evidence]]


def check_experiment(experiment: Setup, moments: Contents, alpha: float) -> list[dict[str, Any]]:
    """`alpha` is the false-alarm rate allowed to each of its runs."""
    return [
        entry(
            f"{experiment.name}/{id}",
            source,
            evidence,
            statement=statement,
            experiment=experiment.name,
        )
        for id, source, statement, evidence in _three_links(experiment, moments, alpha)
    ]


def _three_links(experiment: Setup, moments: Contents, alpha: float) -> Checks:
    for index, series in enumerate(experiment.series):
        models = [one for one in series.models if has_exact_moments(experiment, series, one)]
        for model in models:
            yield (
                f"{index}/{model}/exact_moments",
                "Simulation against exact moments",
                f"{series.label}: the simulated {MODEL_NAMES[model]} has its exact moments.",
                against_exact_moments(experiment, moments, index, model, alpha),
            )
        if not models or not has_exact_moments(experiment, series, "sde"):
            continue
        dynamics = Dynamics(experiment, series, AffineField.of(experiment))
        if evidence := closed_form_against_equations(dynamics):
            yield (
                f"{index}/closed_form",
                "Closed form against moment equations",
                f"{series.label}: the paper's closed form solves the SDE's moment equations.",
                evidence,
            )
        if not promises_order(series) or not has_exact_moments(experiment, series, "algorithm"):
            continue
        for model in ["sde"] + ["sde2"] * ("sde2" in models):
            yield (
                f"{index}/{model}/order",
                "Optimizer against SDE, as η is halved",
                f"{series.label}: the gap to the {MODEL_NAMES[model]} "
                f"falls at order {ORDERS[model]}.",
                optimizer_against_sde(dynamics, model),
            )
