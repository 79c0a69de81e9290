"""The one-step lemmas and simplified diffusions (Appendix C), with expectations taken exactly."""

import itertools
from collections.abc import Callable

import numpy as np
import sympy

from ..._checks.verdicts import Correction, Evidence, all_of
from ..._methods import METHODS
from ..._problem.experiment import Series
from ..._problem.games import Array
from ..._problem.noise import Additive, Minibatch
from ..._theory.law import normal_quadrature
from ..._theory.sampled import sampled_step
from ..._theory.symbolic import symbolic_oracle
from .cases import INDEPENDENT_SHGD, SGDA, SHGD, experiment_on, formula_game, quadratic, seg
from .claim import claim, equal, of_order

_ETAS = 2.0 ** -np.arange(12, 17)
_POINT = np.array([0.7, -0.4])
_FINITE_SUM = formula_game("c*x*y + sin(x + c) - c^2*sqrt(1 + y^2)", [-0.5, 0.8, 1.5, 2.0])
_NONLINEAR = formula_game("x*y + x^4/4 - x^2*y/2 - y^4/4")
_SIGMA = np.array([0.5, 1.3])


def _row_terms(series: Series) -> tuple[Array, list[Array], list[Array]]:
    """Each equally likely (γ¹, γ²), with F and ∇F of the finite sum at each."""
    rows = np.arange(_FINITE_SUM.rows)
    draws = (
        np.array(list(itertools.product(rows, rows))).T
        if series.is_independent
        else np.array([rows, rows])
    )
    tangents = next(_FINITE_SUM.row_tangents(_POINT))
    fields = tangents[..., -1]
    return draws, [fields[draw] for draw in draws], [tangents[draw, :, :-1] for draw in draws]


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[..., None])[..., 0]


def _covariance(left: Array, right: Array) -> Array:
    return (left - left.mean(axis=0)).T @ (right - right.mean(axis=0)) / len(left)


Coefficients = Callable[[Series], tuple[Array, Array]]


def _sgda_coefficients(series: Series) -> tuple[Array, Array]:
    field = _row_terms(series)[1][0]
    return field.mean(axis=0), _covariance(field, field)


def _seg_coefficients(series: Series, sign: float = -1.0) -> tuple[Array, Array]:
    _, fields, jacobians = _row_terms(series)
    bent = np.asarray(series.parameter) * _times(jacobians[0], fields[1])
    mixed = sign * _covariance(fields[0], bent)
    return (fields[0] - bent).mean(axis=0), _covariance(fields[0], fields[0]) + mixed + mixed.T


def _shgd_coefficients(series: Series) -> tuple[Array, Array]:
    _, fields, jacobians = _row_terms(series)
    gradient = (_times(jacobians[0].mT, fields[1]) + _times(jacobians[1].mT, fields[0])) / 2
    return gradient.mean(axis=0), _covariance(gradient, gradient)


def _lemma(
    optimizer: Callable[[float], Series], coefficients: Coefficients, exact: bool
) -> Evidence:
    """The optimizer's step on a nonlinear finite sum, over every draw, against the lemma."""
    stepped, stated, third = [], [], []
    for eta in _ETAS:
        series = optimizer(eta)
        draws = _row_terms(series)[0]
        z = np.tile(_POINT[:, None], draws.shape[1])
        experiment = experiment_on(_FINITE_SUM, Minibatch(1), series, eta=eta)
        delta = sampled_step(experiment, series, "algorithm", z, 0.0, iter(draws[:, None])) - z
        drift, covariance = coefficients(series)
        stepped.append(
            [*delta.mean(axis=1) / eta, *(delta @ delta.T).flat / np.float64(z.shape[1] * eta**2)]
        )
        stated.append([*-drift, *(np.outer(drift, drift) + covariance).flat])
        third.append(np.abs(np.einsum("in,jn,kn", delta, delta, delta)).max())
    name = series.method.label + (
        f", {series.sampling} sampling" if series.method.draws == 2 else ""
    )
    residual = np.abs(np.subtract(stepped, stated))
    parts = [equal(stated, stepped, f"{name}, first and second moments")]
    if not exact:
        parts = [
            of_order(
                _ETAS,
                residual[:, :2].max(axis=1) * _ETAS,
                2,
                f"{name}: the first moment's residual",
            ),
            of_order(
                _ETAS,
                residual[:, 2:].max(axis=1) * _ETAS**2,
                3,
                f"{name}: the second moment's residual",
            ),
        ]
    return all_of([*parts, of_order(_ETAS, third, 3, "The third moment")])


