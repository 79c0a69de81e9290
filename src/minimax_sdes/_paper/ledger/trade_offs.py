"""The choice of method and of ρ on quadratic games (the boxes of Section 5, Appendix E)."""

import itertools

import numpy as np

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._problem.games import Array
from .cases import (
    MINIMIZER,
    SGDA,
    SHGD,
    UNEQUAL_A,
    UNEQUAL_LAMBDA,
    quietest_rho,
    rate,
    seg,
    settled_variance,
)
from .claim import claim, equal, of_order, predicts

_GAMES = ((3.0, 1.0), (2.0, 3.0), (0.5, 1.0), (0.2, 0.1), (1.0, 0.5))
_ON_GAMES = "Five games with a from 0.2 to 3 and λ from 0.1 to 3"
_BOX = "Section 5.1, box on ρ"
_VERSUS = "Section 5.2, box on SEG against SHGD"
_RHOS = (-5, -1, -0.1, 0.1, 0.3, 1, 5)


@claim(
    f"{_BOX}, item 1",
    "SEG converges just when this is negative, and beats SGDA just when its first term is.",
    r"\rho(a^2 - \lambda^2) - a < 0",
    "figure_4",
)
def seg_convergence_condition() -> Evidence:
    cases = []
    for (a, lam), rho in itertools.product(_GAMES, _RHOS):
        speed, first = rate(seg(rho), a, lam), rho * (a**2 - lam**2)
        cases += [(first - a < 0, speed > 0), (first < 0, speed > rate(SGDA, a, lam))]
    return predicts(cases, f"{_ON_GAMES}, ρ from −5 to 5")


@claim(
    f"{_BOX}, items 1 and 2",
    "Where a > λ, a negative ρ is faster than SGDA, and the more negative the faster.",
    r"\text{rate} = a + \rho(\lambda^2 - a^2)",
    "figure_4",
)
def negative_rho_is_faster() -> Evidence:
    cases = [
        (a > lam, rate(seg(low), a, lam) > rate(seg(high), a, lam))
        for a, lam in _GAMES
        for low, high in itertools.pairwise((-5, -1, -0.1, 0))
    ]
    return predicts(cases, _ON_GAMES)


def _stable_rhos(a: float, lam: float, distances: Array) -> Array:
    return -a / (lam**2 - a**2) + np.sign(lam - a) * distances


@claim(
    f"{_BOX}, item 3, and Lemma E.2",
    "SEG's variance explodes for large |ρ|, and at the edge of convergence.",
    r"B(\rho) \to \infty \text{ as } |\rho| \to \infty \text{ or "
    r"} \rho \to \frac{-a}{\lambda^2 - a^2}",
    "figure_8",
)
def seg_variance_explodes() -> Evidence:
    cases = []
    for (a, lam), distances in itertools.product(_GAMES, ([1e-3, 1e-5], [1e4, 1e6])):
        near, nearer = (
            settled_variance(seg(rho), a, lam) for rho in _stable_rhos(a, lam, np.array(distances))
        )
        cases.append((True, 90 < nearer / near < 110))
    return predicts(
        cases, f"{_ON_GAMES}; 100 times nearer either end, the variance is 100 times larger"
    )


def _is_convex(a: Array | float, lam: Array | float, rhos: Array) -> bool:
    return bool(np.all(np.diff([settled_variance(seg(rho), a, lam) for rho in rhos], 2) > 0))


@claim(
    f"{_BOX}, item 4, and Lemma E.2",
    "SEG's variance is convex in ρ where it converges, and least at ρⱽ.",
    r"\rho^V = \frac{1}{a + \lambda}",
    "figure_8",
)
def rho_of_least_variance() -> Evidence:
    convex = [
        (True, _is_convex(a, lam, _stable_rhos(a, lam, np.linspace(0.05, 8, 25))))
        for a, lam in _GAMES
    ]
    found = [quietest_rho(a, lam) * (a + lam) for a, lam in _GAMES]
    return all_of(
        [predicts(convex, f"{_ON_GAMES}. Convexity"), equal(found, 1.0, "The minimizer", MINIMIZER)]
    )


