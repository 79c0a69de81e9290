"""Processor time to a given error bar on the gap, with shared noise and with independent draws.

That time is the variance of one path's gap times its cost. The gap is in E‖z‖² at the last step,
for each pair of an optimizer and an SDE in Figures 1 and 9. Each pair is run on its own, so none
gains from the others of its grid.
"""

import math
from dataclasses import replace
from statistics import median

from timing import seconds

# isort: split
from minimax_sdes._engine.simulate import simulate
from minimax_sdes._inputs.study import load_study
from minimax_sdes._pipeline.plan import WORKFLOW
from minimax_sdes._problem.experiment import Pair, Setup

PATHS = 512


def gain(setup: Setup, pair: Pair) -> tuple[float, float]:
    """In variance, and in time."""
    optimizer, sde = (replace(setup.series[index], models=(model,)) for index, model in pair)
    both = (optimizer, sde)
    if pair[0][0] == pair[1][0]:
        both = (replace(optimizer, models=("algorithm", pair[1][1])),)
    costs, tallies = [], []
    for series in ((optimizer,), (sde,), both):
        one, indices = replace(setup, series=series), range(len(series))
        simulate(replace(one, steps=1), indices, range(1))  # Compiles.
        costs.append(seconds(lambda: tallies.append(simulate(one, indices, range(PATHS)))))  # noqa: B023
    sq_norm = setup.game.dimension
    independent = sum(sums.second[-1, sq_norm] for sums in tallies[-1].runs.values())
    (paired,) = (sums.second[-1, sq_norm] for sums in tallies[-1].gaps.values())
    return independent / paired, independent / paired * (costs[0] + costs[1]) / costs[2]


if __name__ == "__main__":
    study, gains = load_study(WORKFLOW / "config.yaml"), []
    for name in [*study.paper.figures["figure_1"], *study.paper.figures["figure_9"]]:
        setup = study.experiments[name]
        for index, series in enumerate(setup.series):
            for pair in setup.pairs_of(index):
                gains.append(gain(setup, pair))
                model = pair[1][1] if pair[1][0] == index else "SGDA's sde"
                print(f"{name:22}{series.label:18}{model:12}{gains[-1][1]:14,.0f}", flush=True)
    # A pair with a diverged path has no gap at the last step.
    gains = [pair for pair in gains if math.isfinite(pair[0])]
    by_variance, by_time = (median(column) for column in zip(*gains, strict=True))
    print(f"Median of {len(gains)} pairs: {by_variance:,.0f}× in variance, {by_time:,.0f}× in time")
