"""Searches along one number. SciPy has them too, but its import takes longer than the advice."""

import math
from collections.abc import Callable

Function = Callable[[float], float]

_MAX_EVALUATIONS = 200
_SLOPE_STEP = 1e-5
"""Of the bracket: about the cube root of the rounding error, as suits a central difference."""


def sign_change(function: Function, inside: float, outside: float, accuracy: float) -> float:
    """Where a function that is positive `inside` stops being so, to a share of that bracket.

    By false position in its Illinois form. It bisects where a value is infinite.
    """
    points, values = [inside, outside], [float(function(inside)), float(function(outside))]
    allowed, last_side = accuracy * abs(outside - inside), None
    for _ in range(_MAX_EVALUATIONS):
        if abs(points[1] - points[0]) <= allowed:
            break
        share = values[0] / (values[0] - values[1] or math.nan)
        share = share if 0 < share < 1 else 0.5
        point = points[0] + share * (points[1] - points[0])
        value = float(function(point))
        if value == 0 and values[1] != 0:
            return point
        side = int(not value > 0)
        points[side], values[side] = point, value
        if side == last_side:
            values[1 - side] /= 2
        last_side = side
    return points[0] if abs(values[0]) < abs(values[1]) else points[1]


def lowest(function: Function, low: float, middle: float, high: float, accuracy: float) -> float:
    """The minimum of a function with one valley, and no higher at `middle` than at the ends."""
    step = _SLOPE_STEP * min(middle - low, high - middle)

    def descent(point: float) -> float:
        fall = function(point - step) - function(point + step)
        # Where both values are infinite, the valley lies towards the middle.
        return math.copysign(math.inf, middle - point) if math.isnan(fall) else fall

    if descent(middle) > 0:
        return sign_change(descent, middle, high, accuracy)
    return sign_change(descent, low, middle, accuracy) if descent(low) > 0 else low
