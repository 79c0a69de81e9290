"""What the game looks like along the sample paths, stored so that pages need no game."""

import numpy as np

from .._problem.experiment import Setup
from .._theory.coefficients import stiffness
from .netcdf import Contents

_GRID_POINTS = 81


def add_stiffness(moments: Contents, experiment: Setup) -> None:
    # Dense in the early steps, where paths are furthest out.
    records = np.unique(np.geomspace(1, len(moments["step"]), 16).round().astype(int) - 1)
    for index, series in enumerate(experiment.series):
        samples = moments["sample_paths"][index, experiment.models.index(series.models[0])]
        points = np.hstack(list(samples[records, :, :2]))
        extra_step, step = stiffness(experiment, series, points[:, np.isfinite(points[0])])
        expanded = series.method.expansion is not series.method.update
        for name, value in (("extra_step", extra_step if expanded else np.nan), ("step", step)):
            moments.put(f"{name}_stiffness", "series", (index,), np.array(value))


def add_landscape(moments: Contents, experiment: Setup) -> None:
    """f on a grid around the paths of a game in two dimensions, less those that run away."""
    if experiment.game.dimension != 2:
        return
    runs = moments["sample_paths"][moments["paths"] > 0]
    reach = np.nanmax(np.abs(runs), axis=(1, 2, 3))
    # A run that diverges at once says nothing of the scale of the others.
    lasting = reach[np.isfinite(runs[:, -1]).any(axis=(1, 2))]
    limit = 10 * lasting.min(initial=10 * (1 + np.abs(experiment.start).max()))
    tame = runs[reach <= limit] if reach.min() <= limit else runs
    shown = np.where(np.abs(tame).max(axis=2, keepdims=True) <= limit, tame, np.nan)
    low, high = np.nanmin(shown, axis=(0, 1, 3)), np.nanmax(shown, axis=(0, 1, 3))
    margin = 0.12 * ((high - low).max() or np.abs(high).max() or 1.0)
    x, y = np.linspace(low - margin, high + margin, _GRID_POINTS).T
    points = np.array(np.meshgrid(x, y)).reshape(2, -1)
    values = experiment.game.thinned(500).value(points)
    moments.add("grid_x", "grid_x", x)
    moments.add("grid_y", "grid_y", y)
    moments.add("landscape", "grid_y grid_x", values.reshape(len(y), len(x)))
