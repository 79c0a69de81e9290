"""Rate against noise floor, as each tunable method's parameter runs over its stable range."""

import itertools
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from .._methods import METHODS
from .._problem.games import Array
from .style import MODEL_FILLS, MODEL_LINES, key, look
from .wording import number


def draw_trade_off(axes: Axes, advice: dict[str, Any]) -> None:
    near = ", linearized" if advice["linearized"] else ""
    axes.set(title=f"Speed against noise, without simulating{near}", xlabel="rate (faster →)")
    axes.set_ylabel("noise floor  E‖z − z*‖²")
    keys: list[Artist] = []
    # Each method's first setting, since curves of one colour could not be told apart.
    tunings = {one["method"]: one for one in reversed(advice["tuning"]) if one["curve"]}
    for name, tuning in tunings.items():
        method = METHODS[name]
        for model in ("algorithm", "sde"):
            points = np.array([_point(one[model]) for one in tuning["curve"]])
            axes.plot(*points.T, color=method.colour, linestyle=MODEL_LINES[model])
        label = f"{method.label} over {method.parameter_symbol}, {tuning['sampling']} sampling"
        keys.append(key(label, color=method.colour))
    plain = {
        one["method"]: _point(one["sde"])
        for one in advice["series"]
        if one["label"] == METHODS[one["method"]].label and np.isfinite(_point(one["sde"])).all()
    }
    for name, point in plain.items():
        style = look(name) | MODEL_FILLS["sde"]
        keys += axes.plot(*point, label=f"{METHODS[name].label}'s SDE", ls="", ms=6, **style)

    floors = np.concatenate([[np.nan], *(line.get_ydata() for line in axes.lines)])
    if not np.isfinite(floors).any():
        lacking = "usable equilibrium" if advice["equilibrium"] is None else "stable setting"
        axes.text(0.5, 0.5, f"No {lacking} was found.", transform=axes.transAxes, ha="center")
        axes.set(xticks=[], yticks=[])
        return
    if np.nanmax(floors) > 10 * np.nanmin(floors) > 0:
        axes.set_yscale("log")
    if np.nanmax(floors) == 0:
        axes.set(ylim=(-0.15, 1), yticks=[0])
        axes.text(0.5, 0.4, "The noise vanishes at z*.", transform=axes.transAxes, ha="center")
    axes.margins(x=0.15, y=0.1)
    if "seg" in tunings:
        _write_rhos(axes, tunings["seg"]["curve"], list(plain.values()))
    axes.legend(handles=keys, loc="best")


def _write_rhos(axes: Axes, curve: list[dict[str, Any]], occupied: list[Array]) -> None:
    """Mark values of ρ along SEG's curve, wherever there is room."""
    axes.autoscale_view()
    on_axes = (axes.transScale + axes.transLimits).transform
    for before, one in itertools.pairwise(curve):
        point = _point(one["sde"])
        apart = (np.abs(on_axes(point) - on_axes(other)) > [0.2, 0.15] for other in occupied)
        if np.isfinite(point).all() and all(map(np.any, apart)):
            occupied.append(point)
            axes.plot(*point, ".", color=METHODS["seg"].colour)
            text = f"ρ = {number(one['value'], 2)}"
            above = np.prod(point - _point(before["sde"])) < 0  # Clear of a falling curve.
            axes.annotate(
                text, tuple(point), (5, 5 if above else -11), textcoords="offset points", size=7.5
            )


def _point(prospects: dict[str, float | None]) -> Array:
    return np.array([prospects["rate"], prospects["noise_floor"]], dtype=float)
