"""The expected Hamiltonian's equation, and the general bounds on it (Section 4, Appendix F)."""

from dataclasses import replace

import numpy as np
import sympy

from ..._checks.fit import quantile, run_values
from ..._checks.verdicts import Correction, Evidence, all_of, undecided
from ..._problem.experiment import Series
from ..._problem.games import DenseGame
from ..._problem.noise import Additive
from ..._theory import coefficients
from ..._theory.dynamics import Dynamics
from ..._theory.law import normal_quadrature
from ..._theory.sampled import sampled_step
from .cases import (
    ETA,
    INDEPENDENT_SHGD,
    SHGD,
    TIMES,
    experiment_on,
    formula_game,
    quadratic,
    sde_at,
    seg,
)
from .claim import Simulated, at_most, claim, equal, of_order
from .constants import constants_of, hamiltonian, variance_over_hamiltonian

_NOTEBOOK = "hamiltonian_bounds"
_A, _LAMBDA, _SIGMA = np.array([0.5, 1.5]), np.array([1.0, 2.0]), np.array([0.5, 1.0])
_POINT = np.array([0.7, -0.4])
_ITO = r" + \frac{\eta}{2}\operatorname{tr}\mathbb{E}[\Sigma\nabla^2 H]"


def _equation(series: Series) -> Evidence:
    """Along a quadratic game's exact solution, and at a point of a quartic game."""
    dynamics = quadratic(series, _A, _LAMBDA, _SIGMA, eta=1e-3)
    experiment, jacobian = dynamics.experiment, dynamics.experiment.game.affine_map[:, :-1]
    around = dynamics.continuous("sde", 500 + np.arange(-2, 3))
    assert around.covariance is not None
    second = around.covariance[2] + np.outer(around.mean[2], around.mean[2])
    drift = np.transpose([coefficients.drift(experiment, series, unit) for unit in np.eye(4)])
    diffusion = coefficients.covariance(experiment, series, np.zeros(4))
    stated = np.trace(jacobian.T @ jacobian @ (drift @ second + diffusion / 2))
    # Five points at a spacing of 1e-3 give the slope to (rate × spacing)⁴, below 1e-7.
    slope = np.array([1, -8, 0, 8, -1]) @ around.hamiltonian / 12e-3
    exact = equal(stated, slope, "Quadratic game, t = 0.5", tolerance=1e-7)

    game, z = formula_game("x*y + x^4/4 - y^4/4"), sympy.symbols("x y")
    energy = sum(game.expression.diff(one) ** 2 for one in z) / 2
    gradient, hessian = (
        np.array(matrix.subs(zip(z, _POINT, strict=True)), dtype=float)
        for matrix in (sympy.Matrix([energy]).jacobian(z), sympy.hessian(energy, z))
    )
    experiment = experiment_on(game, Additive(_SIGMA), series, eta=0.1)
    stated = gradient[0] @ coefficients.drift(experiment, series, _POINT)
    stated += np.trace(coefficients.covariance(experiment, series, _POINT) @ hessian) / 2
    points, weights = normal_quadrature(4, 2)
    substeps, residuals = 2 ** np.arange(8, 12), []
    for count in substeps.tolist():
        here = np.tile(_POINT[:, None], len(weights))
        moved = sampled_step(
            replace(experiment, substeps=count), series, "sde", here, 0.0, iter([points])
        )
        change = (hamiltonian(game, moved) - hamiltonian(game, here)) @ weights
        residuals.append(abs(change * count / 0.1 - stated))
    return all_of(
        [exact, of_order(1 / substeps, residuals, 1, "Quartic game: over a time dt, the residual")]
    )


@claim(
    "Lemma F.1 and the box in Section 4.1",
    "Under SHGD's SDE, the drift lowers the expected Hamiltonian and the noise raises it.",
    r"\mathbb{E}[\dot H] = -\mathbb{E}\|\nabla H\|^2" + _ITO,
    _NOTEBOOK,
)
def shgd_hamiltonian_equation() -> Evidence:
    return _equation(SHGD)


@claim(
    "Lemma F.8",
    "The expected Hamiltonian obeys the like equation under SEG's SDE.",
    r"\mathbb{E}[\dot H] = -\mathbb{E}[\nabla H^\top F^{SEG}]" + _ITO,
    _NOTEBOOK,
)
def seg_hamiltonian_equation() -> Evidence:
    return _equation(seg(0.2))


def _theorem(rate: str) -> str:
    return (
        rf"\mathbb{{E}}[H_t] \le e^{{-2{rate} t}}"
        rf"(H_0 + \frac{{\eta L_T}}{{2}}\int_0^t v_s e^{{2{rate} s}} ds)"
    )


def _corollary(rate: str) -> str:
    return (
        rf"\mathbb{{E}}[H_t] \le H_0 e^{{(-2{rate} + \eta L_V L_T) t}} \text{{ or }} "
        rf"H_0 e^{{-2{rate} t}} + (1 - e^{{-2{rate} t}})\frac{{\eta L_V L_T}}{{2{rate}}}"
    )


def _bounded(dynamics: Dynamics, where: str, corollary: bool = False, power: int = 1) -> Evidence:
    constants = constants_of(dynamics.experiment, dynamics.series)
    bound = constants.bound(TIMES, corollary, constants.rate**power)
    return at_most(sde_at(dynamics).hamiltonian, bound, where)


def _scaling(series: Series, power: int = 1) -> Evidence:
    """On 2xy under multiplicative noise, where v/H is the same at every point."""
    dynamics = quadratic(series, 0, 2, multiplicative=True)
    constants = constants_of(quadratic(series, 0, 2).experiment, series)
    scaling = variance_over_hamiltonian(dynamics.experiment, _POINT)
    growth = -2 * constants.rate**power + ETA * scaling * constants.curvature
    bound = constants.start * np.exp(growth * TIMES)
    return at_most(sde_at(dynamics).hamiltonian, bound, "f = 2xy, multiplicative noise")


