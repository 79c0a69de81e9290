"""Count the verdicts that go wrong by chance, by repeating the paper's run under other seeds.

python benchmarks/false_alarms.py [--seeds 20]
"""

import argparse
import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from minimax_sdes._checks.sampling import against_exact_moments
from minimax_sdes._checks.verdicts import FALSE_ALARM_RATE, entry
from minimax_sdes._engine.simulate import simulate
from minimax_sdes._inputs.study import load_study
from minimax_sdes._paper.ledger import sampled_verdicts
from minimax_sdes._pipeline.plan import WORKFLOW
from minimax_sdes._results.moments import moments_of
from minimax_sdes._theory.dynamics import has_exact_moments


def statistical_verdicts(seed: int) -> list[dict[str, Any]]:
    study = load_study(WORKFLOW / "config.yaml", {"seed": seed})
    assert study.paper is not None
    figures, simulated, entries = study.paper.figures, {}, []
    alpha = FALSE_ALARM_RATE / 2 / sum(len(one.runs) for one in study.experiments.values())
    for name, experiment in study.experiments.items():
        sums = {run: simulate(experiment, *run, range(experiment.paths)) for run in experiment.runs}
        simulated[name] = experiment, moments_of(experiment, sums)
        for index, model in experiment.runs if has_exact_moments(experiment) else ():
            evidence = against_exact_moments(*simulated[name], index, model, alpha)
            entries.append(entry(f"{name}/{index}/{model}", "Link 1", evidence, experiment=name))
    return entries + sampled_verdicts(lambda figure: [simulated[name] for name in figures[figure]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    seeds = range(2, 2 + parser.parse_args().seeds)  # The reproduction's own seed is 1.
    total: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for seed, entries in zip(seeds, pool.map(statistical_verdicts, seeds), strict=True):
            total.update(one["verdict"] for one in entries)
            closest = max(one["statistic"] for one in entries if "experiment" in one)
            others = {e["id"]: e["verdict"] for e in entries if e["verdict"] != "holds"}
            print(f"seed {seed}: closest call {closest:.2f} of the limit", others or "", flush=True)
    print(f"{total['fails']} false alarms in {total.total():,} verdicts: {dict(total)}")


if __name__ == "__main__":
    main()
