"""Processor time of `Experiment.simulate` here, against an earlier commit, in turns on one core."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from timing import seconds

ROOT = Path(__file__).parents[1]
COMMIT = "492fe92"
ROUNDS = 5
GAME_1 = "x*(y - 0.45) + (x^2/4 - x^4/2 + x^6/6) - (y^2/4 - y^4/2 + y^6/6)"
CASES = {
    "8 values of ρ, with their optimizers": (
        [0.001 * 1.9**i for i in range(8)],
        ["algorithm", "sde"],
    ),
    "one series, with its optimizer": ([0.0316], ["algorithm", "sde"]),
    "one SDE alone": ([0.0316], ["sde"]),
    "one optimizer alone": ([0.0316], ["algorithm"]),
}


def time_cases() -> None:
    from minimax_sdes import Experiment, Game

    for rhos, models in CASES.values():
        steps = 100_000 if models == ["algorithm"] else 10_000
        settings = {"noise": {"additive": 1}, "start": 1, "eta": 1e-3, "models": models}
        for count in (10, steps):  # The first compiles.
            methods = [{"name": "seg", "rho": rhos}]
            experiment = Experiment(Game(GAME_1), steps=count, methods=methods, **settings)
            spent = seconds(lambda: experiment.simulate(progress=False))  # noqa: B023
        print(spent)


def times_with(source: Path) -> list[float]:
    environment = os.environ | {"PYTHONPATH": str(source)}
    printed = subprocess.check_output([sys.executable, __file__, "once"], env=environment)
    return list(map(float, printed.split()))


def compare() -> None:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "-C", ROOT, "archive", COMMIT, "src"])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        rounds = [
            (times_with(Path(folder, "src")), times_with(ROOT / "src")) for _ in range(ROUNDS)
        ]
    for index, name in enumerate(CASES):
        then, now = (median(one[side][index] for one in rounds) for side in (0, 1))
        print(f"{name:40}{then:6.2f} s then,{now:6.2f} s now: {then / now:.2f}× as fast")


if __name__ == "__main__":
    time_cases() if sys.argv[1:] == ["once"] else compare()
