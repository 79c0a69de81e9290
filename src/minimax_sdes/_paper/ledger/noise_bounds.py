"""When the noise v is bounded or scales with H, and what follows (Section 4, Appendix F)."""

import numpy as np
from scipy.integrate import solve_ivp

from ..._checks.verdicts import Evidence, all_of
from ..._problem.experiment import Series
from ..._problem.games import Array
from .cases import ETA, INDEPENDENT_SHGD, finite_sum, quadratic, seg
from .claim import Misprint, around, at_most, claim, equal, predicts
from .constants import constants_of, variance_over_hamiltonian

_LEVEL = r"(\frac{\eta L_T L_V}{2\mu^2})^{1/(1 - \alpha)}"
_LATE = np.array([40.0])
_VANISHED = 1e-20
"""By t = 40, the rate 2μ² = 2 brings a factor 1e-35, while any floor here is above 1e-3."""


@claim(
    "Corollaries F.3 and F.10, for α < 1",
    "If v ≤ L·E[H]^α with α < 1, the stated level bounds E[H] in the end, as the proof shows.",
    r"\limsup \mathbb{E}[H_t] \le " + _LEVEL,
    "hamiltonian_bounds",
    printed=Misprint("bound_for_limit", r"\mathbb{E}[H_t] \to " + _LEVEL, {"is_limit": True}),
    near_misses=[{"divisor": 4.1}],
)
def power_law_floor(is_limit: bool = False, divisor: float = 2) -> Evidence:
    case = quadratic(INDEPENDENT_SHGD, 0, 1)
    constants, floor = constants_of(case.setup, case.series), case.sde_at(_LATE).hamiltonian[0]
    parts = []
    for alpha in (0, 0.5):
        # v is constant and E[H] falls to its floor, so this is the least L_V that will do.
        least = constants.variance / floor**alpha
        level = (ETA * constants.curvature * least / divisor / constants.rate) ** (1 / (1 - alpha))
        where = f"SHGD on xy, σ = 1, α = {alpha:g}"
        parts.append(equal(level, floor, where) if is_limit else at_most(floor, level, where))
    return all_of(parts)


def _vanishes_under_most_noise(start: float) -> bool:
    """Lemma F.1 on xy, where μ = L_T = 1, with ηv = E[H]² at all times."""

    def slope(t: float, log: Array) -> Array:
        return -2 + np.exp(np.minimum(log, 3)) / 2  # Capped well past where it blows up.

    log = solve_ivp(slope, (0, _LATE[0]), [np.log(start)], rtol=1e-9, atol=1e-9).y[0, -1]
    return bool(log < np.log(_VANISHED))


@claim(
    "Corollaries F.3 and F.10, for α > 1",
    "If v ≤ L·E[H]^α with α > 1, then E[H] is sure to vanish only from a low start.",
    r"\mathbb{E}[H_t] \to 0 \text{ if } \eta L_T L_V H_0^{\alpha - 1} < 4\mu^2",
    "hamiltonian_bounds",
    printed=Misprint("low_start", r"\mathbb{E}[H_t] \to 0", {"edge": np.inf}),
    near_misses=[{"edge": 4.1}, {"edge": 3.9}],
)
def power_law_decay(edge: float = 4) -> Evidence:
    case = quadratic(INDEPENDENT_SHGD, 0, 1)
    constants, floor = constants_of(case.setup, case.series), case.sde_at(_LATE).hamiltonian[0]
    least = constants.variance / floor**2  # The least L_V for α = 2, as E[H] stays above its floor.
    said = ETA * constants.curvature * least * constants.start < edge * constants.rate
    where = (
        f"SHGD on xy with σ = 1 has v = 1 ≤ {least:,.0f}·E[H]² at all times, and E[H] goes from "
        f"{constants.start:g} to {floor:.2g}"
    )
    at_the_edge = ((start < edge, _vanishes_under_most_noise(start)) for start in around(4))
    return all_of(
        [
            predicts([(said, floor < _VANISHED)], where),
            predicts(at_the_edge, "With ηv = E[H]², from just below and above H₀ = 4"),
        ]
    )


_RHO = 0.1
_TERMS = [-1, 1.02]
"""Their mean is small, so the variance nearly reaches the mean square that the proofs bound."""


