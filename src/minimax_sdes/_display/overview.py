"""The figure of a user's own experiment."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks.fit import run_values
from .._problem.experiment import MODEL_NAMES
from .._results.netcdf import Contents
from .curves import against_optimizer, band_key, draw_quantity, legend_keys, runs_of, series_look
from .portraits import draw_portrait
from .style import EXACT, MODEL_FILLS, THEORY, key, new_figure
from .trade_off import draw_trade_off

MAX_SERIES = 12
"""More could not be told apart. The report's tables and the moments hold them all."""


def overview(moments: Contents, advice: dict[str, Any]) -> Figure:
    count = len(moments["series"])
    shown = np.unique(np.linspace(0, count - 1, min(count, MAX_SERIES)).round().astype(int))
    runs = runs_of(moments, shown.tolist(), list(MODEL_NAMES))
    keys = [*legend_keys(moments, runs), band_key(moments)]
    has_portrait = "landscape" in moments
    entries = len(keys) + 2 + 3 * has_portrait
    lines = math.ceil(entries / 3) + sum(str(one.get_label()).count("\n") for one in keys) / 2
    figure = new_figure(9.5, 7.4 + 0.2 * lines)
    title = moments.attributes["experiment"]
    figure.suptitle(title if len(shown) == count else f"{title}: {len(shown)} of {count} series")
    first, second, third, fourth = figure.subfigures(2, 2, squeeze=False).flat

    norm, strip = against_optimizer(first, moments, "Squared norm", runs)
    if len(strip.lines) == 1:
        strip.text(
            0.5, 0.7, "needs an optimizer and an SDE", transform=strip.transAxes, ha="center"
        )
    if "exact_sq_norm" in moments:
        limits = norm.get_ylim()
        for run in runs:
            if run[1] == "algorithm":
                norm.plot(moments["time"], run_values(moments, "exact_sq_norm", run), **EXACT)
        keys.append(key("optimizer, exact", **EXACT))
        if "closed_form_sq_norm" in moments:
            norm.plot(moments["time"], moments["closed_form_sq_norm"][shown].T, **THEORY)
            keys.append(key("closed form", **THEORY))
        norm.set_ylim(limits)
    energy = second.subplots()
    draw_quantity(energy, moments, runs, "hamiltonian")
    energy.set(title="Hamiltonian", xlabel="time  t = kη")
    if has_portrait:
        keys += draw_portrait(third.subplots(), moments, runs, "Phase portrait")
    else:
        _draw_spread(third.subplots(), moments, runs)
    draw_trade_off(fourth.subplots(), advice)
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def _draw_spread(axes: Axes, moments: Contents, runs: list[tuple[int, str]]) -> None:
    """In place of a portrait: where each coordinate ends, with its spread over paths."""
    names = moments["coord"][:16]
    for rank, run in enumerate(runs):
        mean, variance = (
            run_values(moments, name, run)[-1, : len(names)] for name in ("mean", "variance")
        )
        style = series_look(moments, run[0]) | MODEL_FILLS[run[1]]
        places = np.arange(len(names)) + 0.7 * ((rank + 0.5) / len(runs) - 0.5)
        axes.errorbar(places, mean, np.sqrt(variance), linestyle="", linewidth=0.8, **style)
    axes.set_xticks(range(len(names)), names, fontsize=8)
    which = "" if len(names) == len(moments["coord"]) else f", first {len(names)} coordinates"
    axes.set(title=f"Last step{which}", ylabel="mean ± standard deviation")
