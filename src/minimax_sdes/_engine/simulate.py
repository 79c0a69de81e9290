"""Running one model of one series over a range of paths, in memory that depends on neither."""

import functools
import operator
from collections.abc import Callable

import numpy as np

from .._problem.experiment import Setup
from .._problem.streams import stream
from .draws import filler
from .kernel import Kernel
from .sums import Sums


def simulate(
    experiment: Setup,
    index: int,
    model: str,
    paths: range,
    progress: Callable[[float], object] = lambda share: None,
) -> Sums:
    """`paths` must start on a whole block. `progress` is told of each further share of the work."""
    series = experiment.series[index]
    kernel, fill = Kernel(experiment, series, model), filler(experiment, series, model)
    marks = experiment.recorded_steps * experiment.substeps_of(model)
    snapshots = kernel.snapshots
    firsts = paths[:: kernel.size]
    share_of_step = 1 / (len(firsts) * int(marks[-1]))

    def block(first_path: int) -> Sums:
        # A last, partial block is run whole, so that a path never depends on how many there are.
        count = min(kernel.size, paths.stop - first_path)
        generator = stream(experiment, series, model, first_path // kernel.size)
        kernel.z[:] = snapshots[0] = np.repeat(experiment.start, kernel.size)
        parts, done = [], 0
        for first in range(0, len(marks), len(snapshots)):
            stretch = marks[first : first + len(snapshots)]
            kernel.marks[: len(stretch)] = stretch
            taken, last = int(first == 0), int(stretch[-1])
            while done < last:
                draws = kernel.draws[: last - done]
                fill(generator, draws.reshape(-1))
                taken = kernel.advance(done, len(draws), taken)
                done += len(draws)
                progress(len(draws) * share_of_step)
            z, gradients = (
                flat.reshape(taken, -1, kernel.size)[..., :count]
                for flat in (snapshots[:taken], kernel.gradients(taken))
            )
            parts.append(Sums.of(z, gradients, experiment.keeps_covariance))
        return Sums.in_sequence(parts)

    return functools.reduce(operator.add, map(block, firsts))
