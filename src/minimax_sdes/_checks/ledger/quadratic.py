"""The exact dynamics on quadratic games, and the choice of ρ (Section 5, Appendices D and E)."""

import itertools

import numpy as np

from ..._problem.experiment import Series
from ..._problem.games import Array, DenseGame
from ..._problem.noise import Additive
from ..._theory.dynamics import Dynamics
from ..verdicts import Correction, Evidence, all_of
from .cases import (
    ETA,
    MINIMIZER,
    SGDA,
    SHGD,
    TIMES,
    experiment_on,
    quietest_rho,
    rate,
    sde_at,
    seg,
    settled_variance,
)
from .claim import claim, equal, of_order, predicts

_A, _LAMBDA, _SIGMA = (
    np.array([0.5, 2.0, 1.0]),
    np.array([2.0, 0.7, 1.3]),
    np.array([0.3, 1.0, 0.6]),
)
_START = np.array([1.0, -0.5, 0.2, 0.4, 1.0, -1.0])
_GAMES = ((3.0, 1.0), (2.0, 3.0), (0.5, 1.0), (0.2, 0.1), (1.0, 0.5))
_ON_GAMES = "Five games with a from 0.2 to 3 and λ from 0.1 to 3"
_BOX = "Section 5.1, box on ρ"
_VERSUS = "Section 5.2, box on SEG against SHGD"


def _solution(
    series: Series, a: Array, decay: Array, turn: tuple[Array, Array], limit: Array
) -> Evidence:
    """The stated mean and covariance in six dimensions, against the game solved as one matrix."""
    game = DenseGame(
        3, 3, np.block([[np.diag(a), np.diag(_LAMBDA)], [np.diag(_LAMBDA), -np.diag(a)]])
    )
    noise = Additive(np.diag(np.tile(_SIGMA, 2)))
    truth = sde_at(Dynamics(experiment_on(game, noise, series, _START), series))
    t, (x, y) = TIMES[:, None], np.split(_START, 2)
    kept, cos, sin = np.exp(-decay * t), np.cos(turn[0] * t), np.sin(turn[1] * t)
    mean = np.hstack([kept * (cos * x - sin * y), kept * (sin * x + cos * y)])
    covariance = np.tile(ETA * _SIGMA**2 * limit * (1 - kept**2), 2)[:, :, None] * np.eye(6)
    where = f"a = {a.tolist()}, λ = {_LAMBDA.tolist()}, σ = {_SIGMA.tolist()}"
    return all_of(
        [
            equal(mean, truth.mean, f"{where}. The mean"),
            equal(covariance, truth.covariance, "The whole covariance"),
        ]
    )


def _seg_solution(a: Array, last_turn_only: bool = False) -> Evidence:
    rho = 0.2
    decay, turn = a + rho * (_LAMBDA**2 - a**2), _LAMBDA * (1 - 2 * rho * a)
    limit = ((1 - rho * a) ** 2 + rho**2 * _LAMBDA**2) / (2 * decay)
    return _solution(seg(rho), a, decay, (turn, turn[-1:] if last_turn_only else turn), limit)


def _shgd_solution(a: Array) -> Evidence:
    return _solution(SHGD, a, a**2 + _LAMBDA**2, (0 * a, 0 * a), np.full(3, 0.5))


_SEG_LAW = (
    r"\mathbb{E}Z_t = \tilde E(t)\tilde R(t)z, \quad \operatorname{Cov}_{ii} "
    r"= \frac{\eta\sigma_i^2}{2}"
    r"(1 - E_i(2t))\frac{(1 - \rho a_i)^2 + \rho^2\lambda_i^2}{a_i + \rho(\lambda_i^2 - a_i^2)}"
)


@claim(
    "Theorem 5.1",
    "On a quadratic game, SEG's SDE is a damped rotation with this covariance.",
    _SEG_LAW,
    "higher_dimension",
)
def seg_quadratic_solution() -> Evidence:
    return _seg_solution(_A)


@claim(
    "Theorem D.1", "The same holds on a bilinear game, where a = 0.", _SEG_LAW, "higher_dimension"
)
def seg_bilinear_solution() -> Evidence:
    return _seg_solution(0 * _A)


@claim(
    "Theorem E.1",
    "Each pair of coordinates turns at its own speed, as Theorem 5.1 states.",
    r"S(t) = \operatorname{diag}(\sin\hat\lambda_1 t, \dots, \sin\hat\lambda_d t)",
    "higher_dimension",
    printed=r"S(t) = \operatorname{diag}(\sin\hat\lambda_d t, \dots, \sin\hat\lambda_d t)",
)
def seg_rotation_speeds() -> Correction:
    return Correction(_seg_solution(_A, last_turn_only=True), _seg_solution(_A))


@claim(
    "Theorem 5.2",
    "On quadratic and bilinear games, SHGD's SDE decays straight to 0 with this covariance.",
    r"\mathbb{E}Z_t = \tilde E(t)z, \quad \operatorname{Cov}_{ii} = "
    r"\frac{\eta\sigma_i^2}{2}(1 - e^{-2(a_i^2 + \lambda_i^2)t})",
    "higher_dimension",
)
def shgd_quadratic_solution() -> Evidence:
    return all_of([_shgd_solution(_A), _shgd_solution(0 * _A)])


@claim(
    "Theorems D.3 and E.3",
    "SHGD's variance tends to ησ²/2, as the main text states.",
    r"\operatorname{Cov}Z_t \to \frac{\eta\sigma^2}{2}I",
    "figure_4",
    printed=r"\operatorname{Cov}Z_t \to \eta\sigma^2 I",
)
def shgd_variance_limit() -> Correction:
    def tried(limit: float) -> Evidence:
        return all_of(
            equal(limit, settled_variance(SHGD, a, 2), f"a = {a}, λ = 2, in units of ησ²")
            for a in (0, 3)
        )

    return Correction(tried(1.0), tried(0.5))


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
    tops = [(1 - a * rho) ** 2 + (lam * rho) ** 2 for a, lam in zip(_A, _LAMBDA, strict=True)]
    bottoms = [a + (lam**2 - a**2) * rho for a, lam in zip(_A, _LAMBDA, strict=True)]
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
        for a, lam in zip(_A, _LAMBDA, strict=True)
    ]
    cases.append((True, _is_convex(_A, _LAMBDA, np.linspace(-0.12, 0.55, 25))))
    where = f"a = {_A.tolist()}, λ = {_LAMBDA.tolist()}"
    return all_of(
        [
            equal(stated, quietest_rho(_A, _LAMBDA), where, MINIMIZER),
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
