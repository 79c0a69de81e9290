"""The exact dynamics on quadratic games (Section 5, Appendices D and E)."""

import numpy as np

from ..._checks.verdicts import Evidence, all_of
from ..._problem.experiment import Series
from ..._problem.games import Array
from ..._problem.noise import Additive
from .cases import (
    ETA,
    SGDA,
    SHGD,
    TIMES,
    UNEQUAL_A,
    UNEQUAL_LAMBDA,
    case_on,
    dense_game,
    rate,
    seg,
    settled_variance,
)
from .claim import NEAR_EDGE, Misprint, around, claim, equal, predicts

_SIGMA = np.array([0.3, 1.0, 0.6])
_START = np.array([1.0, -0.5, 0.2, 0.4, 1.0, -1.0])
_EACH = (0, 1, 2)
"""Every pair of coordinates with its own index."""


def _solution(
    series: Series, a: Array, decay: Array, turns: tuple[Array, Array], limit: Array
) -> Evidence:
    """The stated mean and covariance in six dimensions, against the game solved as one matrix."""
    game = dense_game(np.diag(a), np.diag(UNEQUAL_LAMBDA), -np.diag(a))
    truth = case_on(game, Additive(np.diag(np.tile(_SIGMA**2, 2))), series, _START).sde_at()
    t, (x, y) = TIMES[:, None], np.split(_START, 2)
    kept, cos, sin = np.exp(-decay * t), np.cos(turns[0] * t), np.sin(turns[1] * t)
    mean = np.hstack([kept * (cos * x - sin * y), kept * (sin * x + cos * y)])
    covariance = np.tile(ETA * _SIGMA**2 * limit * (1 - kept**2), 2)[:, :, None] * np.eye(6)
    where = f"a = {a.tolist()}, λ = {UNEQUAL_LAMBDA.tolist()}, σ = {_SIGMA.tolist()}"
    return all_of(
        [
            equal(mean, truth.mean, f"{where}. The mean"),
            equal(covariance, truth.covariance, "The whole covariance"),
        ]
    )


def _seg_solution(
    a: Array, half: float = 0.5, twice: float = 2, in_sines: tuple[int, ...] = _EACH
) -> Evidence:
    rho = 0.2
    decay, turn = a + rho * (UNEQUAL_LAMBDA**2 - a**2), UNEQUAL_LAMBDA * (1 - twice * rho * a)
    limit = half * ((1 - rho * a) ** 2 + rho**2 * UNEQUAL_LAMBDA**2) / decay
    return _solution(seg(rho), a, decay, (turn, turn[list(in_sines)]), limit)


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
    near_misses=[{"half": 0.51}, {"twice": 1}],
)
def seg_quadratic_solution(half: float = 0.5, twice: float = 2) -> Evidence:
    return _seg_solution(UNEQUAL_A, half, twice)


@claim(
    "Theorem D.1",
    "The same holds on a bilinear game, where a = 0.",
    _SEG_LAW,
    "higher_dimension",
    near_misses=[{"half": 0.51}],
)
def seg_bilinear_solution(half: float = 0.5) -> Evidence:
    return _seg_solution(0 * UNEQUAL_A, half)


def _sines(first: str) -> str:
    return rf"S(t) = \operatorname{{diag}}(\sin\hat\lambda_{first} t, \dots, \sin\hat\lambda_d t)"


@claim(
    "Theorem E.1, the rotation",
    "Each pair of coordinates turns at its own speed, as Theorem 5.1 states.",
    _sines("1"),
    "higher_dimension",
    printed=Misprint("quadratic_indices", _sines("d"), {"in_sines": (2, 1, 2)}),
    near_misses=[{"in_sines": (0, 2, 2)}],
)
def seg_rotation_speeds(in_sines: tuple[int, ...] = _EACH) -> Evidence:
    return _seg_solution(UNEQUAL_A, in_sines=in_sines)


def _condition(index: str) -> str:
    return rf"\rho(a_i^2 - \lambda_{index}^2) - a_i < 0 \Rightarrow \mathbb{{E}}Z_t \to 0"


@claim(
    "Theorem E.1, the condition",
    "Each pair's own λ decides whether it converges, as Theorem 5.1 states.",
    _condition("i"),
    "higher_dimension",
    printed=Misprint("quadratic_indices", _condition("1"), {"indices": (0, 0, 0)}),
    near_misses=[{"indices": (0, 2, 2)}],
)
def seg_convergence_index(indices: tuple[int, ...] = _EACH) -> Evidence:
    a, lam = UNEQUAL_A, UNEQUAL_LAMBDA
    # The printed condition is met at every one of these, so only its "if" is at stake.
    rhos = (0.1, *around(a[1] / (a[1] ** 2 - lam[1] ** 2)), 1)
    cases = (
        (np.all(rho * (a**2 - lam[list(indices)] ** 2) - a < 0), rate(seg(rho), a, lam) > 0)
        for rho in rhos
    )
    shown = ", ".join(f"{rho:.4g}" for rho in rhos)
    return predicts(cases, f"a = {a.tolist()}, λ = {lam.tolist()}, ρ = {shown}")


@claim(
    "Theorem E.1, item 3",
    "Under the theorem's condition, which at ρ = 0 is aᵢ > 0, SGDA's SDE always converges.",
    r"\text{SGDA's SDE converges} \iff a_i > 0 \text{ for all } i",
    "figure_4",
    near_misses=[{"edge": -0.01}, {"edge": 0.01}],
)
def sgda_quadratic_convergence(edge: float = 0) -> Evidence:
    cases = (
        (a > edge, rate(SGDA, np.array([a, 2]), np.array([lam, 1])) > 0)
        for a in (-NEAR_EDGE, 0, NEAR_EDGE, 1)
        for lam in (0.1, 10)
    )
    return predicts(cases, "a₁ just below 0, at 0, just above and at 1, with λ₁ = 0.1 and 10")


@claim(
    "Theorem 5.2",
    "On quadratic and bilinear games, SHGD's SDE decays straight to 0 with this covariance.",
    r"\mathbb{E}Z_t = \tilde E(t)z, \quad \operatorname{Cov}_{ii} = "
    r"\frac{\eta\sigma_i^2}{2}(1 - e^{-2(a_i^2 + \lambda_i^2)t})",
    "higher_dimension",
    near_misses=[{"half": 0.51}, {"power": 1}],
)
def shgd_quadratic_solution(half: float = 0.5, power: float = 2) -> Evidence:
    still = np.zeros(3)
    return all_of(
        _solution(SHGD, a, a**power + UNEQUAL_LAMBDA**2, (still, still), np.full(3, half))
        for a in (UNEQUAL_A, still)
    )


@claim(
    "Theorems D.3 and E.3",
    "SHGD's variance tends to ησ²/2, as the main text states.",
    r"\operatorname{Cov}Z_t \to \frac{\eta\sigma^2}{2}I",
    "figure_4",
    printed=Misprint("shgd_limit", r"\operatorname{Cov}Z_t \to \eta\sigma^2 I", {"limit": 1}),
    near_misses=[{"limit": 0.51}],
)
def shgd_variance_limit(limit: float = 0.5) -> Evidence:
    return all_of(
        equal(limit, settled_variance(SHGD, a, 2), f"a = {a}, λ = 2, in units of ησ²")
        for a in (0, 3)
    )
