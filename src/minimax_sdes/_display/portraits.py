"""Paths over the contours of a game in two dimensions."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._checks.fit import Run, run_values
from .._results.netcdf import Contents
from .curves import series_look
from .style import MODEL_LINES, key

AVERAGED = 5
"""As in the paper. On a limit cycle paths drift out of phase, and a mean of many shrinks inward."""


def draw_portrait(axes: Axes, moments: Contents, runs: list[Run], title: str) -> list[Artist]:
    """Each run's mean of a few paths, and one of them faintly. Returns the legend's keys."""
    x, y, heights = moments["grid_x"], moments["grid_y"], moments["landscape"]
    known = heights[np.isfinite(heights)]
    # Levels at quantiles stay evenly spread, however steep the game is at the edges.
    levels = np.unique(np.quantile(known, np.linspace(0.03, 0.97, 16)) if len(known) else known)
    if len(levels) > 1:
        axes.contour(x, y, heights, levels, colors="0.8", linewidths=0.6, linestyles="-", zorder=0)
    averaged = min(AVERAGED, moments.attributes["paths"])
    for run in runs:
        paths = run_values(moments, "sample_paths", run)
        colour = series_look(moments, run[0])["color"]
        axes.plot(*paths[..., 0].T, color=colour, linewidth=0.4, alpha=0.3)
        shade = np.array(colour) * (1 if run[1] == "algorithm" else 0.6)
        alone = all(other[1] != "algorithm" for other in runs if other[0] == run[0])
        axes.plot(
            *paths[..., :averaged].mean(axis=-1).T,
            color=colour if alone else shade,
            linestyle=MODEL_LINES[run[1]],
            linewidth=1.1 if run[1] == "algorithm" else 0.8,
            zorder=1.5 if alone else 3,
        )
    axes.plot(*run_values(moments, "sample_paths", runs[0])[0, :, 0], "k*", markersize=9, zorder=5)
    axes.set(xlim=x[[0, -1]], ylim=y[[0, -1]], xlabel="x", ylabel="y")
    axes.set_title(f"{title}: mean of {averaged} paths")
    return [
        key(
            "one path, faint",
            color=series_look(moments, runs[0][0])["color"],
            linewidth=0.4,
            alpha=0.7,
        ),
        key("contours of f", color="0.8", linewidth=0.6),
        key("start", color="black", marker="*", markersize=9, linestyle=""),
    ]
