"""Running the workflow in a results folder, so that it can be killed and run again."""

import base64
import fcntl
import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .._errors import InputError, JobError
from .._files import cache_home
from .freeze import Frozen
from .job_server import job_servers
from .merge import current_moments
from .plan import PLAN_VARIABLE, WORKFLOW, Plan, Shard
from .snakemake_process import Snakemake

_OUR_FOLDERS = (
    *("plan", "simulations", "moments", "analysis"),
    *("check", "figures", "notebooks", "report"),
)


@dataclass(frozen=True)
class Options:
    out: Path
    folder: Path  # Where Snakemake works and keeps its records: `out`, or a folder above it.
    cores: int
    slurm: bool
    extra: Sequence[str]


def launch(frozen: Frozen, options: Options, snakemake: Snakemake) -> int:
    """Snakemake's exit status."""
    out, folder = options.out, options.folder
    environment = _environment(options)
    with _locked(out) as lock, job_servers(folder, environment) as servers:
        plan = frozen.write(out)
        _forget_interruptions(out, folder)
        arguments = _arguments(plan, options)
        environment |= servers | {PLAN_VARIABLE: str(plan.path.relative_to(folder))}
        status = snakemake.run(arguments, folder, environment, lock)
        if status > 0 and _clear_rejected(out):
            print("Computing the shards named above again.", file=sys.stderr)
            with Snakemake(**snakemake.options) as again:
                status = again.run(arguments, folder, environment, lock)
    return status


def findings(out: Path, is_paper: bool) -> list[str]:
    """The lines that end a run: on the paper, and then on any experiments of the user's own."""
    from .._display import summary as own
    from .._paper import summary as paper

    return (paper.summary_lines(out) if is_paper else []) + own.summary_lines(out)


def _environment(options: Options) -> dict[str, str]:
    cache = cache_home()
    environment = os.environ | {
        "XDG_CACHE_HOME": str(cache),
        "MPLCONFIGDIR": str(cache / "minimax-sdes" / "matplotlib"),
    }
    if not options.slurm:
        # A user's default profile is for their cluster, and would send a local run there.
        environment.pop("SNAKEMAKE_PROFILE", None)
    return environment


def _arguments(plan: Plan, options: Options) -> list[str]:
    arguments = ["--snakefile", str(WORKFLOW / "Snakefile")]
    if options.slurm:
        arguments += ["--workflow-profile", str(WORKFLOW / "workflow" / "profiles" / "slurm")]
        arguments += ["--local-cores", str(options.cores)]
    else:
        arguments += ["--workflow-profile", "none", "--cores", str(options.cores)]
    if unusable := list(_unusable_moments(plan)):
        arguments += ["--forcerun", *(str(path.relative_to(options.folder)) for path in unusable)]
    # Jobs write whole files or none, so Ctrl-C need not discard one that was just finished.
    # Our own lock ends with the process, where Snakemake's would outlive a kill.
    arguments += ["--keep-incomplete", "--rerun-incomplete", "--nolock"]
    return [*arguments, "--scheduler", "greedy", "--keep-going", *options.extra]


def _unusable_moments(plan: Plan) -> Iterator[Path]:
    """Snakemake cannot tell a damaged file, nor a stale one if its own records were lost."""
    for name in plan.work:
        try:
            current_moments(plan, name)
        except JobError:
            if plan.moments_path(name).exists():
                yield plan.moments_path(name)


@contextmanager
def _locked(out: Path) -> Iterator[IO[str]]:
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock = (out / ".lock").open("a")
    except OSError as error:
        raise InputError(
            f"{out} cannot be written ({error.strerror}); name another folder", "--out"
        ) from None
    with lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            problem = f"{out} is in use by another run; wait for it, or name another folder"
            raise InputError(problem, "--out") from None
        except OSError:
            print(
                f"Warning: {out} cannot be locked here; start no second run on it.", file=sys.stderr
            )
        yield lock


def _forget_interruptions(out: Path, folder: Path) -> None:
    """A shard gets its name only once whole, so it is finished even if Snakemake never heard."""
    markers = folder / ".snakemake" / "incomplete"
    for marker in markers.rglob("*"):
        encoded = "".join(marker.relative_to(markers).parts).replace("@", "")
        with suppress(ValueError, OSError):
            if re.search(Shard.PATTERN, base64.urlsafe_b64decode(encoded).decode()):
                marker.unlink()
    for name in _OUR_FOLDERS:
        for partial in (out / name).rglob(".*.partial"):
            partial.unlink(missing_ok=True)
    _clear_rejected(out)


def _clear_rejected(out: Path) -> bool:
    rejected = list((out / "simulations").glob("*/*.rejected"))
    for path in rejected:
        path.unlink()
    return bool(rejected)
