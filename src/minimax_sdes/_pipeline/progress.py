"""How far a run has come, by the work that its jobs hold, and not by their number."""

import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TextIO

from tqdm import tqdm

from .plan import Plan, Shard

# Rough seconds, in the units of the plan's estimates. Only their ratios matter.
_SHORT_JOB = 0.3
_NOTEBOOK = 2.0
_LEDGER = 3.0

_MOST_CREDIT = 0.9
"""A running job counts by its age, but only up to this share of its estimate."""

_LINES = 4
"""Without a terminal, progress is told after each of this many equal parts."""

_QUIET_SECONDS = 10.0
"""Parts that end sooner than this after the last line are not worth one."""


@dataclass
class _Job:
    seconds: float
    start: float | None  # None in a cluster's queue, where its age says nothing.


class Progress:
    def __init__(self, plan: Plan, counts: Mapping[str, int]) -> None:
        """`counts` gives the number of jobs that each rule has to run."""
        self._plan = plan
        self._running: dict[int, _Job] = {}
        self._finished = 0.0
        self._total = sum(count * self._typical(rule) for rule, count in counts.items())
        self._total += self._simulating(counts.get("simulate", 0))

    def start(self, job: int, rule: str, wildcards: Mapping[str, str], is_local: bool) -> None:
        seconds = self._typical(rule)
        if rule == "simulate":
            work = self._plan.work[wildcards["experiment"]]
            seconds += work.seconds(Shard.named(wildcards["shard"]))
        self._running[job] = _Job(seconds, time.monotonic() if is_local else None)

    def finish(self, job: int) -> None:
        if job in self._running:
            self._finished += self._running.pop(job).seconds

    def abandon(self, job: int) -> None:
        self._running.pop(job, None)

    def share(self) -> float:
        now = time.monotonic()
        begun = sum(
            min(now - job.start, _MOST_CREDIT * job.seconds)
            for job in self._running.values()
            if job.start is not None
        )
        return min((self._finished + begun) / max(self._total, _SHORT_JOB), 1.0)

    def _typical(self, rule: str) -> float:
        if rule in self._plan.figures or rule.startswith("notebook_"):
            return _NOTEBOOK
        return _LEDGER if rule == "ledger" else _SHORT_JOB

    def _simulating(self, count: int) -> float:
        """Snakemake says how many shards it will make. Unless forced, they are the missing ones."""
        every, missing = [], []
        for name, work in self._plan.work.items():
            for shard in work.shards() if count else ():
                every.append(work.seconds(shard))
                if not self._plan.shard_path(name, shard).exists():
                    missing.append(every[-1])
        likely = missing if count <= len(missing) else every
        return count * sum(likely) / max(len(likely), 1)


class Bar:
    """Progress on a terminal."""

    def __init__(self, title: str, stream: TextIO) -> None:
        layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed} gone, {remaining} left"
        self._bar = tqdm(
            desc=title, total=1, file=stream, bar_format=layout, dynamic_ncols=True, leave=False
        )

    def show(self, share: float) -> None:
        self._bar.n = share
        self._bar.refresh()

    def close(self) -> None:
        self._bar.close()


class Lines:
    """Progress in a file or a pipe."""

    def __init__(self, title: str, stream: TextIO) -> None:
        self._stream = stream
        self._start = self._last_line = time.monotonic()
        self._parts = 0
        print(title, file=stream, flush=True)

    def show(self, share: float) -> None:
        now, parts = time.monotonic(), int(share * _LINES)
        if self._parts < parts < _LINES and now - self._last_line >= _QUIET_SECONDS:
            self._parts, self._last_line = parts, now
            left = (now - self._start) * (1 - share) / share
            line = f"{share:.0%} done, about {tqdm.format_interval(left)} left"
            print(line, file=self._stream, flush=True)

    def close(self) -> None:
        pass
