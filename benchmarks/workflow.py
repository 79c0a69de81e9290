"""Whole commands: wall time from empty caches, and how time and memory scale with the work.

python benchmarks/workflow.py [commands] [paper] [cores] [scaling] [shards]
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from minimax_sdes._engine.simulate import simulate
from minimax_sdes._inputs.study import load_study
from minimax_sdes._pipeline.freeze import Frozen, thaw
from minimax_sdes._pipeline.plan import WORKFLOW, Plan
from minimax_sdes._results.shards import write_shard

COMMAND = [sys.executable, "-m", "minimax_sdes"]
GAME_1 = "x*(y - 0.45) + (x^2/4 - x^4/2 + x^6/6) - (y^2/4 - y^4/2 + y^6/6)"

# A fresh, small parent, since a child's peak memory starts from its parent's.
_MEASURE = """
import resource, subprocess, sys
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)
"""


@dataclass
class Cost:
    wall: float
    processor: float
    megabytes: float

    def __str__(self) -> str:
        return (
            f"{self.wall:.2f} s, {self.processor:.1f} s of processor, "
            f"largest process {self.megabytes:.0f} MB"
        )


def measured(folder: Path, *words: Any, status: int = 0, cold: bool = False) -> Cost:
    cache = tempfile.mkdtemp(dir=folder) if cold else str(folder / "cache")
    environment = os.environ | {"XDG_CACHE_HOME": cache, "OPENBLAS_NUM_THREADS": "1"}
    start = time.perf_counter()
    output = subprocess.check_output(
        [sys.executable, "-c", _MEASURE, *map(str, words)], cwd=folder, env=environment
    )
    wall = time.perf_counter() - start
    found, processor, megabytes = map(float, output.split())
    if found != status:
        sys.exit(f"exit status {found:.0f} from {words}")
    return Cost(wall, processor, megabytes)


def study(folder: Path, steps: int, paths: int, **top: int) -> Path:
    experiment = {"game": {"formula": GAME_1}, "noise": {"additive": 1}, "start": 1, "eta": 1e-3}
    experiment |= {"steps": steps, "paths": paths, "methods": [{"name": "seg", "rho": 0.0316}]}
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump({"experiments": {"game": experiment}} | top))
    return path


def frozen(folder: Path, file: Path) -> Plan:
    return Frozen(load_study(file)).write(folder / "out")


def commands(folder: Path) -> None:
    print("--help:", measured(folder, *COMMAND, "--help"))
    (folder / "bad.yaml").write_text("experimnets: {}")
    print("a bad key:", measured(folder, *COMMAND, "run", "bad.yaml", "--out", "bad", status=2))
    measured(folder, *COMMAND, "init")
    for out in ("cold caches", "warm caches"):
        print(
            f"the starter study, {out}:",
            measured(folder, *COMMAND, "run", "study.yaml", "--out", out, "--cores", 2),
        )
    for example in sorted((WORKFLOW / "examples").glob("*.yaml")):
        print(
            f"{example.name}:",
            measured(
                folder, *COMMAND, "run", example, "--out", example.stem, "--cores", 2, cold=True
            ),
        )


def paper(folder: Path) -> None:
    print(
        "the paper, 2 cores:",
        measured(folder, *COMMAND, "reproduce", "--out", "out", "--cores", 2, cold=True),
    )


def cores(folder: Path) -> None:
    file = study(folder, steps=10_000, paths=2**16)
    one, two = (
        measured(folder, *COMMAND, "run", file, "--out", n, "--cores", n, cold=True) for n in (1, 2)
    )
    print(f"1 core: {one}\n2 cores: {two}\nspeed-up: {one.wall / two.wall:.2f}")


def scaling(folder: Path) -> None:
    """One simulation job, with its kernels cached."""

    def job(steps: int, paths: int) -> Cost:
        plan = frozen(folder, study(folder, steps, paths, shard_paths=paths))
        (shard,) = plan.work["game"].shards()
        return measured(
            folder,
            sys.executable,
            WORKFLOW / "scripts" / "simulate.py",
            plan.path,
            "game",
            shard.name,
        )

    job(10, 256)
    base = job(10_000, 2048)
    print("10,000 steps, 2,048 paths:", base)
    for label, size in (("10× the paths", (10_000, 20_480)), ("10× the steps", (100_000, 2048))):
        cost = job(*size)
        print(f"{label}: {cost}; {cost.wall / base.wall:.1f}× the time")


def shards(folder: Path) -> None:
    """The shards are copies of one block's sums, since only their number matters here."""
    for count in (10, 10_000):
        file = study(folder, steps=1000, paths=256 * count, shard_paths=256)
        print(
            f"planning {count:,} shards:",
            measured(folder, *COMMAND, "run", file, "--out", "dry", "--", "--dry-run"),
        )
        plan = frozen(folder, file)
        experiment = thaw(plan, "game")
        sums = [simulate(experiment, *run, range(256)) for run in experiment.runs]
        for shard in plan.work["game"].shards():
            write_shard(plan.shard_path("game", shard), sums)
        print(
            "merging them:",
            measured(
                folder, sys.executable, WORKFLOW / "scripts" / "aggregate.py", plan.path, "game"
            ),
        )


PARTS: dict[str, Callable[[Path], None]] = {
    f.__name__: f for f in (commands, paper, cores, scaling, shards)
}

if __name__ == "__main__":
    for name in sys.argv[1:] or PARTS:
        with tempfile.TemporaryDirectory() as temporary:
            PARTS[name](Path(temporary))
        sys.stdout.flush()
