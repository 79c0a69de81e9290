"""From a config's settings to an experiment: shapes checked, grids spelled out, limits held."""

import itertools
import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._errors import InputError, located, quoted, suggestion
from .._methods import METHODS
from .._problem.experiment import MODEL_NAMES, ByCoordinate, Series, Setup
from .._problem.games import Array, BaseGame
from .._problem.noise import Additive, Minibatch, Multiplicative, Noise
from .._theory import closed_forms
from .games import symmetric
from .schema import MethodSection, NoiseSection, Settings

MAX_SERIES = 1_000
MAX_STORED_NUMBERS = 2 * 10**8


def build_experiment(name: str, game: BaseGame, settings: Settings, seed: int) -> Setup:
    with located("start"):
        start = vector(settings.start, game)
        if not np.isfinite(game.gradient(start[:, None]) + game.value(start[:, None])).all():
            mend = "start elsewhere, or look for a parameter or datum outside a function's domain"
            raise InputError(f"the game or its gradient is not finite here; {mend}")
    with located("noise"):
        noise = build_noise(settings.noise, game)
    sizes = [math.prod(map(len, _grids(method).values())) for method in settings.methods]
    if sum(sizes) > MAX_SERIES:
        raise InputError(f"the grids make more than {MAX_SERIES:,} series; split them", "methods")
    series: list[Series] = []
    for index, method in enumerate(settings.methods):
        with located(f"methods[{index}]"):
            series += build_series(method, game, settings.models)
    if settings.eta >= 2 and any(one.is_scheduled and "sde2" in one.models for one in series):
        raise InputError("sde2 reads schedulers at t − η/2, so needs η < 2; lower it", "eta")
    experiment = Setup(
        *(name, game, noise, start, settings.eta, settings.steps, tuple(series)),
        paths=settings.paths,
        substeps=settings.substeps,
        records=settings.records or _default_records(game),
        increments=settings.increments,
        seed=seed,
    )
    if (stored := experiment.stored_numbers) > MAX_STORED_NUMBERS:
        problem = f"the results would hold {stored:.1e} numbers, above {MAX_STORED_NUMBERS:.0e}"
        raise InputError(f"{problem}; lower `records`, or split the grid", "methods")
    return experiment


def _default_records(game: BaseGame) -> int:
    """Each record stores a covariance, and its Hamiltonian costs a pass over the data."""
    by_size = 200 if game.dimension <= 16 else 50 if game.dimension <= 2048 else 10
    return max(5, min(by_size, 1_000_000 // max(game.rows, 1)))


def vector(value: Any, game: BaseGame) -> Array:
    """One number for each coordinate, from a number, a list, or a mapping by player or name."""
    if not isinstance(value, dict):
        return _sized(value, game.dimension, "the game")
    sizes = {"x": game.x_size, "y": game.y_size}
    if not set(value) <= set(sizes):
        named = [f"{player}{i + 1}" for player, size in sizes.items() for i in range(size)]
        keys = named if set(value) == set(named) else game.coordinates
        sizes = dict.fromkeys(keys, 1) if set(value) & set(keys) - set(sizes) else sizes
    for key in value:
        if key not in sizes:
            raise InputError(f"unknown key {quoted(key)}; {suggestion(key, sizes)}")
    parts = []
    for key, size in sizes.items():
        with located(key):
            if key not in value:
                raise InputError("is missing; add it")
            parts.append(_sized(value[key], size, key))
    return np.concatenate(parts)


def _sized(value: float | list[float], size: int, owner: str) -> Array:
    if isinstance(value, list) and len(value) != size:
        problem = f"has {len(value)} values, but {owner} has {size}"
        raise InputError(f"{problem}; give {size}, or one number for all")
    return np.full(size, value, dtype=float)


def build_noise(section: NoiseSection, game: BaseGame) -> Noise:
    (kind,) = section.model_fields_set
    with located(kind):
        if section.minibatch:
            if not game.rows:
                raise InputError("needs a finite sum; give the game `data`, or use additive noise")
            return Minibatch(section.minibatch)
        if section.covariance is not None:
            return Additive(_root(symmetric(section.covariance, game.dimension, "the game")))
        if section.multiplicative is None:
            return Additive(_deviations(vector(section.additive, game)))
        if game.pairs is None:
            raise InputError("needs a diagonal quadratic game; use one, or another kind of noise")
        return Multiplicative(_deviations(_sized(section.multiplicative, game.x_size, "x")))


def _deviations(sigma: Array) -> Array:
    if np.any(sigma < 0):
        raise InputError("is a standard deviation; give 0 or more")
    return sigma


def _root(covariance: Array) -> Array:
    values, vectors = np.linalg.eigh(covariance)
    if values[0] < -1e-12 * values[-1]:
        raise InputError(f"has the eigenvalue {values[0]:.3g}; give a positive semidefinite matrix")
    if np.count_nonzero(covariance) == np.count_nonzero(covariance.diagonal()):
        return np.sqrt(covariance.diagonal().clip(0))
    return (vectors * np.sqrt(values.clip(0))) @ vectors.T


def _grids(section: MethodSection) -> dict[str, list[Any]]:
    """By the name of the series' field, slowest first."""
    parameter = METHODS[section.name].parameter
    return {
        "parameter": getattr(section, parameter) if parameter else [0.0],
        "sampling": section.sampling,
        "decay": section.decay,
        "parameter_decay": getattr(section, f"{parameter}_decay") if parameter else [0.0],
        "scale": section.scale,
    }


def build_series(section: MethodSection, game: BaseGame, models: list[str]) -> list[Series]:
    grids = _grids(section)
    with located(METHODS[section.name].parameter or ""):
        grids["parameter"] = [_by_coordinate(value, game) for value in grids["parameter"]]
    with located("scale"):
        grids["scale"] = [_by_coordinate(value, game) for value in grids["scale"]]
        if any(np.min(scale) < 0 for scale in grids["scale"]):
            raise InputError("multiplies the step size; give 0 or more")
    first = Series(
        section.name, models=tuple(m for m in MODEL_NAMES if m in (section.models or models))
    )
    points = itertools.product(*grids.values())
    return [replace(first, **dict(zip(grids, point, strict=True))) for point in points]


def _by_coordinate(value: Any, game: BaseGame) -> ByCoordinate:
    values = _named_rho(value, game) if isinstance(value, str) else vector(value, game)
    return float(values[0]) if np.all(values == values[0]) else tuple(values.tolist())


def _named_rho(name: str, game: BaseGame) -> Array:
    diagonals = closed_forms.curvatures(game)
    if diagonals is None:
        raise InputError("rho_V and rho_H need a diagonal quadratic game; give a number")
    rule = closed_forms.rho_of_least_variance if name == "rho_v" else closed_forms.rho_matching_shgd
    values = list(map(rule, *diagonals))
    if None in values:
        raise InputError(f"rho_{name[-1].upper()} divides by zero on this game; give a number")
    return np.tile(np.array(values) + 0.0, 2)
