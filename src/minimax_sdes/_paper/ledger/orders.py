"""Weak errors as η is halved: exact on a quadratic game, and simulated on a nonlinear one."""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..._checks.fit import difference, quantile
from ..._problem.experiment import Series
from ..._problem.games import Array
from ..._results.netcdf import Contents
from ..._theory.dynamics import Moments
from .cases import SGDA, SHGD, quadratic, seg

TEST_FUNCTIONS: dict[str, Callable[[Array, Array], Array]] = {
    "x": lambda m, c: m[:, 0],
    "xy": lambda m, c: m[:, 0] * m[:, 1] + c[:, 0, 1],
    "‖z‖²": lambda m, c: np.sum(m**2, axis=1) + np.linalg.trace(c),
}
GAUSSIAN_TEST_FUNCTIONS: dict[str, Callable[[Array, Array], Array]] = {
    "x⁴": lambda m, c: m[:, 0] ** 4 + 6 * m[:, 0] ** 2 * c[:, 0, 0] + 3 * c[:, 0, 0] ** 2,
    "cos y": lambda m, c: np.cos(m[:, 1]) * np.exp(-c[:, 1, 1] / 2),
}


@dataclass(frozen=True)
class Comparison:
    """An optimizer at each η, and an SDE as its model: its own, unless `modelled_by` another's."""

    label: str
    optimizer: Callable[[float], Series]
    order: float
    model: str = "sde"
    modelled_by: Series | None = None


OF_SGDA = Comparison("SGDA", lambda eta: SGDA, 1)
OF_SHGD = Comparison("SHGD", lambda eta: SHGD, 1)
OF_SEG = Comparison("SEG, ρ = √η", lambda eta: seg(math.sqrt(eta)), 1)
SMALL_RHO = Comparison("SGDA's SDE for SEG, ρ = η", seg, 1, modelled_by=SGDA)
LARGE_RHO = Comparison("SGDA's SDE for SEG, ρ = √η", OF_SEG.optimizer, 0.5, modelled_by=SGDA)
FIRST_ORDER = (OF_SGDA, OF_SEG, OF_SHGD, SMALL_RHO, LARGE_RHO)
SECOND_ORDER = tuple(replace(one, order=2, model="sde2") for one in FIRST_ORDER[:3])


def exact_errors(
    comparison: Comparison, multiplicative: bool = False, sampling: str = "same", decay: float = 0.0
) -> tuple[Array, dict[str, Array]]:
    """The largest |E g(z) − E g(Z)| at eight times up to 1, for each η and each g.

    The game has a = 2, λ = 1 and σ = 1. For order 2, η lies between 2⁻¹², above which SEG's term
    in η²ρ still bends the slope, and 2⁻¹⁶, where the error meets rounding.
    """
    etas = 2.0 ** -(np.arange(8, 15) if comparison.model == "sde" else np.arange(12, 16))
    functions = dict(TEST_FUNCTIONS if multiplicative else TEST_FUNCTIONS | GAUSSIAN_TEST_FUNCTIONS)
    errors = []
    for eta in etas:
        if comparison.model == "sde2":
            # Of the size 1 at every η, so this asks one order more of the diffusion.
            functions["Var x / η"] = lambda m, c, eta=eta: c[:, 0, 0] / eta  # type: ignore[misc]
        steps = (np.arange(1, 9) / (8 * eta)).astype(int)
        optimizer, sde = (
            quadratic(
                replace(series, sampling=sampling, decay=decay, parameter_decay=decay / 2),
                *(2, 1),
                eta=eta,
                multiplicative=multiplicative,
            )
            for series in (
                comparison.optimizer(eta),
                comparison.modelled_by or comparison.optimizer(eta),
            )
        )
        both = optimizer.discrete("algorithm", steps), sde.continuous(comparison.model, steps)
        errors.append([_largest_error(g, *both) for g in functions.values()])
    return etas, dict(zip(functions, np.transpose(errors), strict=True))


def _largest_error(g: Callable[[Array, Array], Array], one: Moments, other: Moments) -> float:
    assert one.covariance is not None and other.covariance is not None
    return float(np.abs(g(one.mean, one.covariance) - g(other.mean, other.covariance)).max())


def simulated_errors(
    moments: Contents, comparison: Comparison, alpha: float
) -> tuple[Array, Array]:
    """Each step size, and the largest error over g = x, y, ‖z‖² with the two ends of its interval.

    A series with `scale` s is the same method at the step size sη, on the time st.
    """
    stored = json.loads(moments.attributes["parameters"])["series"]
    scales = sorted({one["scale"] for one in stored}, reverse=True)
    if len(scales) < 2:
        raise LookupError("fewer than two step sizes")

    def find(series: Series, scale: float, model: str) -> tuple[int, str]:
        for index, one in enumerate(stored):
            named = (one["name"], one["scale"]) == (series.name, scale) and model in one["models"]
            if named and np.allclose(one["parameter"], series.parameter):
                return index, model
        raise LookupError(f"no series {series.label} at scale {scale:g}")

    etas, errors = moments.attributes["eta"] * np.array(scales), []
    for eta, scale in zip(etas, scales, strict=True):
        series = comparison.optimizer(eta)
        runs = (
            find(series, scale, "algorithm"),
            find(comparison.modelled_by or series, scale, comparison.model),
        )
        within = moments["step"] * scale <= moments["step"][-1] * scales[-1]
        parts = (difference(moments, name, *runs) for name in ("mean", "sq_norm"))
        gap, error = (np.column_stack(values)[within] for values in zip(*parts, strict=True))
        margin = quantile(alpha, len(scales) * gap.size) * error
        errors.append([np.max(np.abs(gap) + side * margin) for side in (0, -1, 1)])
    return etas, np.transpose(errors).clip(1e-300)
