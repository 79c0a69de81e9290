"""The paper's claims, each a small function that computes its own evidence."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from ..._checks.verdicts import FALSE_ALARM_RATE, undecided
from .claim import CLAIMS, Claim, Simulated

_CHAPTERS = (
    "weak_order",
    "one_step",
    "convergence",
    "noise_bounds",
    "bilinear",
    "schedulers",
    "quadratic",
    "trade_offs",
    "figures",
)

MIN_PATHS = 256
"""Sampled claims use normal intervals, which fewer paths would not justify."""


def all_claims() -> list[Claim]:
    """In the order of the paper. They load on demand, as a user's study needs none of them."""
    modules = [import_module(f"{__name__}.{chapter}").__name__ for chapter in _CHAPTERS]
    return sorted(CLAIMS, key=lambda claim: modules.index(claim.evaluate.__module__))


def exact_verdicts() -> list[dict[str, Any]]:
    return [claim.entry(claim.evaluate()) for claim in all_claims() if not claim.sampled]


def sampled_verdicts(drawn_in: Callable[[str], list[Simulated]]) -> list[dict[str, Any]]:
    """`drawn_in` gives the experiments of a notebook, with their moments."""
    claims = [claim for claim in all_claims() if claim.sampled]
    alpha = FALSE_ALARM_RATE / 2 / len(claims)
    entries = []
    for claim in claims:
        try:
            simulated = drawn_in(claim.notebook)
            if any(experiment.paths < MIN_PATHS for experiment, _ in simulated):
                outcome = undecided(f"It takes at least {MIN_PATHS} paths to decide.")
                entries.append(claim.entry(outcome))
            else:
                entries.append(claim.entry(claim.evaluate(simulated, alpha)))
        except LookupError as missing:
            entries.append(claim.entry(undecided(f"The config lacks what this needs: {missing}.")))
    return entries
