"""Limits on an expected value that hold far out in the tail, as a verdict needs.

Squares are skewed: most samples fall short of their mean, and then have a small standard error
too. So the normal interval is widened by the Cornish–Fisher term for that skewness.
"""

import math

import numpy as np

from .._problem.games import Array
from .estimates import student

SKEW_OF_A_SQUARE = math.sqrt(8)
"""That of a squared normal variable, the most skewed square of a Gaussian vector."""


@np.errstate(all="ignore")
def margins(value: Array, error: Array, paths: int, errors: float) -> tuple[Array, Array]:
    """How far the true mean may lie below and above `value`, at a normal quantile of `errors`."""
    usual = _margin(error, np.full_like(error, SKEW_OF_A_SQUARE), paths, errors)
    # A quantity of one sign can have a long tail, which points away from 0.
    outward = _margin_of_long_tail(np.abs(value), error, paths, errors)
    return usual if np.any(value > 0) else outward, usual if np.any(value < 0) else outward


def _margin_of_long_tail(size: Array, error: Array, paths: int, errors: float) -> Array:
    """The tail is taken to be a lognormal's, as products of noisy factors have."""
    spread = error * math.sqrt(paths) / size
    margin = _margin(error, np.fmax(SKEW_OF_A_SQUARE, 3 * spread + spread**3), paths, errors)
    # A sample that misses the tail understates the error as it does the mean, so the margin is a
    # share of the true mean, and not of the sample's.
    share = np.where(margin > 0, margin / size, 0.0)
    return np.where(share < 1, margin / (1 - share), np.inf)


def _margin(error: Array, skew: Array, paths: int, errors: float) -> Array:
    correction = skew * (2 * errors**2 + 1) / (6 * math.sqrt(paths))
    # Where the correction outgrows what it corrects, the expansion fails, and gives no limit.
    widened = np.where(correction <= errors, student(errors, paths) + correction, np.inf)
    return np.where(error > 0, widened * error, 0.0)