_UNEQUAL = "Four coordinates with unequal a, λ and σ"
_BILINEAR = "f = 2xy, ρ = 1, σ = 1"


@claim(
    "Theorems 4.1 and F.2",
    "SHGD's general bound holds on a quadratic game.",
    _theorem(r"\mu^2"),
    _NOTEBOOK,
)
def shgd_general_bound() -> Evidence:
    return _bounded(quadratic(INDEPENDENT_SHGD, _A, _LAMBDA, _SIGMA), _UNEQUAL)


@claim(
    "Corollaries 4.2 and F.3",
    "SHGD's bounds hold for noise that scales with H, and for bounded noise.",
    _corollary(r"\mu^2"),
    _NOTEBOOK,
)
def shgd_explicit_bounds() -> Evidence:
    bounded = _bounded(quadratic(INDEPENDENT_SHGD, _A, _LAMBDA, _SIGMA), _UNEQUAL, corollary=True)
    return all_of([_scaling(INDEPENDENT_SHGD), bounded])


@claim(
    "Theorems 4.6 and F.9",
    "SEG's general bound has the rate 2μ, where μ is the least eigenvalue of M and is positive.",
    _theorem(r"\mu_\rho"),
    _NOTEBOOK,
    printed=_theorem(r"\mu_\rho^2"),
)
def seg_general_bound() -> Correction:
    bilinear = quadratic(seg(1, "independent"), 0, 2)
    unequal = _bounded(quadratic(seg(0.2, "independent"), _A, _LAMBDA, _SIGMA), _UNEQUAL)
    return Correction(
        _bounded(bilinear, _BILINEAR, power=2), all_of([_bounded(bilinear, _BILINEAR), unequal])
    )


@claim(
    "Corollaries 4.7 and F.10",
    "SEG's explicit bounds likewise have the rate 2μ, not 2μ².",
    _corollary(r"\mu_\rho"),
    _NOTEBOOK,
    printed=_corollary(r"\mu_\rho^2"),
)
def seg_explicit_bounds() -> Correction:
    series = seg(1, "independent")

    def bounds(power: int) -> Evidence:
        return all_of(
            [_scaling(series, power), _bounded(quadratic(series, 0, 2), _BILINEAR, True, power)]
        )

    return Correction(bounds(2), bounds(1))


@claim(
    "Theorems 4.6 and F.9, the matrix M",
    "In the y block of M, the transpose comes first.",
    r"M_{2,2} = -f_{yy} + \rho(f_{xy}^\top f_{xy} - f_{yy}^2)",
    _NOTEBOOK,
    printed=r"M_{2,2} = -f_{yy} + \rho(f_{xy} f_{xy}^\top - f_{yy}^2)",
)
def seg_bound_matrix() -> Correction:
    coupling, identity = np.array([[1.0, 2.0], [0.0, 1.0]]), np.eye(2)
    game = DenseGame(2, 2, np.block([[identity, coupling], [coupling.T, -identity]]))
    experiment = experiment_on(game, Additive(np.ones(4)), seg(0.5))
    pull = -np.array([coefficients.drift(experiment, seg(0.5), unit) for unit in np.eye(4)])
    where = "f = ‖x‖²/2 + xᵀBy − ‖y‖²/2, B = [[1, 2], [0, 1]], ρ = 0.5"
    blocks = (coupling @ coupling.T, coupling.T @ coupling)
    return Correction(
        *(
            equal(identity + (block - identity) / 2, (pull + pull.T)[2:, 2:] / 2, where)
            for block in blocks
        )
    )


def _nonquadratic(simulated: Simulated, name: str, alpha: float) -> Evidence:
    experiment, moments = simulated
    index = {one.name: index for index, one in enumerate(experiment.series) if "sde" in one.models}[
        name
    ]
    constants = constants_of(experiment, experiment.series[index])
    if constants.rate <= 0:
        return undecided("The game does not meet the theorem's assumptions.")
    bound = constants.bound(moments["time"][1:])
    value, error = (
        run_values(moments, n, (index, "sde"))[1:] / bound
        for n in ("hamiltonian", "hamiltonian_se")
    )
    margin = quantile(alpha, len(bound)) * error
    detail = (
        f"Rate {constants.rate:.3f}, L_T = {constants.curvature:.3f}, "
        f"L_V = {constants.variance:.3f}. "
        f"E[H] reaches {value.max():.4f} times the theorem's bound, "
        f"and {value[-1]:.2f} at the end. "
        "The corollary's bound is higher."
    )
    return Evidence(value.max(), 1.0, detail, (np.max(value - margin), np.max(value + margin)))


@claim(
    "Theorem 4.1 and Corollary 4.2",
    "SHGD's bounds hold on a game that is not quadratic.",
    _theorem(r"\mu^2"),
    _NOTEBOOK,
    sampled=True,
)
def shgd_nonquadratic_bound(simulated: list[Simulated], alpha: float) -> Evidence:
    return _nonquadratic(simulated[0], "shgd", alpha)


@claim(
    "Theorem 4.6 and Corollary 4.7, as corrected",
    "SEG's bounds hold on a game that is not quadratic.",
    _theorem(r"\mu_\rho"),
    _NOTEBOOK,
    sampled=True,
)
def seg_nonquadratic_bound(simulated: list[Simulated], alpha: float) -> Evidence:
    return _nonquadratic(simulated[0], "seg", alpha)