def _moments(drift: str, covariance: str, exact: bool) -> str:
    first, second = ("", "") if exact else (r" + O(\eta^2)", r" + O(\eta^3)")
    return (
        rf"\mathbb{{E}}\Delta = -\eta {drift}{first}, \quad \mathbb{{E}}\Delta\Delta^\top"
        rf" = \eta^2 ({drift} {{{drift}}}^\top + {covariance}){second}"
    )


@claim(
    "Lemma C.3",
    "An SDE's moments over a time η have the stated expansion, "
    "with the sum over all 2d coordinates.",
    r"\mathbb{E}\Delta_i = b_i\eta + \frac{\eta^2}{2}\sum_{j=1}^{2d} "
    r"b_j \partial_j b_i + O(\eta^3)",
    "weak_order",
    printed=r"\mathbb{E}\Delta_i = b_i\eta + \frac{\eta^2}{2}\sum_{j=1}^{d} "
    r"b_j \partial_j b_i + O(\eta^3)",
)
def sde_one_step() -> Correction:
    slope, etas = -np.array([[2.0, 1.0], [-1.0, 2.0]]), 2.0 ** -np.arange(8, 12)
    b = slope @ _POINT
    moments = [
        quadratic(SGDA, 2, 1, start=_POINT, eta=eta).continuous("sde", np.array([1]))
        for eta in etas
    ]
    means = np.array([one.mean[0] for one in moments]) - _POINT

    def first(terms: int) -> Evidence:
        stated = np.outer(etas, b) + np.outer(etas**2 / 2, slope[:, :terms] @ b[:terms])
        where = "SGDA's SDE at a = 2, λ = 1: the first moment's residual"
        return of_order(etas, np.abs(means - stated).max(axis=1), 3, where)

    squares = means**2 + [one.variance[0] for one in moments]
    second = of_order(
        etas, np.abs(squares - np.outer(etas**2, b**2 + 1)).max(axis=1), 3, "The second moment's"
    )
    return Correction(first(1), all_of([first(2), second]))


@claim(
    "Lemma C.6",
    "SGDA's step has the moments of its SDE.",
    _moments("F", r"\Sigma", True),
    "weak_order",
)
def sgda_one_step() -> Evidence:
    return _lemma(lambda eta: SGDA, _sgda_coefficients, exact=True)


def _seg_lemma(power: float, coefficients: Coefficients, samplings: tuple[str, ...]) -> Evidence:
    return all_of(
        _lemma(lambda eta, sampling=sampling: seg(eta**power, sampling), coefficients, exact=False)  # type: ignore[misc]
        for sampling in samplings
    )


@claim(
    "Lemma C.9",
    "At ρ = √η, SEG's step has the moments of its SDE.",
    _moments(r"F^{SEG}", r"\Sigma^{SEG}", False),
    "weak_order",
)
def seg_one_step() -> Evidence:
    return _seg_lemma(0.5, _seg_coefficients, ("same", "independent"))


@claim(
    "Lemma C.13",
    "At ρ = η, SEG's step has the moments of SGDA's SDE.",
    _moments("F", r"\Sigma", False),
    "weak_order",
)
def small_rho_one_step() -> Evidence:
    return _seg_lemma(1, _sgda_coefficients, ("same", "independent"))


@claim(
    "Lemma C.15",
    "SHGD's step has the moments of its SDE.",
    _moments(r"F^{SHGD}", r"\Sigma^{SHGD}", True),
    "weak_order",
)
def shgd_one_step() -> Evidence:
    return all_of(
        [
            _lemma(lambda eta: SHGD, _shgd_coefficients, True),
            _lemma(lambda eta: INDEPENDENT_SHGD, _shgd_coefficients, True),
        ]
    )


@claim(
    "Appendix C.2, the definition of Σ̄",
    "The mixed covariance enters SEG's diffusion with the sign that the main text gives it.",
    r"\bar\Sigma = \mathbb{E}[(F - F_{\gamma^1})(\bar F_\gamma - \bar F)^\top]",
    "weak_order",
    printed=r"\bar\Sigma = \mathbb{E}[(F - F_{\gamma^1})(\bar F - \bar F_\gamma)^\top]",
)
def seg_mixed_covariance() -> Correction:
    printed = _seg_lemma(0.5, lambda series: _seg_coefficients(series, sign=1.0), ("same",))
    return Correction(printed, _seg_lemma(0.5, _seg_coefficients, ("same",)))


def _covariance_of_g(series: Series) -> Array:
    """Of the optimizer on a quartic game under additive noise, by a quadrature that is exact."""
    points, weights = normal_quadrature(4, 2 + 2 * series.is_independent)
    z = np.tile(_POINT[:, None], len(weights))
    experiment = experiment_on(_NONLINEAR, Additive(_SIGMA), series, eta=1.0)
    moved = sampled_step(
        experiment, series, "algorithm", z, 0.0, iter(points.reshape(-1, 2, len(weights)))
    )
    return np.cov(moved, aweights=weights, ddof=0)


