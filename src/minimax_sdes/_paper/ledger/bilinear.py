"""Bilinear games under additive and multiplicative noise (Section 4, Appendices D and F)."""

import itertools

import numpy as np

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._problem.experiment import Series
from ..._problem.games import Array
from ..._theory.coefficients import covariance
from .cases import (
    ETA,
    INDEPENDENT_SHGD,
    MINIMIZER,
    SGDA,
    SHGD,
    TIMES,
    quadratic,
    quietest_rho,
    rate,
    sde_at,
    seg,
    settled_variance,
    stability,
)
from .claim import claim, equal, predicts

_LAMBDA, _SIGMA = np.array([1.0, 3.0, 0.5]), np.array([0.5, 1.0, 0.8])
_WHERE = "λ = (1, 3, 0.5), σ = (0.5, 1, 0.8)"
_T = TIMES[:, None]
_NORM = r"\frac{\mathbb{E}\|Z_t\|^2}{2} = \sum_i \frac{\|Z^i_0\|^2}{2}"


def _half_norm(series: Series, stated_by_pair: Array, multiplicative: bool = False) -> Evidence:
    """Each pair starts at (1, 1), where half its squared norm is 1."""
    truth = sde_at(quadratic(series, 0, _LAMBDA, _SIGMA, multiplicative=multiplicative)).sq_norm / 2
    return equal(
        stated_by_pair.sum(axis=1),
        truth,
        _WHERE + (f", ρ = {series.parameter:g}" * (series.name == "seg")),
    )


@claim(
    "Proposition 4.4 and Corollary F.5",
    "Under additive noise, SHGD falls exponentially to a floor. Curvature "
    "sets the floor of H, but not that of ‖z‖².",
    _NORM + r"e^{-2\lambda_i^2 t} + \frac{\eta\sigma_i^2}{2}(1 - e^{-2\lambda_i^2 t})",
    "figure_3",
)
def shgd_additive_norm() -> Evidence:
    kept = np.exp(-2 * _LAMBDA**2 * _T)
    return _half_norm(SHGD, kept + ETA * _SIGMA**2 / 2 * (1 - kept))


def _seg_additive(rho: float, rho_in_floor: float) -> Evidence:
    floor = ETA * _SIGMA**2 * (1 + rho**2 * _LAMBDA**2) / (2 * rho * _LAMBDA**2)
    exponent = -2 * _LAMBDA**2 * _T
    return _half_norm(seg(rho), np.exp(rho * exponent) - floor * np.expm1(rho_in_floor * exponent))


@claim(
    "Proposition 4.9 and Corollary F.12",
    "Under additive noise, SEG falls exponentially to a floor that depends on ρ and λ.",
    _NORM
    + r"e^{-2\rho\lambda_i^2 t} + \eta\sigma_i^2\frac{1 + \rho^2\lambda_i^2}{2\rho\lambda_i^2}"
    r"(1 - e^{-2\rho\lambda_i^2 t})",
    "figure_3",
)
def seg_additive_norm() -> Evidence:
    return all_of(_seg_additive(rho, rho) for rho in (0.3, 2))


@claim(
    "Proof of Corollary F.12",
    "SEG approaches its floor at the rate 2ρλ², as Proposition 4.9 states.",
    r"1 - e^{-2\rho\lambda_i^2 t}",
    "figure_5",
    printed=r"1 - e^{-2\lambda_i^2 t}",
)
def seg_floor_rate() -> Correction:
    return Correction(_seg_additive(2, 1), _seg_additive(2, 2))


def _shgd_rate(inner: Array, eta: float = ETA) -> Array:
    return 2 * _LAMBDA**2 - eta * _SIGMA**2 * (2 * inner**2 + _SIGMA**2)


def _seg_rate(rho: float, inner: Array, power: int = 2, eta: float = ETA) -> Array:
    return 2 * rho * _LAMBDA**2 - eta * _SIGMA**2 * (1 + rho**power * (2 * inner**2 + _SIGMA**2))


def _shgd_exponent(index: str) -> str:
    return rf"2\lambda_i^2 - \eta\sigma_i^2(2\lambda_{index}^2 + \sigma_i^2)"


def _seg_exponent(index: str, power: str = "^2") -> str:
    return rf"2\rho\lambda_i^2 - \eta\sigma_i^2(1 + \rho{power}(2\lambda_{index}^2 + \sigma_i^2))"


_READINGS = (_LAMBDA[:1], _LAMBDA)  # λ₁ as printed, and λᵢ.


@claim(
    "Proposition 4.3 and Corollary F.7",
    "Under multiplicative noise, SHGD's norm falls exponentially. The corollary has λ₁ for λᵢ.",
    _NORM + f"e^{{-({_shgd_exponent('i')})t}}",
    "figure_7",
    printed=_NORM + f"e^{{-({_shgd_exponent('1')})t}}",
)
def shgd_multiplicative_norm() -> Correction:
    return Correction(
        *(
            _half_norm(INDEPENDENT_SHGD, np.exp(-_shgd_rate(inner) * _T), True)
            for inner in _READINGS
        )
    )


