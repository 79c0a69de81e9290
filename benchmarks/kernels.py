"""Nanoseconds for one Euler step of one path: ours, the peers' and the draws' alone.

One core, float64. The contenders take turns, so that a busy machine slows them alike, and each
is given its median round. Compilation starts from an empty cache, and is timed apart.
"""

import os
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import NormalDist, median
from typing import Any

# Set before the libraries load, since they count the cores when they do.
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["OPENBLAS_NUM_THREADS"] = "1"
_CACHE = tempfile.TemporaryDirectory()
os.environ["XDG_CACHE_HOME"] = _CACHE.name

import numpy as np
from cases import CASES, PATHS, SUBSTEPS, Case
from peers import PEERS, floors

from minimax_sdes._engine.simulate import simulate

ROUNDS = 15
SECONDS_EACH = 20  # A slow contender sits out the rounds after that.
AGREEMENT_STEPS = 200
FALSE_ALARM_RATE = 1e-3


def seconds(function: Callable[[], Any]) -> float:
    start = time.perf_counter()
    function()
    return time.perf_counter() - start


def require_agreement(name: str, points: Any, ours: Any) -> None:
    """Each coordinate's mean and variance against ours, with Bonferroni's correction."""
    points = np.asarray(points)
    mean, variance = ours.mean[-1, :-2], ours.second[-1, :-2] / PATHS
    spread = ours.fourth[-1, :-2] / PATHS - variance**2
    scores = [
        (points.mean(axis=1) - mean) / np.sqrt(2 * variance / PATHS),
        (points.var(axis=1) - variance) / np.sqrt(2 * spread / PATHS),
    ]
    limit = -NormalDist().inv_cdf(
        FALSE_ALARM_RATE / (2 * np.size(scores) * len(PEERS) * len(CASES))
    )
    if not np.abs(scores).max() <= limit:
        sys.exit(f"{name} disagrees with our kernel, by {np.abs(scores).max():.1f} standard errors")


def measure(case: Case) -> None:
    short = replace(case.experiment, steps=AGREEMENT_STEPS // SUBSTEPS)
    briefly = partial(simulate, short, 0, "sde", range(PATHS))
    compiling = {"ours": seconds(briefly) - seconds(briefly)}
    reference = briefly()

    # Each contender is a function and its number of path-steps. Ours is one block of the real run.
    whole = case.experiment.steps * SUBSTEPS * 256
    contenders = {"ours": (lambda: simulate(case.experiment, 0, "sde", range(256)), whole)}
    if not case.rows:
        two_point = replace(case.experiment, increments="two-point")
        contenders["ours, two-point"] = (lambda: simulate(two_point, 0, "sde", range(256)), whole)
    for name, build in PEERS.items():
        run = partial(build(case), AGREEMENT_STEPS)
        compiling[name] = seconds(run) - seconds(run)
        require_agreement(name, run(), reference)
        contenders[name] = (run, AGREEMENT_STEPS * PATHS)
    for name, draws in floors(case).items():
        contenders[name] = (partial(draws, AGREEMENT_STEPS), AGREEMENT_STEPS * PATHS)

    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(ROUNDS):
        for name, (run, _) in contenders.items():
            if sum(times[name]) < SECONDS_EACH:
                times[name].append(seconds(run))
    costs = {name: 1e9 * median(times[name]) / count for name, (_, count) in contenders.items()}
    print(f"\n{case.name}\n{'':28}{'ns':>10}{'over ours':>11}{'compile, s':>12}")
    for name, value in costs.items():
        compiled = f"{max(compiling[name], 0):12.1f}" if name in compiling else ""
        print(f"{name:28}{value:10.1f}{value / costs['ours']:11.2f}{compiled}", flush=True)
    floor = min(value for name, value in costs.items() if name.startswith("draws"))
    print(f"Ours takes {costs['ours'] / floor:.2f} times as long as the fastest draws alone.")


if __name__ == "__main__":
    for make_case in CASES:
        measure(make_case())