def _lipschitz(series: Series, factor: float, vanishes: bool) -> Evidence:
    """f = c·xy. With additive noise, c is 1; otherwise it is drawn from `_TERMS`."""
    if vanishes:
        case, steepest, beta = finite_sum(series, "c*x*y", _TERMS), max(_TERMS), 1 / np.mean(_TERMS)
        where = f"f the mean of −xy and {steepest}xy"
    else:
        case, steepest, beta = quadratic(series, 0, 1), 1.0, 1.0
        where = "f = xy with additive noise σ = 1"
    squares = steepest**2 + _RHO**2 * steepest**4 if series.name == "seg" else steepest**4
    ratio = variance_over_hamiltonian(case, np.array([0.006, -0.008]))
    return at_most(ratio, factor * beta**2 * squares, f"{where}, ‖z‖ = 0.01")


_VANISHING = r" \text{ if } F_\gamma(z^*) = 0 \text{ for every } \gamma"
_SHGD_BOUND = r"v_t \le 8L^2\beta^2\mathbb{E}[H_t]"
_SEG_CONSTANT = r"\beta^2(\kappa_1^2 + \rho^2\kappa_2^2)\mathbb{E}[H_t]"
_SEG_BOUND = r"v_t \le 16" + _SEG_CONSTANT


@claim(
    "Corollary F.4 and the box on SHGD's assumptions",
    "Lipschitz gradients and an error bound make SHGD's noise scale with H, if it vanishes at z*.",
    _SHGD_BOUND + _VANISHING,
    "figure_7",
    printed=Misprint("noise_at_the_solution", _SHGD_BOUND, {"vanishes": False}),
    near_misses=[{"factor": 1}, {"factor": 1.9}],  # The least true factor is 2.
)
def shgd_lipschitz_noise(factor: float = 8, vanishes: bool = True) -> Evidence:
    return _lipschitz(INDEPENDENT_SHGD, factor, vanishes)


@claim(
    "Corollary F.11",
    "SEG's noise likewise scales with H, if it vanishes at z*.",
    _SEG_BOUND + _VANISHING,
    "figure_7",
    printed=Misprint("noise_at_the_solution", _SEG_BOUND, {"vanishes": False}),
    near_misses=[{"factor": 1.5}, {"factor": 1.9}],
)
def seg_lipschitz_noise(factor: float = 16, vanishes: bool = True) -> Evidence:
    return _lipschitz(seg(_RHO, "independent"), factor, vanishes)


@claim(
    "Section 4.2, box on SEG's assumptions, item 2",
    "Even then, the main text's bound on SEG's noise needs a factor, such as the appendix's 16.",
    _SEG_BOUND + _VANISHING,
    "figure_7",
    printed=Misprint("lipschitz_factor", r"v_t \le " + _SEG_CONSTANT, {"factor": 1}),
    near_misses=[{"factor": 1.9}],
)
def seg_lipschitz_factor(factor: float = 16) -> Evidence:
    return _lipschitz(seg(_RHO, "independent"), factor, vanishes=True)


@claim(
    "Section 4.2, box on SEG's assumptions, item 3",
    "Bounded variances bound SEG's noise, with a cross term, since its two parts share a sample.",
    r"v_t \le \sigma_1^2 + 2|\rho|\sigma_1\sigma_2 + \rho^2\sigma_2^2",
    "hamiltonian_bounds",
    printed=Misprint("cross_term", r"v_t \le \sigma_1^2 + \rho^2\sigma_2^2", {"cross": 0}),
    near_misses=[{"cross": 0.7}, {"cross": 1.9}],
)
def seg_bounded_noise(cross: float = 2) -> Evidence:
    # Only x is noisy: F = 100 + c·h and ∇F = c·h′, with h = 1 + sin(x)/100 and c = ±1. At x = π
    # both parts are near their largest, and pull the same way.
    formula, x = "100*x + c*(x - cos(x)/100) - y^2/2", np.linspace(0, 2 * np.pi, 1001)
    h, slope = 1 + np.sin(x) / 100, np.cos(x) / 100
    first, second = h.max(), np.max(np.abs(slope) * np.hypot(100, h))
    case = finite_sum(seg(1, "independent"), formula, [-1, 1])
    noise = np.trace(case.noise(np.array([np.pi, 0])))
    where = f"f = {formula}, c = ±1, independent samples, ρ = 1, at (π, 0)"
    return at_most(noise, first**2 + cross * first * second + second**2, where)
