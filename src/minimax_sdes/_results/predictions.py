"""The theory's curves, stored beside the simulated ones wherever they exist."""

from .._problem.experiment import Setup
from .._theory.affine import AffineField
from .._theory.closed_forms import closed_form
from .._theory.dynamics import Dynamics, has_exact_moments
from .._theory.kurtosis import kurtosis_bound
from .netcdf import Contents

_DIMENSIONS = {
    "mean": "step coord",
    "variance": "step coord",
    "covariance": "step coord coord2",
    "sq_norm": "step",
    "hamiltonian": "step",
    "kurtosis": "step coord",
}


def add_predictions(moments: Contents, experiment: Setup) -> None:
    if not has_exact_moments(experiment):
        return
    field, steps = AffineField.of(experiment), experiment.recorded_steps
    for index, series in enumerate(experiment.series):
        dynamics = Dynamics(experiment, series, field)
        for model in series.models:
            place = (index, experiment.models.index(model))
            exact = vars(dynamics.discrete(model, steps))
            for name, values in (
                exact | {"kurtosis": kurtosis_bound(dynamics, model, steps)}
            ).items():
                if values is not None:
                    moments.put(f"exact_{name}", f"series model {_DIMENSIONS[name]}", place, values)
        if paper := closed_form(experiment, series, moments["time"]):
            for name, values in vars(paper).items():
                moments.put(f"closed_form_{name}", f"series {_DIMENSIONS[name]}", (index,), values)
