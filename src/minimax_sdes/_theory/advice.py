"""Which method, ρ and η? Answered without simulating, as the plain data of `advise --json`."""

import itertools
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import optimize

from .._methods import METHODS
from .._problem.experiment import Series, Setup
from .._problem.games import Array, BaseGame
from .._problem.noise import Minibatch
from . import closed_forms
from .affine import MAX_MINIBATCH_DIMENSION, AffineField, has_covariance
from .stability import MAX_KRONECKER_SIZE, Stability, felt_directions

_MODELS = ("sde", "algorithm")


@np.errstate(all="ignore")
def advise(experiment: Setup) -> dict[str, Any]:
    none: dict[str, Any] = {
        "eta": experiment.eta,
        "linearized": not experiment.game.is_affine,
        "equilibrium": None,
        "bad_saddle": False,
        "notes": ["No equilibrium was found from the start, so there is no advice. Try another."],
        **dict.fromkeys(("rho_V", "rho_H", "rho_star")),
        "tuning": [],
        "series": [],
    }
    try:
        equilibrium = _equilibrium(experiment)
        return none if equilibrium is None else none | _advice_at(experiment, equilibrium)
    except np.linalg.LinAlgError:
        # The report waits for the advice, and must not be lost for want of it.
        reason = "The game is too degenerate or too steep to linearize, so there is no advice."
        return none | {"notes": [reason]}


def _advice_at(experiment: Setup, equilibrium: Array) -> dict[str, Any]:
    game = experiment.game
    advice: dict[str, Any] = {"equilibrium": equilibrium.tolist(), "series": []}
    field = AffineField.at(game, experiment.noise, equilibrium)
    advice["bad_saddle"] = _is_bad_saddle(field)
    advice["notes"] = _notes(experiment, field, advice["bad_saddle"])
    advice |= _named_rhos(game, field)

    families = _families(experiment)
    advice["tuning"] = [_tuning(experiment, field, equilibrium, family) for family in families]
    advice["rho_star"] = advice["tuning"][0]["least_noise"]

    others = [Series(name) for name, method in METHODS.items() if not method.parameter]
    others += [
        replace(family, parameter=tuning["least_noise"])
        for family, tuning in zip(families, advice["tuning"], strict=True)
        if tuning["least_noise"] is not None
    ]
    labels = {one.label for one in experiment.series}
    for series in [*experiment.series, *(one for one in others if one.label not in labels)]:
        stability = Stability(field, series, experiment.eta, equilibrium, variable=False)
        advice["series"].append(
            {
                "label": series.label,
                "method": series.name,
                **({series.method.parameter: series.parameter} if series.method.parameter else {}),
                "sampling": series.sampling,
                "in_file": series.label in labels,
                "largest_stable_eta": stability.largest_stable_eta(),
                **{model: _prospects(stability, model, 1.0) for model in _MODELS},
            }
        )
    return advice


def _families(experiment: Setup) -> list[Series]:
    """Series at parameter 1, to be tuned. SEG is first, in the file or not, as the paper's ρ*."""
    tuned = [one for one in experiment.series if one.method.parameter]
    leading = next((one for one in tuned if one.name == "seg"), Series("seg"))
    return list(
        {Series(one.name, 1.0, one.sampling, scale=one.scale): 0 for one in [leading, *tuned]}
    )


def _prospects(stability: Stability, model: str, s: float) -> dict[str, float]:
    return {"rate": stability.rate(model, s), "noise_floor": stability.noise_floor(model, s)}


def _tuning(
    experiment: Setup, field: AffineField, equilibrium: Array, family: Series
) -> dict[str, Any]:
    stability = Stability(field, family, experiment.eta, equilibrium, variable=True)
    stable = {model: stability.stable_range(model) for model in _MODELS}
    quietest, values = None, np.empty(0)
    if span := stable["sde"]:
        quietest = stability.quietest(span)
        used = [one.parameter for one in experiment.series if one.name == family.name]
        centre = quietest if quietest is not None else float(np.clip(0, *span))
        away = [abs(value - centre) for value in used if isinstance(value, float)]
        reach = max(3 * stability.unit, 1.3 * max(away, default=0), abs(centre))
        low, high = np.clip([centre - reach, centre + reach], *span)
        values = np.linspace(low, high, 42 if field.size <= 64 else 9)[1:-1]
    return {
        "method": family.name,
        "parameter": family.method.parameter,
        "sampling": family.sampling,
        "scale": family.scale,
        "stable_range": stable,
        "least_noise": quietest,
        "curve": [
            {"value": s, **{model: _prospects(stability, model, s) for model in _MODELS}}
            for s in values.tolist()
        ],
    }