@claim(
    "Proposition 4.8 and Corollary F.14",
    "Under multiplicative noise, SEG's norm falls exponentially. The corollary has λ₁ for λᵢ.",
    _NORM + f"e^{{-({_seg_exponent('i')})t}}",
    "figure_7",
    printed=_NORM + f"e^{{-({_seg_exponent('1')})t}}",
)
def seg_multiplicative_norm() -> Correction:
    series = seg(0.5, "independent")
    return Correction(
        *(_half_norm(series, np.exp(-_seg_rate(0.5, inner) * _T), True) for inner in _READINGS)
    )


@claim(
    "Proof of Corollary F.14",
    "The noise that SEG's extra step adds grows with ρ², as the corollary states.",
    _seg_exponent("i"),
    "figure_7",
    printed=_seg_exponent("i", ""),
)
def seg_multiplicative_rho_power() -> Correction:
    series = seg(0.5, "independent")
    return Correction(
        *(
            _half_norm(series, np.exp(-_seg_rate(0.5, _LAMBDA, power) * _T), True)
            for power in (1, 2)
        )
    )


def _x_noise(last: str) -> str:
    return rf"\sigma^2((y + \rho\lambda x)^2 + \rho^2{last})"


@claim(
    "Proof of Corollary F.14, the matrix D",
    "In SEG's noise on x, the last term goes with x², and has no further σ².",
    _x_noise(r"(\lambda^2 + \sigma^2)x^2"),
    "figure_7",
    printed=_x_noise(r"\sigma^2(\lambda^2 + \sigma^2)y^2"),
)
def seg_multiplicative_diffusion() -> Correction:
    (x, y), rho, lam, sigma = (0.7, -0.4), 0.5, 2, 0.8
    dynamics = quadratic(seg(rho, "independent"), 0, lam, sigma, multiplicative=True)
    truth = covariance(dynamics.experiment, dynamics.series, np.array([x, y]))[0, 0] / ETA

    def tried(last: float) -> Evidence:
        stated = sigma**2 * ((y + rho * lam * x) ** 2 + rho**2 * (lam**2 + sigma**2) * last)
        return equal(stated, truth, "z = (0.7, −0.4), ρ = 0.5, λ = 2, σ = 0.8")

    return Correction(tried(sigma**2 * y**2), tried(x**2))


def _converges(series: Series, eta: float) -> bool:
    return rate(series, 0, _LAMBDA, sigma=_SIGMA, eta=eta, multiplicative=True) > 0


_AROUND = np.array([0.5, 0.99, 1.01, 2.0])


@claim(
    "Proposition 4.3, the threshold",
    "Under multiplicative noise SHGD converges only below a threshold of η, with λᵢ for λ₁.",
    _shgd_exponent("i") + r" > 0 \text{ for all } i",
    "figure_7",
    printed=_shgd_exponent("1") + r" > 0 \text{ for all } i",
)
def shgd_multiplicative_threshold() -> Correction:
    def tried(inner: Array) -> Evidence:
        threshold = np.min(2 * _LAMBDA**2 / (2 * _LAMBDA**2 - _shgd_rate(inner, 1.0)))
        cases = (
            (eta < threshold, _converges(INDEPENDENT_SHGD, eta)) for eta in threshold * _AROUND
        )
        return predicts(cases, f"{_WHERE}, η at 0.5, 0.99, 1.01 and 2 times {threshold:.4f}")

    return Correction(*map(tried, _READINGS))


@claim(
    "Proposition 4.8, the threshold",
    "Under multiplicative noise SEG converges just when this rate "
    "is positive, so ρ can be too large.",
    _seg_exponent("i") + r" > 0 \text{ for all } i",
    "figure_7",
)
def seg_multiplicative_threshold() -> Evidence:
    cases = []
    for rho in (0.05, 1.0, 20.0):
        threshold = np.min(
            2 * rho * _LAMBDA**2 / (2 * rho * _LAMBDA**2 - _seg_rate(rho, _LAMBDA, eta=1.0))
        )
        cases += [
            (eta < threshold, _converges(seg(rho, "independent"), eta))
            for eta in threshold * _AROUND
        ]
    return predicts(
        cases, f"{_WHERE}, ρ = 0.05, 1 and 20, η at 0.5, 0.99, 1.01 and 2 times the threshold"
    )


