"""All the verdicts of a study, with the false-alarm rate shared out among them."""

from typing import Any

from .._checks.experiment import check_experiment
from .._checks.verdicts import FALSE_ALARM_RATE
from .._files import read_json
from .._problem.experiment import Setup
from .._results import netcdf
from .freeze import thaw
from .merge import current_moments
from .plan import Plan


def verdicts_of(plan: Plan) -> list[dict[str, Any]]:
    def simulated(name: str) -> tuple[Setup, netcdf.Contents]:
        return thaw(plan, name), current_moments(plan, name)

    entries = []
    if plan.is_paper:
        from .._paper.ledger import sampled_verdicts

        entries += read_json(plan.root / "check" / "exact_claims.json")
        entries += sampled_verdicts(lambda notebook: list(map(simulated, plan.figures[notebook])))
    alpha = FALSE_ALARM_RATE / 2 / sum(work.cuts[-1] for work in plan.work.values())
    for name in plan.work:
        entries += check_experiment(*simulated(name), alpha)
    return entries
