"""When the noise v is bounded or scales with H, and what follows (Section 4, Appendix F)."""

import numpy as np
from scipy.integrate import solve_ivp

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._problem.experiment import Series
from ..._problem.games import Array
from ..._problem.noise import Minibatch
from .cases import INDEPENDENT_SHGD, experiment_on, formula_game, quadratic, sde_at, seg
from .claim import at_most, claim, equal, predicts
from .constants import constants_of, noise_size, variance_over_hamiltonian

_LIMIT = r"(\frac{\eta L_T L_V}{2\mu^2})^{1/(1 - \alpha)}"


def _comparison_bound(alpha: float, start: float) -> float:
    """The proof's bound b at t = 40, from b' = −2b + b^α, capped where it blows up."""

    def slope(t: float, log: Array) -> Array:
        return -2 + np.exp(np.minimum((alpha - 1) * log, 3))

    log = solve_ivp(slope, (0, 40), [np.log(start)], rtol=1e-11).y[0, -1]
    return float(np.exp(min(log, 99)))


@claim(
    "Corollaries F.3 and F.10, for α < 1",
    "If v ≤ L·E[H]^α with α < 1, the stated level bounds E[H] in the end; it is not its limit.",
    r"\limsup \mathbb{E}[H_t] \le " + _LIMIT,
    "hamiltonian_bounds",
    printed=r"\mathbb{E}[H_t] \to " + _LIMIT,
)
def power_law_floor() -> Correction:
    dynamics, where = quadratic(INDEPENDENT_SHGD, 0, 1), "SHGD on xy, σ = 1, α = 0"
    end = np.array([40.0])
    level = constants_of(dynamics.experiment, dynamics.series).bound(end, corollary=True)[0]
    truth = sde_at(dynamics, end).hamiltonian[0]
    settles = equal(0.25, _comparison_bound(0.5, 1.0), "The bound's limit at α = 1/2", 1e-5)
    return Correction(equal(level, truth, where), all_of([at_most(truth, level, where), settles]))


@claim(
    "Proofs of Corollaries F.3 and F.10, for α > 1",
    "If v ≤ L·E[H]^α with α > 1, the proof's bound b on E[H] vanishes only from a low start.",
    r"b_t \to 0 \text{ if } \eta L_T L_V H_0^{\alpha - 1} < 2\mu^2",
    "hamiltonian_bounds",
    printed=r"b_t \to 0",
)
def power_law_decay() -> Correction:
    starts = np.array([0.5, 1.9, 2.1, 4.0])
    vanishes = [_comparison_bound(2, start) < 1e-20 for start in starts]
    where = "μ = 1, ηL_T·L_V = 1, α = 2, H₀ = 0.5, 1.9, 2.1 and 4"
    return Correction(
        *(predicts(zip(said, vanishes, strict=True), where) for said in (starts > 0, starts < 2))
    )


def _lipschitz(series: Series, factor: float, additive: bool) -> Evidence:
    """f = xy, where β = 1: under additive noise, or as the mean of −3xy and 5xy."""
    experiment, steepest = quadratic(series, 0, 1).experiment, 1.0
    where = "f = xy with additive noise σ = 1"
    if not additive:
        experiment = experiment_on(formula_game("c*x*y", [-3, 5]), Minibatch(1), series)
        steepest, where = 5.0, "f the mean of −3xy and 5xy"
    constant = steepest**4
    if series.name == "seg":
        constant = steepest**2 + np.square(series.parameter).item() * steepest**4
    ratio = variance_over_hamiltonian(experiment, np.array([0.006, -0.008]))
    return at_most(ratio, factor * constant, f"{where}, ‖z‖ = 0.01")


_VANISHING = r" \text{ if } F_\gamma(z^*) = 0 \text{ for every } \gamma"
_SEG_CONSTANT = r"\beta^2(\kappa_1^2 + \rho^2\kappa_2^2)\mathbb{E}[H_t]"


@claim(
    "Corollary F.4 and the box on SHGD's assumptions",
    "Lipschitz gradients and an error bound make SHGD's noise scale with H, if it vanishes at z*.",
    r"v_t \le 8L^2\beta^2\mathbb{E}[H_t]" + _VANISHING,
    "figure_7",
    printed=r"v_t \le 8L^2\beta^2\mathbb{E}[H_t]",
)
def shgd_lipschitz_noise() -> Correction:
    return Correction(*(_lipschitz(INDEPENDENT_SHGD, 8, additive) for additive in (True, False)))


@claim(
    "Corollary F.11",
    "SEG's noise likewise scales with H only if it vanishes at z*.",
    r"v_t \le 16" + _SEG_CONSTANT + _VANISHING,
    "figure_7",
    printed=r"v_t \le 16" + _SEG_CONSTANT,
)
def seg_lipschitz_noise() -> Correction:
    return Correction(
        *(_lipschitz(seg(0.1, "independent"), 16, additive) for additive in (True, False))
    )


@claim(
    "Section 4.2, box on SEG's assumptions, item 2",
    "Even then, the main text's bound on SEG's noise needs a factor, such as the appendix's 16.",
    r"v_t \le 16" + _SEG_CONSTANT + _VANISHING,
    "figure_7",
    printed=r"v_t \le " + _SEG_CONSTANT,
)
def seg_lipschitz_factor() -> Correction:
    return Correction(*(_lipschitz(seg(0.1, "independent"), factor, False) for factor in (1, 16)))


@claim(
    "Section 4.2, box on SEG's assumptions, item 3",
    "Bounded variances bound SEG's noise, with a cross term, since its two parts share a sample.",
    r"v_t \le (\sigma_1 + |\rho|\sigma_2)^2",
    "hamiltonian_bounds",
    printed=r"v_t \le \sigma_1^2 + \rho^2\sigma_2^2",
)
def seg_bounded_noise() -> Correction:
    formula = "sqrt(1 + x^2) - sqrt(1 + y^2) + c*(cos(3*x)/27 - cos(x))/10"
    game = formula_game(formula, [-1, 1])
    # Only x is noisy, and beyond this range its variances repeat.
    z = np.outer([1, 0], np.linspace(-60, 60, 24_001))
    rows = [game.on_rows(np.array([row])) for row in range(2)]
    fields = [row.field(z) for row in rows]
    bent = [row.jacobian(z, field) for row in rows for field in fields]
    first, second = (np.sqrt(np.var(terms, axis=0).sum(axis=0).max()) for terms in (fields, bent))
    noise = noise_size(experiment_on(game, Minibatch(1), seg(1, "independent")), np.array([8.5, 0]))
    where = f"f = {formula}, c = ±1, ρ = 1, at (8.5, 0)"
    return Correction(
        *(at_most(noise, bound, where) for bound in (first**2 + second**2, (first + second) ** 2))
    )