@claim(
    "Section 4.2, concluding box, item 4",
    "On a bilinear game a larger ρ is faster, and beyond 1/λ it raises the noise floor.",
    r"\text{rate} = \rho\lambda^2, \quad \text{floor} \propto \frac{1 "
    r"+ \rho^2\lambda^2}{\rho\lambda^2}",
    "figure_5",
)
def bilinear_trade_off() -> Evidence:
    cases = []
    for low, high in itertools.pairwise([0.05, 0.2, 0.5, 1, 4]):
        cases.append((True, rate(seg(high), 0, 2) > rate(seg(low), 0, 2)))
        cases.append(
            (low >= 0.5, settled_variance(seg(high), 0, 2) > settled_variance(seg(low), 0, 2))
        )
    return predicts(cases, "λ = 2, ρ from 0.05 to 4")


@claim(
    "Theorem D.1, item 3",
    "SGDA does not converge on a bilinear game: its variance grows without bound.",
    r"\operatorname{Var} X_t = \eta\sigma^2 t",
    "figure_2",
)
def sgda_bilinear_divergence() -> Evidence:
    times = np.array([1.0, 100.0, 10_000.0])
    return equal(
        ETA * times, sde_at(quadratic(SGDA, 0, 2), times).variance[:, 0], "λ = 2, t up to 10,000"
    )


@claim(
    "Lemma D.2",
    "SEG's variance on a bilinear game is least at ρ = 1/λ, and its trace at a root mean square.",
    r"B_{ii}(1/\lambda_i) = 1/\lambda_i, \quad \rho^* = \sqrt{\frac{1}{d}\sum_i \lambda_i^{-2}}",
    "figure_8",
)
def bilinear_least_variance() -> Evidence:
    parts = [equal(0.5, settled_variance(seg(0.5), 0, 2), "The least value at λ = 2")]
    for lam in (np.array([2.0]), _LAMBDA):
        where = f"The minimizer at λ = {lam.tolist()}"
        parts.append(equal(np.sqrt(np.mean(lam**-2)), quietest_rho(0, lam), where, MINIMIZER))
    return all_of(parts)


@claim(
    "Appendix D.2, SEG against SHGD at ρ = 1",
    "At ρ = 1 the two fall equally fast, and SEG's excess variance goes as 1/λ², not 1/λ.",
    r"\eta\sigma^2(\frac{1}{2} + \frac{1}{2\lambda^2})",
    "figure_3",
    printed=r"\eta\sigma^2(\frac{1}{2} + \frac{1}{2\lambda})",
)
def bilinear_equal_speed() -> Correction:
    variance, where = settled_variance(seg(1), 0, 2), "λ = 2, in units of ησ²"
    speed = equal(rate(SHGD, 0, 2), rate(seg(1), 0, 2), "The rate")
    return Correction(
        equal(1 / 2 + 1 / 4, variance, where),
        all_of([equal(1 / 2 + 1 / 8, variance, where), speed]),
    )


@claim(
    "Appendix D.2, SEG against SHGD at ρ = 1/λ",
    "SEG's least variance is below SHGD's just when λ > 2.",
    r"\frac{\eta\sigma^2}{\lambda} < \frac{\eta\sigma^2}{2} \iff \lambda > 2",
    "figure_5",
    printed=r"\frac{\eta\sigma^2}{2\lambda} < \frac{\eta\sigma^2}{2} \iff \lambda > 1",
)
def bilinear_least_variance_against_shgd() -> Correction:
    lams = (0.5, 1.5, 1.99, 2.01, 4.0)
    least = {lam: settled_variance(seg(1 / lam), 0, lam) for lam in lams}

    def tried(edge: float) -> Evidence:
        cases = ((lam > edge, least[lam] < settled_variance(SHGD, 0, lam)) for lam in lams)
        value = equal(edge / (2 * 1.5), least[1.5], "λ = 1.5, in units of ησ²")
        return all_of([value, predicts(cases, "λ from 0.5 to 4")])

    return Correction(tried(1), tried(2))


@claim(
    "Caption of Figure 2",
    "On xy, SEG's field converges for every ρ > 0. It is the optimizer's steps that can diverge.",
    r"\text{the optimizer diverges} \iff (1 - \eta\rho)^2 + \eta^2 > 1",
    "figure_2",
    printed=r"-F + \rho\nabla F F \text{ diverges for large } \rho",
)
def large_rho_field() -> Correction:
    printed = ((True, rate(seg(rho), 0, 1) < 0) for rho in (10, 100, 1000))
    cases = []
    for rho in (0.004, 0.006, 10, 199, 201, 1000):
        truth = stability(quadratic(seg(rho), 0, 1))
        cases += [
            (False, truth.rate("sde") < 0),
            ((1 - ETA * rho) ** 2 + ETA**2 > 1, truth.rate("algorithm") < 0),
        ]
    return Correction(
        predicts(printed, "The field at ρ = 10, 100 and 1,000"),
        predicts(cases, "η = 0.01, ρ from 0.004 to 1,000"),
    )
