"""Fair timing: one core, and contenders that take turns, so that a busy machine slows them alike.

Import this before any numerical library, since those count the cores when they load.
"""

import os
import time
from collections.abc import Callable, Mapping
from statistics import median
from typing import Any

if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
os.environ["OPENBLAS_NUM_THREADS"] = "1"

ROUNDS = 9
SECONDS_EACH = 8  # A slow contender sits out the rounds after that.


def seconds(function: Callable[[], Any]) -> float:
    """Of processor time."""
    start = time.process_time()
    function()
    return time.process_time() - start


def median_seconds(contenders: Mapping[str, Callable[[], Any]]) -> dict[str, float]:
    """After one call each, which compiles."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for run in contenders.values():
        run()
    for _ in range(ROUNDS):
        for name, run in contenders.items():
            if sum(times[name]) < SECONDS_EACH:
                times[name].append(seconds(run))
    return {name: median(values) for name, values in times.items()}


def show(title: str, nanoseconds: Mapping[str, float]) -> None:
    """The first is the one that the others are measured against."""
    print(f"\n{title}\n{'':28}{'ns':>10}{'ratio':>8}")
    first = next(iter(nanoseconds.values()))
    for name, value in nanoseconds.items():
        print(f"{name:28}{value:10.2f}{value / first:8.2f}", flush=True)
