"""Nanoseconds for one Euler step of one path of one series: ours, and the peers'."""

import sys
from dataclasses import replace
from functools import partial
from statistics import NormalDist
from typing import Any

from timing import median_seconds, show

# isort: split
import numpy as np
from cases import CASES, SUBSTEPS, Case
from peers import PEERS

from minimax_sdes._engine.simulate import simulate

AGREEMENT_STEPS = 200
FALSE_ALARM_RATE = 1e-3


def require_agreement(name: str, points: Any, ours: list[Any]) -> None:
    """Each coordinate's mean and variance against ours, with Bonferroni's correction."""
    paths = ours[0].count
    points = np.reshape(points, (-1, len(ours), paths))
    mean, second, fourth = (
        np.transpose([getattr(sums, power)[-1, : len(points)] for sums in ours])
        for power in ("mean", "second", "fourth")
    )
    variance = second / paths
    scores = [
        (points.mean(axis=-1) - mean) / np.sqrt(2 * variance / paths),
        (points.var(axis=-1) - variance) / np.sqrt(2 * (fourth / paths - variance**2) / paths),
    ]
    tests = 2 * np.size(scores) * len(PEERS) * len(CASES)
    if not np.abs(scores).max() <= -NormalDist().inv_cdf(FALSE_ALARM_RATE / tests):
        sys.exit(f"{name} disagrees with our kernel, by {np.abs(scores).max():.1f} standard errors")


def measure(case: Case) -> None:
    setup, series = case.experiment, range(len(case.experiment.series))
    short = replace(setup, steps=AGREEMENT_STEPS // SUBSTEPS)
    reference = list(simulate(short, series, range(setup.paths)).runs.values())

    # Ours is one block of the real run, with its records.
    contenders = {"minimax-sdes": partial(simulate, setup, series, range(256))}
    path_steps = {"minimax-sdes": setup.steps * SUBSTEPS * 256}
    for name, build in PEERS.items():
        contenders[name] = partial(build(case), AGREEMENT_STEPS)
        path_steps[name] = AGREEMENT_STEPS * setup.paths
        require_agreement(name, contenders[name](), reference)
    times = median_seconds(contenders)
    show(case.name, {name: 1e9 * times[name] / path_steps[name] / len(series) for name in times})


if __name__ == "__main__":
    for make_case in CASES:
        measure(make_case())
