"""What the commands share: their exit statuses, and reading a study."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .._inputs.study import Study

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def read_study(file: Path, overrides: dict[str, int], allow_python: bool) -> "Study":
    from .._inputs.study import load_study

    study = load_study(file, overrides, allow_python=allow_python)
    for name, experiment in study.experiments.items():
        if dropped := getattr(experiment.game, "dropped_rows", 0):
            kept = experiment.game.rows
            reason = "that lack a value, are commented out or hold totals"
            print(
                f"{name}: dropped {dropped:,} row(s) {reason}, kept {kept:,}",
                file=sys.stderr,
            )
    return study
