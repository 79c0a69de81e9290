"""Every check that applies to one experiment."""

from collections.abc import Iterator
from typing import Any

from .._problem.experiment import MODEL_NAMES, Setup
from .._problem.formula_game import FormulaGame
from .._results.netcdf import Contents
from .._theory.affine import AffineField
from .._theory.dynamics import Dynamics, has_exact_moments
from .exact import ORDERS, closed_form_against_equations, optimizer_against_sde
from .nonlinear import derivatives_against_differences, first_step_against_numpy
from .sampling import against_exact_moments
from .verdicts import Evidence, entry


def check_experiment(experiment: Setup, moments: Contents, alpha: float) -> list[dict[str, Any]]:
    """`alpha` is the false-alarm rate allowed to each of its runs."""
    checks = _three_links if has_exact_moments(experiment) else _without_theory
    return [
        entry(
            f"{experiment.name}/{id}",
            source,
            evidence,
            statement=statement,
            experiment=experiment.name,
        )
        for id, source, statement, evidence in checks(experiment, moments, alpha)
    ]


Checks = Iterator[tuple[str, str, str, Evidence]]


def _three_links(experiment: Setup, moments: Contents, alpha: float) -> Checks:
    field = AffineField.of(experiment)
    for index, series in enumerate(experiment.series):
        for model in series.models:
            yield (
                f"{index}/{model}/exact_moments",
                "Simulation against exact moments",
                f"{series.label}: the simulated {MODEL_NAMES[model]} has its exact moments.",
                against_exact_moments(experiment, moments, index, model, alpha),
            )
        dynamics = Dynamics(experiment, series, field)
        if evidence := closed_form_against_equations(dynamics):
            yield (
                f"{index}/closed_form",
                "Closed form against moment equations",
                f"{series.label}: the paper's closed form solves the SDE's moment equations.",
                evidence,
            )
        for model in ["sde"] + ["sde2"] * ("sde2" in series.models):
            yield (
                f"{index}/{model}/order",
                "Optimizer against SDE, as η is halved",
                f"{series.label}: the gap to the {MODEL_NAMES[model]} "
                f"falls at order {ORDERS[model]}.",
                optimizer_against_sde(dynamics, model),
            )


def _without_theory(experiment: Setup, moments: Contents, alpha: float) -> Checks:
    assert isinstance(experiment.game, FormulaGame)
    yield (
        "derivatives",
        "Derivatives against differences",
        "The gradient and the Hessian-vector product are the formula's.",
        derivatives_against_differences(experiment.game, experiment.start),
    )
    for index, model in experiment.runs:
        yield (
            f"{index}/{model}/first_step",
            "Kernel against NumPy",
            f"{experiment.series[index].label}: the compiled "
            f"{MODEL_NAMES[model]} steps as NumPy does.",
            first_step_against_numpy(experiment, moments, index, model),
        )