def _diffusion(factor: Array) -> Array:
    return factor @ np.diag(_SIGMA**2) @ factor.T


def _jacobian() -> Array:
    return _NONLINEAR.tangent(_POINT)[:, :-1]


def _seg_diffusion(sampling: str, stated: Callable[[float], Array]) -> Evidence:
    rhos = 2.0 ** -np.arange(7, 11)
    residuals = [np.abs(_covariance_of_g(seg(rho, sampling)) - stated(rho)).max() for rho in rhos]
    return of_order(
        rhos, residuals, 2, "On a quartic game, the residual must be O(ρ²). As ρ is halved it"
    )


@claim(
    "Corollary C.7",
    "Under additive noise SGDA's diffusion is constant.",
    r"\sqrt{\eta\Sigma}\,dW",
    "figure_1",
)
def sgda_diffusion() -> Evidence:
    return equal(_diffusion(np.eye(2)), _covariance_of_g(SGDA), "On a quartic game")


@claim(
    "Corollaries 3.5 and C.10",
    "With one sample, SEG's extra step shapes the noise by the curvature.",
    r"(I - \rho\nabla F)\sqrt{\eta\Sigma}\,dW",
    "figure_1",
)
def seg_same_diffusion() -> Evidence:
    return _seg_diffusion("same", lambda rho: _diffusion(np.eye(2) - rho * _jacobian()))


@claim(
    "Proofs of Corollaries 3.5 and C.10",
    "SEG's diffusion expands with a minus sign, as the corollaries themselves state.",
    r"\Sigma - \rho(\Sigma\nabla F^\top + \nabla F\Sigma)",
    "figure_8",
    printed=r"\Sigma + \rho(\Sigma\nabla F^\top + \nabla F\Sigma)",
)
def seg_diffusion_sign() -> Correction:
    mixed = _jacobian() * _SIGMA**2

    def expanded(sign: float) -> Evidence:
        return _seg_diffusion(
            "same", lambda rho: np.diag(_SIGMA**2) + sign * rho * (mixed + mixed.T)
        )

    return Correction(expanded(1), expanded(-1))


@claim(
    "Corollaries 3.5 and C.11",
    "With independent samples, SEG's diffusion is SGDA's, to first order in ρ.",
    r"\sqrt{\eta\Sigma}\,dW",
    "higher_dimension",
)
def seg_independent_diffusion() -> Evidence:
    return _seg_diffusion("independent", lambda rho: _diffusion(np.eye(2)))


@claim(
    "Corollaries 3.7 and C.16",
    "With one sample, SHGD's noise is multiplied by the Hessian.",
    r"\sqrt{\eta}\,\nabla^2 f\sqrt{\Sigma}\,dW",
    "figure_1",
)
def shgd_same_diffusion() -> Evidence:
    hessian = _NONLINEAR.signs[:, None] * _jacobian()
    return equal(_diffusion(hessian), _covariance_of_g(SHGD), "On a quartic game")


@claim(
    "Corollaries 3.7 and C.17",
    "Independent samples halve SHGD's covariance.",
    r"\sqrt{\eta/2}\,\nabla^2 f\sqrt{\Sigma}\,dW",
    "higher_dimension",
)
def shgd_independent_diffusion() -> Evidence:
    hessian = _NONLINEAR.signs[:, None] * _jacobian()
    return equal(_diffusion(hessian) / 2, _covariance_of_g(INDEPENDENT_SHGD), "On a quartic game")


@claim(
    "Section 3.4, box, item 1",
    "SEG's drift is SGDA's on an implicitly regularized game.",
    r"F - \rho\nabla F F = \tilde\nabla[f + \frac{\rho}{2}(\|\nabla_y f\|^2 - \|\nabla_x f\|^2)]",
    "figure_2",
)
def implicit_regularization() -> Evidence:
    z, signs, rho = (
        sympy.symbols("x1 x2 y1 y2 y3"),
        np.array([1, 1, -1, -1, -1]),
        sympy.Symbol("rho"),
    )
    f = sympy.Function("f")(*z)
    oracle = symbolic_oracle(f, z, signs)
    drift = METHODS["seg"].expansion(np.array(z), oracle, oracle, rho)
    regularized = f - rho / 2 * sum(
        sign * f.diff(one) ** 2 for sign, one in zip(signs, z, strict=True)
    )
    left = sum(
        sympy.expand(entry) != 0 for entry in drift - symbolic_oracle(regularized, z, signs).value
    )
    detail = (
        f"For an unspecified f of 2 + 3 variables, {left} of the difference's 5 entries are not 0."
    )
    return Evidence(left, 0, detail)
