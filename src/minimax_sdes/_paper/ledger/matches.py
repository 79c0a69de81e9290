"""The closed forms against the optimizers, at the settings of Figures 3, 5, 7 and 8 (Appendix G).

The optimizers' moments are exact here. Every run checks its simulations against the same ones.
"""

from collections.abc import Iterable

import numpy as np

from ..._checks.fit import POOR_FIT
from ..._checks.verdicts import Evidence
from ..._theory.closed_forms import closed_form
from .cases import ETA, INDEPENDENT_SHGD, Case, quadratic, seg, series_of
from .claim import claim, limited

_TO_THE_EYE = 0.05
"""Curves "match" if they are within this share of the fall that a logarithmic axis shows."""

_ON_A_LOG_AXIS = (
    r"\max_t|\log\frac{\mathbb{E}\|z\|^2}{\text{formula}}| \le "
    rf"{_TO_THE_EYE}\,\log\frac{{\max_t\text{{formula}}}}{{\min_t\text{{formula}}}}"
)


def _match(cases: Iterable[Case], steps: int, word: str, speed: float) -> Evidence:
    """The formula's clock runs at `speed`."""
    times = ETA * np.unique(np.geomspace(1, steps, 30).round())
    shares, furthest = {}, (1.0, "")
    for case in cases:
        paper = closed_form(case.setup, case.series, speed * times)
        assert paper is not None
        ratios = case.optimizer_at(times).sq_norm / paper.sq_norm
        worst = np.abs(np.log(ratios)).argmax()
        shares[case.series.label] = abs(np.log(ratios[worst])) / np.ptp(np.log(paper.sq_norm))
        if abs(np.log(ratios[worst])) > abs(np.log(furthest[0])):
            furthest = ratios[worst], f"{case.series.label}, at t = {times[worst]:g}"
    label = max(shares, key=shares.__getitem__)
    detail = f"The widest gap is {shares[label]:.1%} of the fall, for {label}."
    ratio, where = furthest
    limit = f"“{word}”: for {where}, the optimizer's E‖z‖² is {ratio:.2f} times the formula's."
    limits = [limit] if abs(np.log(ratio)) > np.log1p(POOR_FIT) else []
    return limited(Evidence(shares[label], _TO_THE_EYE, detail), limits)


def _schedulers(lam: float, sigma: float, rho: float, speed: float) -> Evidence:
    cases = [
        quadratic(series, 0, lam, sigma, start=0.1)
        for decay in (0, 0.5, 1)
        for series in (series_of("shgd", decay=decay), seg(rho, decay=decay))
    ]
    return _match(cases, 2000, "Perfectly matches", speed)


@claim(
    "Figure 3",
    "On a logarithmic axis, the formulas match SHGD and SEG on 2xy under every scheduler.",
    _ON_A_LOG_AXIS,
    "figure_3",
    near_misses=[{"speed": 0.9}, {"speed": 1.1}],
)
def schedulers_match_on_2xy(speed: float = 1) -> Evidence:
    return _schedulers(2, 0.001, 1, speed)


@claim(
    "Figure 5",
    "On a logarithmic axis, they match on xy too.",
    _ON_A_LOG_AXIS,
    "figure_5",
    near_misses=[{"speed": 0.9}, {"speed": 1.1}],
)
def schedulers_match_on_xy(speed: float = 1) -> Evidence:
    return _schedulers(1, 0.01, 2, speed)


@claim(
    "Figure 7",
    "On a logarithmic axis, the formulas match SHGD and SEG under multiplicative noise.",
    _ON_A_LOG_AXIS,
    "figure_7",
    near_misses=[{"speed": 0.9}, {"speed": 1.1}],
)
def multiplicative_formulas_match(speed: float = 1) -> Evidence:
    all_series = [INDEPENDENT_SHGD, *(seg(rho, "independent") for rho in (0.5, 1, 2))]
    cases = [quadratic(series, 0, 2, start=0.1, multiplicative=True) for series in all_series]
    return _match(cases, 200, "Matches", speed)


@claim(
    "Figure 8",
    f"SEG's settled variance matches the formula at all six values of ρ, to {_TO_THE_EYE:.0%}.",
    r"\eta\sigma^2\frac{(1 - \rho a)^2 + \rho^2\lambda^2}{2(a + \rho(\lambda^2 - a^2))}",
    "figure_8",
    near_misses=[{"half": 0.45}, {"half": 0.55}],
)
def stationary_variance_matches(half: float = 0.5) -> Evidence:
    a, lam, rho = 2, 1, np.array([-1 / 6, 0, 1 / 6, 1 / 3, 2 / 5, 1 / 2])
    stated = half * ETA * ((1 - rho * a) ** 2 + (rho * lam) ** 2) / (a + rho * (lam**2 - a**2))
    end = np.array([200_000 * ETA])
    truth = [quadratic(seg(one), a, lam).optimizer_at(end).variance[0, 0] for one in rho]
    gap = float(np.abs(truth / stated - 1).max())
    return Evidence(gap, _TO_THE_EYE, f"a = 2, λ = 1, η = 0.01: the widest gap is {gap:.1%}.")