@claim(
    f"{_BOX}, on a single ρ",
    "One ρ speeds some coordinates and slows others. The trace is convex, with one minimizer ρ*.",
    r"\rho^* = \operatorname{argmin}_\rho \sum_i \frac{(1 - \rho a_i)^2 + "
    r"\rho^2\lambda_i^2}{a_i + \rho(\lambda_i^2 - a_i^2)}",
    "figure_8",
)
def rho_of_least_trace() -> Evidence:
    rho = np.polynomial.Polynomial([0, 1])
    tops = [
        (1 - a * rho) ** 2 + (lam * rho) ** 2
        for a, lam in zip(UNEQUAL_A, UNEQUAL_LAMBDA, strict=True)
    ]
    bottoms = [a + (lam**2 - a**2) * rho for a, lam in zip(UNEQUAL_A, UNEQUAL_LAMBDA, strict=True)]
    slope = sum(
        (top.deriv() * bottom - top * bottom.deriv()) * (bottoms[i - 1] * bottoms[i - 2]) ** 2
        for i, (top, bottom) in enumerate(zip(tops, bottoms, strict=True))
    )
    roots = slope.roots()  # type: ignore[union-attr]
    (stated,) = (
        root.real for root in roots if not root.imag and all(b(root.real) > 0 for b in bottoms)
    )
    cases = [
        (lam > a, rate(seg(0.1), a, lam) > rate(SGDA, a, lam))
        for a, lam in zip(UNEQUAL_A, UNEQUAL_LAMBDA, strict=True)
    ]
    cases.append((True, _is_convex(UNEQUAL_A, UNEQUAL_LAMBDA, np.linspace(-0.12, 0.55, 25))))
    where = f"a = {UNEQUAL_A.tolist()}, λ = {UNEQUAL_LAMBDA.tolist()}"
    return all_of(
        [
            equal(stated, quietest_rho(UNEQUAL_A, UNEQUAL_LAMBDA), where, MINIMIZER),
            predicts(cases, "Speeds and convexity"),
        ]
    )


@claim(
    f"{_VERSUS}, item 1",
    "Curvature sets SHGD's speed, and leaves its variance alone.",
    r"\text{rate} = a^2 + \lambda^2, \quad \text{variance} = \eta\sigma^2/2",
    "figure_6",
)
def shgd_variance_ignores_curvature() -> Evidence:
    truth = [(rate(SHGD, a, lam), settled_variance(SHGD, a, lam)) for a, lam in _GAMES]
    return equal([(a**2 + lam**2, 0.5) for a, lam in _GAMES], truth, _ON_GAMES)


@claim(
    f"{_VERSUS}, item 2",
    "SEG matches SHGD's speed at ρᴴ. Beyond it SEG is faster, and pays with a larger variance.",
    r"\rho^H = \frac{a^2 + \lambda^2 - a}{\lambda^2 - a^2}",
    "figure_6",
)
def speed_against_variance() -> Evidence:
    matched, cases = [], []
    for a, lam in _GAMES:
        rho = (a**2 + lam**2 - a) / (lam**2 - a**2)
        matched.append(rate(seg(rho), a, lam) / rate(SHGD, a, lam))
        for beyond in (seg(rho + np.sign(lam - a) * distance) for distance in (0.01, 1, 10)):
            cases.append((True, rate(beyond, a, lam) > rate(SHGD, a, lam)))
            cases.append((True, settled_variance(beyond, a, lam) > settled_variance(SHGD, a, lam)))
    return all_of(
        [equal(matched, 1.0, f"{_ON_GAMES}. The rates at ρᴴ"), predicts(cases, "Beyond it")]
    )


