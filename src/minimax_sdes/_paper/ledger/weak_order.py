"""The SDEs' orders of weak approximation (Section 3), and that of our order-2 SDE."""

import math

import numpy as np

from ..._checks.exact import ORDER_MARGIN, fitted_order
from ..._checks.verdicts import Evidence, all_of
from ..._results.netcdf import Contents
from . import orders
from .claim import Simulated, claim

SAMPLED_ORDER_MARGIN = 0.25
"""Rival orders are half apart, so a fitted one must be surely nearest to the one claimed."""


def _bound(order: str) -> str:
    return rf"\max_k |\mathbb{{E}} g(z_k) - \mathbb{{E}} g(Z_{{k\eta}})| = O(\eta^{{{order}}})"


def _exact(comparison: orders.Comparison, *cases: tuple[bool, str, float]) -> Evidence:
    fitted = []
    for case in cases:
        etas, errors = orders.exact_errors(comparison, *case)
        fitted += [fitted_order(etas, values) for values in errors.values()]
    noises = " and ".join(
        dict.fromkeys("multiplicative" if case[0] else "additive" for case in cases)
    )
    detail = (
        f"{comparison.label}, a = 2, λ = 1, {noises} noise, η from "
        f"{etas[0]:.1e} to {etas[-1]:.1e}: "
        f"{len(fitted)} fits of test functions give orders from "
        f"{min(fitted):.3f} to {max(fitted):.3f}."
    )
    return Evidence(float(np.abs(np.array(fitted) - comparison.order).max()), ORDER_MARGIN, detail)


_ADDITIVE = ((False, "same", 0.0), (False, "independent", 0.0))
_MULTIPLICATIVE = ((True, "same", 0.0), (True, "independent", 0.0))


def _simulated(moments: Contents, comparison: orders.Comparison, alpha: float) -> Evidence:
    etas, (value, low, high) = orders.simulated_errors(moments, comparison, alpha)
    span = math.log(etas[0] / etas[-1])
    ends = ((value, value), (low, high), (high, low))
    order, least, most = (math.log(first[0] / last[-1]) / span for first, last in ends)
    claimed = comparison.order
    interval = max(least - claimed, claimed - most, 0), max(most - claimed, claimed - least)
    detail = (
        f"{comparison.label}: as η goes from {etas[0]:.3g} to {etas[-1]:.3g}, the error goes from "
        f"{value[0]:.2e} to {value[-1]:.2e}, order {order:.2f} "
        f"(between {least:.2f} and {most:.2f})."
    )
    return Evidence(abs(order - claimed), SAMPLED_ORDER_MARGIN, detail, interval)


@claim("Theorems 3.3 and C.5", "SGDA's SDE has weak order 1.", _bound("1"), "weak_order")
def sgda_weak_order() -> Evidence:
    return _exact(orders.OF_SGDA, _ADDITIVE[0], _MULTIPLICATIVE[0])


@claim(
    "Theorems 3.4 and C.8",
    "SEG's SDE has weak order 1 at ρ = √η, with the term in ρ² of its covariance kept.",
    _bound("1"),
    "weak_order",
)
def seg_weak_order() -> Evidence:
    return _exact(orders.OF_SEG, *_ADDITIVE, *_MULTIPLICATIVE)


@claim("Theorems 3.6 and C.14", "SHGD's SDE has weak order 1.", _bound("1"), "weak_order")
def shgd_weak_order() -> Evidence:
    return _exact(orders.OF_SHGD, *_ADDITIVE, *_MULTIPLICATIVE)


@claim("Theorem C.12", "At ρ = η, SGDA's SDE models SEG at order 1.", _bound("1"), "weak_order")
def small_rho_weak_order() -> Evidence:
    return _exact(orders.SMALL_RHO, *_ADDITIVE)


@claim(
    "Section 3.2, box on the two regimes",
    "At ρ = √η, SGDA's SDE models SEG only at order 1/2.",
    _bound("1/2"),
    "weak_order",
)
def large_rho_weak_order() -> Evidence:
    return _exact(orders.LARGE_RHO, *_ADDITIVE)


@claim(
    "Theorems 3.3, 3.4 and 3.6",
    "All three SDEs have weak order 1 on a nonlinear game too.",
    _bound("1"),
    "weak_order",
    sampled=True,
)
def nonlinear_weak_order(simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(_simulated(simulated[0][1], one, alpha / 3) for one in orders.FIRST_ORDER[:3])


@claim(
    "Section 3.2, box on the two regimes",
    "On a nonlinear game, SGDA's SDE models SEG at order 1 when ρ = η, and 1/2 when ρ = √η.",
    r"\text{error} = O(\eta + \rho)",
    "weak_order",
    sampled=True,
)
def nonlinear_regimes(simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(_simulated(simulated[0][1], one, alpha / 2) for one in orders.FIRST_ORDER[3:])


@claim(
    "Our extension",
    "The order-2 SDE has weak order 2 under additive noise, even for the variance over η.",
    _bound("2"),
    "weak_order",
)
def second_order_additive() -> Evidence:
    return all_of(_exact(one, *_ADDITIVE) for one in orders.SECOND_ORDER)


@claim(
    "Our extension",
    "The order-2 SDE has weak order 2 under multiplicative noise.",
    _bound("2"),
    "second_order",
)
def second_order_multiplicative() -> Evidence:
    return all_of(_exact(one, *_MULTIPLICATIVE) for one in orders.SECOND_ORDER)


@claim(
    "Our extension",
    "The order-2 SDE has weak order 2 with schedulers of η and ρ.",
    _bound("2"),
    "weak_order",
)
def second_order_scheduled() -> Evidence:
    return all_of(_exact(one, (False, "same", 0.5)) for one in orders.SECOND_ORDER)


@claim(
    "Our extension",
    "The order-2 SDE has weak order 2 on a nonlinear game, as simulated, with SEG at ρ = √η.",
    _bound("2"),
    "weak_order",
    sampled=True,
)
def second_order_nonlinear(simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(_simulated(simulated[1][1], one, alpha / 3) for one in orders.SECOND_ORDER)
