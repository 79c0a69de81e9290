"""What every job's script shares: its arguments, its plan, and how it ends."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from .._errors import JobError
from .plan import Plan, source_digest


def run_job(stage: str, job: Callable[..., None]) -> NoReturn:
    """Call `job` with the plan named first on the command line, then the other arguments."""
    status = 0
    try:
        plan = Plan.load(Path(sys.argv[1]))
        if source_digest(stage) != plan.code[stage]:
            raise JobError("the library changed after the launch; run the same command again")
        job(plan, *sys.argv[2:])
    except (JobError, OSError) as error:
        print(f"minimax-sdes: {error}", file=sys.stderr)
        status = 1
    sys.stdout.flush()
    sys.stderr.flush()
    # Every file is closed by now. Unloading the libraries would add a tenth to a short job, and
    # an interruption in that time would make Snakemake discard a finished result.
    os._exit(status)
