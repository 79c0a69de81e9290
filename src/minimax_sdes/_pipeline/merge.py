"""An experiment's shards merged one at a time, in the order of their paths."""

import re

from .._engine.sums import Tally
from .._errors import JobError
from .._problem.experiment import Setup
from .._results import netcdf
from .._results.shards import read_shard
from .plan import Plan, Shard
from .units import tallies_of


def merged_tallies(plan: Plan, name: str, experiment: Setup) -> list[Tally]:
    """One for each η. A damaged, foreign or stale shard is set aside, to be computed again."""
    totals = [Tally({}, {})] * (experiment.halvings + 1)
    faults = []
    for shard in plan.work[name].shards():
        path = plan.shard_path(name, shard)
        try:
            for level, tally in tallies_of(experiment, shard.runs, read_shard(path)).items():
                totals[level] += tally
        except JobError as error:
            faults.append(str(error))
            if path.exists():
                path.replace(path.with_suffix(".rejected"))
    if faults:
        mend = f"{len(faults)} shard(s) set aside; the next run computes them again"
        raise JobError("\n".join([*faults[:20], mend]))
    return totals


def current_moments(plan: Plan, name: str) -> netcdf.Contents:
    path = plan.moments_path(name)
    try:
        moments = netcdf.read(path)
        if moments.attributes.get("fingerprint") != plan.fingerprint(name):
            raise JobError(f"{path}: was made with other settings")
    except JobError as error:
        raise JobError(f"{error}; delete it and run again") from None
    return moments


def remove_superseded(plan: Plan, name: str) -> None:
    """Delete shards of other settings, and of these paths cut another way. Further paths stay."""
    work = plan.work[name]
    current = {shard.name for shard in work.shards()}
    for path in (plan.root / "simulations" / name).glob("*.nc"):
        if path.stem in current or not re.fullmatch(Shard.PATTERN, path.stem):
            continue
        shard = Shard.named(path.stem)
        if shard.key != work.key or shard.paths.stop <= work.paths:
            path.unlink(missing_ok=True)