@claim(
    f"{_VERSUS}, item 3, and Lemma E.2",
    "SEG's least variance is twice the printed one.",
    r"\frac{\eta\sigma^2\lambda}{(a + \lambda)^2}",
    "figure_8",
    printed=r"\frac{\eta\sigma^2\lambda}{2(a + \lambda)^2}",
)
def seg_least_variance() -> Correction:
    truth = settled_variance(seg(1 / 3), 2, 1)
    return Correction(
        *(equal(stated, truth, "a = 2, λ = 1, in units of ησ²") for stated in (1 / 18, 1 / 9))
    )


@claim(
    f"{_VERSUS}, item 3",
    "SEG's least variance is below SHGD's only if a² + λ² > λ. That is not enough: the exact "
    "condition is (a + λ)² > 2λ.",
    r"\text{below} \iff (a + \lambda)^2 > 2\lambda",
    "figure_8",
    printed=r"\text{below} \Rightarrow a^2 + \lambda^2 - \lambda > 0",
)
def seg_quieter_than_shgd() -> Correction:
    games = [*_GAMES, (0.1, 1.5), (0.42, 1.0), (0.41, 1.0), (0.45, 0.3)]
    a, lam = np.transpose(games)
    least = np.array([settled_variance(seg(1 / sum(game)), *game) for game in games])
    quieter = least < [settled_variance(SHGD, *game) for game in games]
    necessary = a**2 + lam**2 > lam
    only_if = ((True, holds) for holds in necessary | ~quieter)
    where = (
        f"Nine games, {np.sum(necessary & ~quieter)} of which meet the printed condition in vain"
    )
    exact = predicts(zip((a + lam) ** 2 > 2 * lam, quieter, strict=True), where)
    return Correction(predicts(only_if, "Nine games"), exact)


@claim(
    "Theorem E.1, item 3",
    "SGDA converges on a quadratic game if every aᵢ is positive; semidefinite is not enough.",
    r"\text{SGDA converges} \iff a_i > 0 \text{ for all } i",
    "figure_4",
    printed=r"\text{SGDA converges for all } a_i \ge 0",
)
def sgda_quadratic_convergence() -> Correction:
    least = np.array([0, 0.01, 1])
    converges = [rate(SGDA, np.array([a, 2]), np.array([1, 1])) > 0 for a in least]
    where = "a = (0, 2), (0.01, 2) and (1, 2), with λ = 1"
    return Correction(
        *(predicts(zip(said, converges, strict=True), where) for said in (least >= 0, least > 0))
    )


@claim(
    f"{_VERSUS}, item 4",
    "On a nearly flat game with a > 0, SHGD is all but stuck, and SEG is far faster.",
    r"\frac{a^2 + \lambda^2}{a + \rho(\lambda^2 - a^2)} \to 0",
    "figure_4",
)
def shgd_stalls_when_flat() -> Evidence:
    sizes = 2.0 ** -np.arange(6, 11)
    ratios = [rate(SHGD, size, 2 * size) / rate(seg(0.5), size, 2 * size) for size in sizes]
    return of_order(
        sizes, ratios, 1, "With λ = 2a and ρ = 0.5, as a is halved, SHGD's rate over SEG's"
    )


@claim(
    f"{_VERSUS}, item 5",
    "SHGD is drawn to a bad saddle. SEG escapes it or not, according to ρ.",
    r"a < 0: \quad a^2 + \lambda^2 > 0, \text{ while } a + \rho(\lambda^2 "
    r"- a^2) \text{ takes both signs}",
    "figure_6",
)
def bad_saddle_escape() -> Evidence:
    cases = []
    for a, lam in ((-1, 2), (-6, 2)):
        cases += [(False, rate(SHGD, a, lam) < 0), (True, rate(SGDA, a, lam) < 0)]
        cases += [(a + rho * (lam**2 - a**2) < 0, rate(seg(rho), a, lam) < 0) for rho in _RHOS]
    return predicts(cases, "Escape at a = −1 and −6 with λ = 2, ρ from −5 to 5")
