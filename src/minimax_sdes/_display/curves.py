"""Moments against time: bands, closed forms, ratio strips and diverged paths."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .._checks.fit import Run, pairs_to_compare, ratio_of, run_values
from .._problem.experiment import MODEL_NAMES
from .._problem.games import Array
from .._results.netcdf import Contents
from .style import BAND, EXACT, MODEL_FILLS, MODEL_LINES, THEORY, key, look

_AXIS_LABELS = {"sq_norm": "E‖z‖²", "hamiltonian": "E[H],  H = ‖F‖²/2"}


def series_where(moments: Contents, method: str) -> list[int]:
    return np.flatnonzero(moments["method"] == method).tolist()


def series_look(moments: Contents, index: int) -> dict[str, Any]:
    method = str(moments["method"][index])
    family = series_where(moments, method)
    return look(method, family.index(index), len(family))


def runs_of(moments: Contents, series: Iterable[int], models: Sequence[str]) -> list[Run]:
    present = [model for model in moments["model"].tolist() if model in models]
    return [
        (i, model) for i in series for model in present if run_values(moments, "paths", (i, model))
    ]


@np.errstate(all="ignore")
def draw_band(
    axes: Axes, moments: Contents, run: Run, value: Array, error: Array, **style: Any
) -> None:
    style = (
        series_look(moments, run[0])
        | {"linestyle": MODEL_LINES[run[1]]}
        | MODEL_FILLS[run[1]]
        | style
    )
    # Markers are staggered, so that curves which coincide can still be told apart.
    offset = (0.03 + 0.037 * run[0] + 0.08 * list(MODEL_NAMES).index(run[1])) % 0.22
    time = moments["time"]
    marked = np.searchsorted(time, time[-1] * np.arange(offset, 1, 0.22))
    axes.plot(time, value, markevery=marked, **style)
    low = value - BAND * error
    if axes.get_yscale() == "log":
        low = np.maximum(low, value / 10)
    axes.fill_between(time, low, value + BAND * error, color=style["color"], alpha=0.2, linewidth=0)


def draw_quantity(axes: Axes, moments: Contents, runs: list[Run], name: str = "sq_norm") -> None:
    """On a log axis if the values span more than a factor of 30. A cross marks divergence."""
    values = np.array([run_values(moments, name, run) for run in runs])
    positive = values[np.isfinite(values) & (values > 0)]
    if len(positive) and positive.max() > 30 * positive.min():
        axes.set_yscale("log", nonpositive="mask")
        axes.yaxis.set_minor_locator(NullLocator())
    for run, value in zip(runs, values, strict=True):
        draw_band(axes, moments, run, value, run_values(moments, f"{name}_se", run))
        if run_values(moments, "diverged", run)[-1]:
            last = np.flatnonzero(np.isfinite(value))[-1:]
            colour = series_look(moments, run[0])["color"]
            axes.plot(moments["time"][last], value[last], "x", color=colour, markersize=8)
    axes.set_ylabel(_AXIS_LABELS[name])
    axes.set_xlim(0, moments["time"][-1])


def legend_keys(
    moments: Contents, runs: list[Run], labels: dict[int, str] | None = None
) -> list[Artist]:
    """An entry for each series, then one for each model."""
    keys: list[Artist] = []
    for index in dict.fromkeys(run[0] for run in runs):
        label = (labels or {}).get(index, str(moments["label"][index]))
        own = [run for run in runs if run[0] == index]
        for run in own:
            if share := run_values(moments, "diverged", run)[-1]:
                label += f"\n{MODEL_NAMES[run[1]]}: {100 * share:.3g}% of paths diverged"
        style = series_look(moments, index) | MODEL_FILLS[own[0][1]]
        keys.append(key(label, linestyle=MODEL_LINES[own[0][1]], **style))
    return keys + [
        model_key(model) for model in MODEL_NAMES if any(run[1] == model for run in runs)
    ]


def model_key(model: str) -> Artist:
    return key(MODEL_NAMES[model], linestyle=MODEL_LINES[model], marker="o", **MODEL_FILLS[model])


def band_key(moments: Contents) -> Patch:
    return Patch(color="0.85", label=f"95% band, {moments.attributes['paths']:,} paths")


def put_legend(panel: SubFigure, keys: list[Artist], columns: int = 2) -> None:
    panel.legend(handles=keys, loc="outside lower center", ncols=columns, columnspacing=1.2)


def with_strip(
    panel: SubFigure, title: str, ratio: str, heights: tuple[float, float] = (5, 2)
) -> tuple[Axes, Axes]:
    main, strip = panel.subplots(2, 1, sharex=True, height_ratios=heights)
    main.set_title(title)
    strip.set(xlabel="time  t = kη", ylabel=ratio)
    strip.axhline(1, color="0.6", linewidth=0.6)
    return main, strip


def finish_strip(strip: Axes) -> None:
    ratios = np.concatenate([line.get_ydata() for line in strip.lines])
    ratios = ratios[np.isfinite(ratios) & (ratios > 0)]
    if ratios.max() > 4 * ratios.min():
        strip.set_yscale("log", nonpositive="mask")
        strip.set_ylim(ratios.min() / 1.3, ratios.max() * 1.3)
        wide = ratios.max() > 30 * ratios.min()
        strip.yaxis.set_major_locator(LogLocator(subs=(1,) if wide else (1, 2, 5), numticks=4))
        strip.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        strip.yaxis.set_minor_locator(NullLocator())
    else:
        strip.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


@np.errstate(all="ignore")
def against_closed_form(
    panel: SubFigure,
    moments: Contents,
    title: str,
    series: Sequence[int] | None = None,
    labels: dict[int, str] | None = None,
) -> None:
    """E‖z‖² of optimizers, SDEs and closed forms, over a strip of the first by the last."""
    series = range(len(moments["series"])) if series is None else series
    main, strip = with_strip(panel, title, "optimizer /\nclosed form")
    runs = runs_of(moments, series, ("algorithm", "sde"))
    draw_quantity(main, moments, runs)
    for run in runs_of(moments, series, ("algorithm",)) if "closed_form_sq_norm" in moments else ():
        paper = moments["closed_form_sq_norm"][run[0]]
        value, error, exact = (
            run_values(moments, n, run) / paper for n in ("sq_norm", "sq_norm_se", "exact_sq_norm")
        )
        main.plot(moments["time"], paper, **THEORY)
        draw_band(strip, moments, run, value, error, linewidth=0.9)
        strip.plot(moments["time"], exact, **EXACT)
    finish_strip(strip)
    theory = [key("closed form", **THEORY), key("optimizer, exact", **EXACT), band_key(moments)]
    put_legend(panel, legend_keys(moments, runs, labels) + theory)


@np.errstate(all="ignore")
def draw_ratios(strip: Axes, moments: Contents, runs: list[Run]) -> None:
    """Each SDE over its optimizer. Another method's SDE keeps its colour, and takes the marker."""
    for optimizer, sde in pairs_to_compare(moments):
        if optimizer in runs and sde in runs:
            ratio, error = ratio_of(moments, optimizer, sde)
            colour = series_look(moments, sde[0])["color"]
            run = (optimizer[0], sde[1])
            draw_band(strip, moments, run, ratio, ratio * error, linewidth=0.9, color=colour)
    finish_strip(strip)


def against_optimizer(
    panel: SubFigure, moments: Contents, title: str, runs: list[Run]
) -> tuple[Axes, Axes]:
    """E‖z‖² of the runs, with each SDE's ratio to its optimizer below."""
    main, strip = with_strip(panel, title, "SDE /\noptimizer")
    draw_quantity(main, moments, runs)
    draw_ratios(strip, moments, runs)
    return main, strip
