"""How the Snakefile comes by its plan."""

import os
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from .._errors import InputError
from .plan import PLAN_VARIABLE, WORKFLOW, Plan


def plan_for(config_files: Sequence[Path], overrides: Mapping[str, Any]) -> Plan:
    """The plan named in the environment, as for a cluster's jobs; or else a newly frozen one.

    Snakemake's own reading of the config is not used: it merges mappings, and misreads numbers.
    """
    if frozen := os.environ.get(PLAN_VARIABLE):
        return Plan.load(Path(frozen))
    from .._inputs.study import load_study
    from .freeze import Frozen

    paper = WORKFLOW / "config.yaml"
    try:
        if len(config_files) > 1:
            raise InputError("takes one file here; join them", "--configfile")
        study = load_study(config_files[0] if config_files else paper, overrides, defaults=paper)
        plan = Frozen(study).write(Path("results"))
    except InputError as error:
        # Snakemake would wrap any exception in a traceback.
        print(f"minimax-sdes: {error}", file=sys.stderr, flush=True)
        os._exit(2)
    os.environ[PLAN_VARIABLE] = str(plan.path)
    return plan
