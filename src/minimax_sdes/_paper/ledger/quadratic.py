"""The exact dynamics on quadratic games (Section 5, Appendices D and E)."""

import numpy as np

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._problem.experiment import Series
from ..._problem.games import Array, DenseGame
from ..._problem.noise import Additive
from ..._theory.dynamics import Dynamics
from .cases import (
    ETA,
    SHGD,
    TIMES,
    UNEQUAL_A,
    UNEQUAL_LAMBDA,
    experiment_on,
    sde_at,
    seg,
    settled_variance,
)
from .claim import claim, equal

_SIGMA = np.array([0.3, 1.0, 0.6])
_START = np.array([1.0, -0.5, 0.2, 0.4, 1.0, -1.0])


def _solution(
    series: Series, a: Array, decay: Array, turn: tuple[Array, Array], limit: Array
) -> Evidence:
    """The stated mean and covariance in six dimensions, against the game solved as one matrix."""
    game = DenseGame(
        3,
        3,
        np.block([[np.diag(a), np.diag(UNEQUAL_LAMBDA)], [np.diag(UNEQUAL_LAMBDA), -np.diag(a)]]),
    )
    noise = Additive(np.diag(np.tile(_SIGMA, 2)))
    truth = sde_at(Dynamics(experiment_on(game, noise, series, _START), series))
    t, (x, y) = TIMES[:, None], np.split(_START, 2)
    kept, cos, sin = np.exp(-decay * t), np.cos(turn[0] * t), np.sin(turn[1] * t)
    mean = np.hstack([kept * (cos * x - sin * y), kept * (sin * x + cos * y)])
    covariance = np.tile(ETA * _SIGMA**2 * limit * (1 - kept**2), 2)[:, :, None] * np.eye(6)
    where = f"a = {a.tolist()}, λ = {UNEQUAL_LAMBDA.tolist()}, σ = {_SIGMA.tolist()}"
    return all_of(
        [
            equal(mean, truth.mean, f"{where}. The mean"),
            equal(covariance, truth.covariance, "The whole covariance"),
        ]
    )


def _seg_solution(a: Array, last_turn_only: bool = False) -> Evidence:
    rho = 0.2
    decay, turn = a + rho * (UNEQUAL_LAMBDA**2 - a**2), UNEQUAL_LAMBDA * (1 - 2 * rho * a)
    limit = ((1 - rho * a) ** 2 + rho**2 * UNEQUAL_LAMBDA**2) / (2 * decay)
    return _solution(seg(rho), a, decay, (turn, turn[-1:] if last_turn_only else turn), limit)


def _shgd_solution(a: Array) -> Evidence:
    return _solution(SHGD, a, a**2 + UNEQUAL_LAMBDA**2, (0 * a, 0 * a), np.full(3, 0.5))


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
    return _seg_solution(UNEQUAL_A)


@claim(
    "Theorem D.1", "The same holds on a bilinear game, where a = 0.", _SEG_LAW, "higher_dimension"
)
def seg_bilinear_solution() -> Evidence:
    return _seg_solution(0 * UNEQUAL_A)


@claim(
    "Theorem E.1",
    "Each pair of coordinates turns at its own speed, as Theorem 5.1 states.",
    r"S(t) = \operatorname{diag}(\sin\hat\lambda_1 t, \dots, \sin\hat\lambda_d t)",
    "higher_dimension",
    printed=r"S(t) = \operatorname{diag}(\sin\hat\lambda_d t, \dots, \sin\hat\lambda_d t)",
)
def seg_rotation_speeds() -> Correction:
    return Correction(_seg_solution(UNEQUAL_A, last_turn_only=True), _seg_solution(UNEQUAL_A))


@claim(
    "Theorem 5.2",
    "On quadratic and bilinear games, SHGD's SDE decays straight to 0 with this covariance.",
    r"\mathbb{E}Z_t = \tilde E(t)z, \quad \operatorname{Cov}_{ii} = "
    r"\frac{\eta\sigma_i^2}{2}(1 - e^{-2(a_i^2 + \lambda_i^2)t})",
    "higher_dimension",
)
def shgd_quadratic_solution() -> Evidence:
    return all_of([_shgd_solution(UNEQUAL_A), _shgd_solution(0 * UNEQUAL_A)])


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
