"""Which random numbers belong to which path: streams for each block of paths.

Every series and model of an experiment reads the same streams, so they ride the same noise.
"""

import numpy as np

from .codec import digest
from .experiment import Setup


def stream(experiment: Setup, role: str, slot: int, block: int) -> np.random.Generator:
    """It depends on no series or other experiment, nor on the number of paths, cores or shards."""
    name = [experiment.seed, experiment.name, experiment.level, role, slot, block]
    return np.random.Generator(np.random.SFC64(int(digest(name), 16)))
