"""Axes' ranges and ticks, such that no single run flattens the others."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .._display.wording import number
from .._problem.games import Array

LOG_SPAN = 30
"""Values that differ by more than this factor get a log axis."""
DEPTH = 1e-16
"""A square below this share of its start is left out: near a z* far from 0, it is only rounding."""

_GROWN = 10
_STILL_GROWING = 1.7
"""Over the last quarter of a run. A tenfold exponential gains 1.78, and a random walk 1.33."""
_SHOWN_OF_A_BLOW_UP = 1e6
"""Where every run diverges, the axis follows them to this multiple of their start."""
_SHOWN_OF_A_FALL = 1e-4
"""Beside runs that stay in view, one that falls below DEPTH is followed at least this far."""
_ROOM_FOR_RUNAWAYS = 0.75
"""The height that runaways may add, over the height that the other runs need."""
_MARGIN = 0.06
_WIDEST = 1e150
"""Matplotlib's arithmetic on limits overflows not far beyond the square of this."""

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def first_size(curve: Array) -> float:
    """The size of the first value that is not 0."""
    sizes = np.abs(curve[np.isfinite(curve) & (curve != 0)])
    return float(sizes[0]) if len(sizes) else 0.0


def runs_away(curve: Array) -> bool:
    """Whether it diverged, or has grown much and is still growing fast."""
    last, earlier = np.abs(curve[[-1, 3 * (len(curve) - 1) // 4]])
    if not np.isfinite(last):
        return True
    return bool(last > _GROWN * first_size(curve) and last > _STILL_GROWING * earlier)


def fit_curves(ax: Axes, curves: Sequence[Array], log: bool = False) -> None:
    """Choose the y axis for these curves. Runaways may leave it."""
    everything = finite(curves)
    if not len(everything):
        return
    tame = _tame_values(curves)
    if everything.min() >= 0 and tame.max() > 0:
        # The margin adds about a decade, which brings the edge to DEPTH.
        deepest = 10 * DEPTH * min(first_size(curve) or math.inf for curve in curves)
        positive, all_positive = (v[v > 0].clip(deepest) for v in (tame, everything))
        spans_much = all_positive.max() > LOG_SPAN * all_positive.min()
        if log or spans_much or ax.get_yscale() == "log":
            fit_values(ax, positive, all_positive, log=True)
            return
    fit_values(ax, tame, everything, log=False)


def _tame_values(curves: Sequence[Array]) -> Array:
    """Of the runs that stay in bounds. If none does, of the least wild."""
    if tame := [curve for curve in curves if not runs_away(curve)]:
        return finite(_without_deep_falls(tame))
    if lasting := [curve for curve in curves if np.isfinite(curve[-1])]:
        return finite([min(lasting, key=lambda curve: abs(curve[-1]))])
    return finite([c[np.abs(c) <= _SHOWN_OF_A_BLOW_UP * first_size(c)] for c in curves])


def _without_deep_falls(curves: list[Array]) -> list[Array]:
    falls = [0 <= curve[-1] < DEPTH * first_size(curve) for curve in curves]
    if all(falls):
        return curves
    return [
        curve[np.abs(curve) >= _SHOWN_OF_A_FALL * first_size(curve)] if is_falling else curve
        for curve, is_falling in zip(curves, falls, strict=True)
    ]


def finite(curves: Sequence[Array]) -> Array:
    values = np.concatenate([[], *curves])
    return values[np.isfinite(values)].clip(-_WIDEST, _WIDEST)


def fit_values(ax: Axes, needed: Array, wanted: Array, log: bool) -> None:
    """Let the y axis hold all that is `needed`, and of what is `wanted` as much as leaves room."""
    forward = np.log10 if log else np.asarray
    low, high = forward(needed.min()), forward(needed.max())
    room = _ROOM_FOR_RUNAWAYS * max(high - low, 1 if log else 0)
    low, high = np.clip(forward([wanted.min(), wanted.max()]), low - room, high + room)
    margin = _MARGIN * ((high - low) or abs(high) or 1)
    limits = np.array([low - margin, high + margin])
    limits = 10**limits if log else limits
    if not ax.get_autoscaley_on():
        # Keep in view what an earlier call drew here, or on Axes that share this axis.
        both = np.concatenate([limits, ax.get_ylim()])
        limits = np.array([both[both > 0].min() if log else both.min(), both.max()])
    ax.set_ylim(*limits)
    if log:
        ax.set_yscale("log", nonpositive="mask")
        log_ticks(ax.yaxis, *limits)


def fit_time(ax: Axes, times: Array, log: bool) -> None:
    log = log and len(times[times > 0]) > 1
    ax.set_xlim(times[times > 0][0] if log else times[0], times[-1])
    if log:
        ax.set_xscale("log", nonpositive="mask")
        log_ticks(ax.xaxis, *ax.get_xlim())
    elif ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    ax.set_xlabel("time  t = kη")


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """Labels in plain text, as Matplotlib's formula parser is slow to start."""
    if high < 4 * low:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    else:
        subs = (1,) if high > 300 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=subs, numticks=8))
    axis.set_minor_locator(NullLocator())
    is_plain = low > 1e-3 and high < 1e4
    axis.set_major_formatter(FuncFormatter(lambda x, _: number(x) if is_plain else _power(x)))


def _power(value: float) -> str:
    if not math.isfinite(value):
        return ""
    digits, exponent = f"{value:.2e}".split("e")
    factor = "" if float(digits) == 1 else f"{float(digits):g}·"
    return f"{factor}10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
