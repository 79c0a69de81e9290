"""Schedulers on bilinear games (Propositions 4.5 and 4.10)."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.special import expi

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._problem.experiment import Series
from ..._theory.closed_forms import closed_form
from .cases import ETA, SHGD, TIMES, quadratic, sde_at, seg
from .claim import claim, equal, predicts

_VANISHES = r"\mathbb{E}\|Z_t\|^2 \to 0 \iff "


def _integral_formula(all_series: Iterable[Series], where: str) -> Evidence:
    stated, solved = [], []
    for series in all_series:
        dynamics = quadratic(series, 0, np.array([1.0, 2.0]), np.array([3.0, 1.0]), start=0.1)
        paper = closed_form(dynamics.experiment, series, TIMES)
        assert paper is not None
        solved.append(sde_at(dynamics).sq_norm)
        stated.append(paper.sq_norm)
    return equal(np.divide(stated, solved), 1.0, f"λ = (1, 2), σ = (3, 1), {where}")


@claim(
    "Proposition 4.5 and Corollary F.6",
    "SHGD's norm under a scheduler is given by an integral.",
    r"\frac{\mathbb{E}\|Z_t\|^2}{2} = \sum_i e^{-2\lambda_i^2\int_0^t\eta_s "
    r"ds}(\frac{\|Z_0^i\|^2}{2}"
    r" + \eta\sigma_i^2\lambda_i^2\int_0^t e^{2\lambda_i^2\int_0^s\eta_r dr}\eta_s^2 ds)",
    "figure_3",
)
def shgd_scheduled_norm() -> Evidence:
    return _integral_formula(
        (replace(SHGD, decay=decay) for decay in (0.3, 0.5, 1, 2)), "decays 0.3 to 2"
    )


@claim(
    "Proposition 4.10 and Corollary F.13",
    "SEG's norm under schedulers of η and ρ is given by an integral.",
    r"\frac{\mathbb{E}\|Z_t\|^2}{2} = \sum_i e^{-R_t}(\frac{\|Z_0^i\|^2}{2} "
    r"+ \eta\sigma_i^2\int_0^t e^{R_s}"
    r"\eta_s^2(1 + \lambda_i^2\rho^2\rho_s^2) ds), \quad R_t = "
    r"2\lambda_i^2\rho\int_0^t\eta_s\rho_s ds",
    "figure_3",
)
def seg_scheduled_norm() -> Evidence:
    decays = ((0.5, 0), (1, 0), (0.5, 0.25), (0, 0.5), (2, 1))
    return _integral_formula((seg(0.7, "same", *pair) for pair in decays), "five pairs of decays")


def _shgd_example(decay: float, stated: float, lam: float = 2.0) -> Evidence:
    dynamics = quadratic(replace(SHGD, decay=decay), 0, lam, start=0.1)
    truth = sde_at(dynamics, np.array([3.0])).sq_norm[0] / 2
    return equal(stated, truth, f"Decay {decay:g}, λ = {lam:.3g}, σ = 1, z₀ = (0.1, 0.1), t = 3")


@claim(
    "Proof of Corollary F.6, examples 1 to 3",
    "The integral has the stated values at decays 1 and 1/2.",
    r"e^{-4\lambda^2\sqrt{t+1}}(\frac{\|Z_0\|^2}{2}e^{4\lambda^2} + 2\eta\sigma^2\lambda^2"
    r"(\operatorname{Ei}(4\lambda^2\sqrt{t+1}) - \operatorname{Ei}(4\lambda^2)))",
    "figure_5",
)
def shgd_scheduler_examples() -> Evidence:
    start, s, c = 0.01, 4.0, 4.0  # ‖z₀‖²/2, t + 1 and λ².
    harmonic = (
        s ** (-2 * c - 1) * (start * (2 * c - 1) * s + ETA * c * (s ** (2 * c) - s)) / (2 * c - 1)
    )
    resonant = (start + ETA / 2 * np.log(s)) / s
    integral = expi(4 * c * np.sqrt(s)) - expi(4 * c)
    root = np.exp(-4 * c * np.sqrt(s)) * (start * np.exp(4 * c) + 2 * ETA * c * integral)
    return all_of(
        [_shgd_example(1, harmonic), _shgd_example(1, resonant, 0.5**0.5), _shgd_example(0.5, root)]
    )


def _bracket(sign: str) -> str:
    return (
        r"\frac{\|Z_0\|^2}{2}E - \frac{\eta\sigma^2}{8\lambda^4}((4\lambda^4 + 4\lambda^2 + 2)E "
        rf"{sign} \frac{{4\lambda^4 + 4\lambda^2 s + 2s^2}}{{s^2}}), \quad "
        rf"s = t + 1,\; E = e^{{-2\lambda^2 t/s}}"
    )


@claim(
    "Proof of Corollary F.6, example 4",
    "At decay 2, the second term in the bracket is subtracted.",
    _bracket("-"),
    "figure_3",
    printed=_bracket("+"),
)
def shgd_decay_two() -> Correction:
    s, c = 4.0, 4.0
    kept = np.exp(-2 * c * (s - 1) / s)
    first, second = (4 * c**2 + 4 * c + 2) * kept, (4 * c**2 + 4 * c * s + 2 * s**2) / s**2
    return Correction(
        *(
            _shgd_example(2, 0.01 * kept - ETA / (8 * c**2) * (first + sign * second))
            for sign in (1, -1)
        )
    )


def _vanishes(series: Series) -> bool:
    """In the cases tried, the norm falls at least as t^(−1/4), or else all but stops."""
    paper = closed_form(quadratic(series, 0, 1).experiment, series, np.array([1e6, 1e12]))
    assert paper is not None
    return bool(paper.sq_norm[1] < paper.sq_norm[0] / 2)


@claim(
    "Proposition 4.5, the condition",
    "Among powers of 1 + t, SHGD converges just when the steps shrink but their sum diverges.",
    _VANISHES + r"\int_0^\infty\eta_s ds = \infty \text{ and } \eta_t \to 0",
    "figure_3",
)
def shgd_scheduler_condition() -> Evidence:
    cases = (
        (0 < decay <= 1, _vanishes(replace(SHGD, decay=decay)))
        for decay in (0, 0.25, 0.5, 1, 1.5, 2)
    )
    return predicts(cases, "λ = 1, decays from 0 to 2, followed to t = 1e12")


@claim(
    "Proposition 4.10, the condition",
    "Among powers of 1 + t for η and ρ, SEG converges just under these three conditions.",
    _VANISHES + r"\int_0^\infty\eta_s\rho_s ds = \infty,\; \eta_t\rho_t \to "
    r"0 \text{ and } \eta_t/\rho_t \to 0",
    "figure_3",
)
def seg_scheduler_condition() -> Evidence:
    decays = [(p, r) for p in (0, 0.25, 0.5, 1, 2) for r in (-0.25, 0, 0.5)] + [
        (0.5, 0.25),
        (0.25, 0.25),
    ]
    cases = ((0 < p + r <= 1 and p > r, _vanishes(seg(1, "same", p, r))) for p, r in decays)
    return predicts(
        cases, "λ = 1, decays of η from 0 to 2 and of ρ from −0.25 to 0.5, followed to t = 1e12"
    )


@claim(
    "Proposition 4.5, for any scheduler",
    "The steps must tend to 0 only if they have a limit at all: rare, brief spikes do no harm.",
    r"\mathbb{E}\|Z_t\|^2 \to 0 \text{ and } \lim\eta_t \text{ exists} \Rightarrow \eta_t \to 0",
    "figure_3",
    printed=r"\mathbb{E}\|Z_t\|^2 \to 0 \Rightarrow \eta_t \to 0",
)
def scheduler_limit_is_needed() -> Correction:
    def vanishes(level: float, spike: float) -> bool:
        # SHGD on xy, exactly, with ηₜ = level + 1/√n on [n − 1, n), but `spike` for the last 1/n².
        norm, peaks = 2.0, []
        for n in range(1, 10_001):
            for step, length in (
                (level + n**-0.5, 1 - n**-2.0),
                (spike or level + n**-0.5, n**-2.0),
            ):
                norm += (ETA * step - norm) * -np.expm1(-2 * step * length)
            peaks.append(norm)
        return peaks[-1] < peaks[99] / 2

    where = "SHGD on xy, ηₜ = 1/√n on [n − 1, n) but 1 for the last 1/n² of it, to t = 10,000"
    limits = predicts(
        ((level == 0, vanishes(level, 0)) for level in (0, 0.2, 1)), "ηₜ tending to 0, 0.2 and 1"
    )
    return Correction(predicts([(False, vanishes(0, 1))], where), limits)