def _equilibrium(experiment: Setup) -> Array | None:
    game, start = experiment.game, experiment.start
    if game.is_affine:
        # Where there are many, the one nearest the start.
        field = AffineField.at(game, experiment.noise, start)
        move = np.linalg.pinv(field.tangent[..., :-1]) @ (field.tangent @ field.located(start))
        found = start - field.whole_vector(move[..., 0])
        if (
            not game.field(0 * start[:, None]).any()
            and np.abs(found).max() < 1e-9 * np.abs(start).max()
        ):
            found = np.zeros_like(start)
        return found if _is_root(game, found, start) else None
    # Newton's method can wander off where the field fades, so it restarts nearer the origin.
    for share, method in itertools.product((1, 1 / 2, 1 / 8), ("hybr", "lm")):
        found = optimize.root(
            lambda z: game.field(z[:, None])[:, 0],
            share * start,
            jac=lambda z: game.tangent(z)[:, :-1],
            method=method,
            tol=1e-13,
        ).x
        if _is_root(game, found, start) and _is_settled(game, found):
            return np.where(np.abs(found) < 1e-13 * np.abs(start).max(), 0.0, found)
    return None


def _is_root(game: BaseGame, point: Array, start: Array) -> bool:
    sizes = np.abs(game.field(np.column_stack([point, start, point + 1]))).max(axis=0)
    return bool(sizes[0] <= 1e-8 * np.nanmax(sizes))


def _is_settled(game: BaseGame, point: Array) -> bool:
    """A field that only fades away, like exp(−x), is small, yet leaves Newton's next step long."""
    jacobian, field = game.tangent(point)[:, :-1], game.field(point[:, None])
    if not np.isfinite(jacobian).all():
        return False
    rows = np.abs(jacobian).max(axis=1, keepdims=True) + 1e-300
    step = np.linalg.pinv(jacobian / rows) @ (field / rows)
    return bool(np.abs(step).max() <= 1e-4 * (1 + np.abs(point).max()))


def _is_bad_saddle(field: AffineField) -> bool:
    """Whether f curves down for x or up for y. J's symmetric part holds just those two blocks."""
    jacobian = field.tangent[..., :-1]
    return bool(np.linalg.eigvalsh(jacobian + jacobian.mT).min() < -1e-9 * np.abs(jacobian).max())


def _named_rhos(game: BaseGame, field: AffineField) -> dict[str, Any]:
    """ρⱽ and ρᴴ, pair by pair, if the linearized game is one of the paper's."""
    jacobian = field.tangent[..., :-1]
    if game.pairs is not None:
        jacobian = game.pairs[..., :-1]
    if jacobian.shape[1] != 2 or not np.allclose(jacobian[:, 0, 0], jacobian[:, 1, 1], 1e-9, 0):
        return {}
    named = {}
    pairs = jacobian[:, 0].tolist()
    for name, rule in (
        ("rho_V", lambda a, lam: closed_forms.rho_of_least_variance(a, lam) if lam else None),
        ("rho_H", closed_forms.rho_matching_shgd),
    ):
        values = [rule(a, lam) for a, lam in pairs]
        named[name] = values[0] if len(set(values)) == 1 else values
    return named


def _notes(experiment: Setup, field: AffineField, bad_saddle: bool) -> list[str]:
    minibatch = isinstance(experiment.noise, Minibatch)
    felt = felt_directions(field)
    condition = np.linalg.svd(field.tangent[..., :-1] @ felt.T, compute_uv=False)
    notes = {
        "The equilibria form a line or a larger set. Rates and floors are of the distance to that "
        "set; along it, noise may move the paths freely.": len(felt) < field.size,
        "The game is flat or very ill-conditioned in some direction, and a rate below 1e-12 of the "
        "fastest is given as 0. With data, "
        "try standardize: true.": condition.min() <= 1e-6 * condition.max(),
        "The game is not quadratic: it is linearized at the equilibrium found from the start, and "
        "the advice holds only near that point.": not experiment.game.is_affine,
        "Warning: the equilibrium is a bad saddle, as x is not at a minimum or y not at a maximum. "
        "A stable method is drawn to it; a negative rate escapes it.": bad_saddle,
        "Schedulers are left out: the figures are for the first step's η and ρ.": any(
            series.is_scheduled for series in experiment.series
        ),
        "The game is large, so the minibatches are taken as they are at the equilibrium.": (
            minibatch and MAX_KRONECKER_SIZE < field.size <= MAX_MINIBATCH_DIMENSION
        ),
        f"Noise floors under minibatches are computed up to {MAX_MINIBATCH_DIMENSION} "
        "coordinates.": not has_covariance(experiment.game, experiment.noise),
    }
    return [note for note, applies in notes.items() if applies]
