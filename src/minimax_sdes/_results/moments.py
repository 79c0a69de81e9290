"""An experiment's moments with their standard errors. docs/results.md describes each variable."""

import json
from collections.abc import Iterable, Mapping

import numpy as np

from .._engine.sums import Sums
from .._errors import JobError
from .._files import FORMAT_VERSION, package_versions
from .._problem.codec import decode, encode
from .._problem.experiment import Setup
from .._problem.games import Array
from .context import add_landscape, add_stiffness
from .netcdf import Contents
from .predictions import add_predictions

_BY_RUN = {
    **dict.fromkeys(
        ("mean", "mean_se", "variance", "variance_se", "third_moment", "fourth_moment"),
        "step coord",
    ),
    **dict.fromkeys(("sq_norm", "sq_norm_se", "hamiltonian", "hamiltonian_se", "diverged"), "step"),
    "covariance": "step coord coord2",
    "sample_paths": "step coord path",
}


def moments_of(experiment: Setup, sums: Mapping[tuple[int, str], Sums]) -> Contents:
    moments = Contents(
        {
            "format_version": FORMAT_VERSION,
            "experiment": experiment.name,
            "seed": experiment.seed,
            "paths": experiment.paths,
            "eta": experiment.eta,
            "parameters": json.dumps(encode(experiment, {})),
            "versions": json.dumps(package_versions()),
        }
    )
    _add_coordinates(moments, experiment)
    simulated = np.zeros((len(experiment.series), len(experiment.models)), dtype=np.int64)
    for (index, model), run in sums.items():
        place = (index, experiment.models.index(model))
        simulated[place] = run.count
        for name, values in _estimates(run):
            moments.put(name, f"series model {_BY_RUN[name]}", place, values)
    moments.add("paths", "series model", simulated)
    add_predictions(moments, experiment)
    add_stiffness(moments, experiment)
    add_landscape(moments, experiment)
    return moments


def experiment_of(moments: Contents) -> Setup:
    """The experiment that made them. Large matrices and data are stored only as digests."""

    def absent(key: str) -> Array:
        raise JobError(
            f"the moments of {moments.attributes['experiment']} do not hold its large arrays"
        )

    return decode(json.loads(moments.attributes["parameters"]), absent)


def _add_coordinates(moments: Contents, experiment: Setup) -> None:
    series = experiment.series
    moments.add("series", "series", np.arange(len(series)))
    moments.add("model", "model", experiment.models)
    moments.add("step", "step", experiment.recorded_steps)
    moments.add("coord", "coord", experiment.game.coordinates)
    if experiment.keeps_covariance:
        moments.add("coord2", "coord2", experiment.game.coordinates)
    moments.add("time", "step", experiment.recorded_steps * experiment.eta)
    by_series: dict[str, list[float] | list[str]] = {
        "label": [one.label for one in series],
        "method": [one.name for one in series],
        "sampling": [one.sampling for one in series],
        "decay": [one.decay for one in series],
    }
    for name in sorted({"rho", *(one.method.parameter for one in series if one.method.parameter)}):
        by_series[name] = [
            one.parameter
            if one.method.parameter == name and isinstance(one.parameter, float)
            else np.nan
            for one in series
        ]
        by_series[f"{name}_decay"] = [
            one.parameter_decay * (one.method.parameter == name) for one in series
        ]
    for name, values in by_series.items():
        moments.add(name, "series", values)
    moments.attributes["coordinates"] = " ".join(["time", *by_series])


@np.errstate(all="ignore")
def _estimates(sums: Sums) -> Iterable[tuple[str, Array]]:
    n = sums.count
    variance = sums.second / (n - 1)
    error = np.sqrt(variance / n)
    fourth = sums.fourth[:, :-2] / n
    spread_of_squares = fourth - variance[:, :-2] ** 2 * (n - 3) / (n - 1)
    estimates = {
        "mean": sums.mean[:, :-2],
        "mean_se": error[:, :-2],
        "variance": variance[:, :-2],
        "variance_se": np.sqrt(spread_of_squares.clip(0) / n),
        "third_moment": sums.third[:, :-2] / n,
        "fourth_moment": fourth,
        "sq_norm": sums.mean[:, -2],
        "sq_norm_se": error[:, -2],
        # A steep game's Hamiltonian can overflow before a path diverges.
        "hamiltonian": np.where(np.isnan(sums.mean[:, -1]), np.inf, sums.mean[:, -1]),
        "hamiltonian_se": np.where(np.isnan(error[:, -1]), np.inf, error[:, -1]),
    }
    if sums.products.size:
        estimates["covariance"] = sums.products / (n - 1)
    # A moment over the survivors alone would mislead, in any coordinate.
    alive = np.where(sums.diverged > 0, np.nan, 1.0)
    masked = [(name, (values.T * alive).T) for name, values in estimates.items()]
    return [*masked, ("diverged", sums.diverged / n), ("sample_paths", sums.samples)]
