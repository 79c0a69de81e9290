"""Titles and labels for the paper's quadratic games, from the settings in their moments."""

import numpy as np

from .._problem.noise import Additive, Multiplicative
from .._results.moments import experiment_of
from .._results.netcdf import Contents
from .._theory.closed_forms import curvatures, rho_matching_shgd, rho_of_least_variance
from .wording import number


def settings_of(moments: Contents) -> dict[str, float]:
    """a, λ and σ of the first pair of coordinates, where the game has them, and η."""
    experiment = experiment_of(moments)
    settings: dict[str, float] = {}
    if diagonals := curvatures(experiment.game):
        settings |= {"a": diagonals[0][0], "λ": diagonals[1][0]}
    if isinstance(noise := experiment.noise, Additive | Multiplicative):
        settings["σ"] = (noise.root if isinstance(noise, Additive) else noise.sigma).flat[0]
    return settings | {"η": experiment.eta}


def game_title(moments: Contents) -> str:
    return ", ".join(f"{name} = {number(value)}" for name, value in settings_of(moments).items())


def named_rhos(moments: Contents) -> dict[int, str]:
    """Labels for the series whose ρ is ρⱽ or ρᴴ."""
    settings, labels = settings_of(moments), {}
    for symbol, rule in (("ρⱽ", rho_of_least_variance), ("ρᴴ", rho_matching_shgd)):
        if "a" in settings and (rho := rule(settings["a"], settings["λ"])) is not None:
            for index in np.flatnonzero(np.isclose(moments["rho"], rho)).tolist():
                labels[index] = str(moments["label"][index]).replace("ρ", symbol, 1)
    return labels
