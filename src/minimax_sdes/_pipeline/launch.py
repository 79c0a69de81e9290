"""Running the workflow in a results folder, so that it can be killed and run again."""

import base64
import fcntl
import importlib.util
import os
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from .._errors import InputError, JobError
from .._files import cache_home
from .freeze import Frozen
from .merge import current_moments
from .plan import PLAN_VARIABLE, WORKFLOW, Plan, Shard


def launch(frozen: Frozen, out: Path, cores: int, slurm: bool, extra: Sequence[str]) -> int:
    """Snakemake's exit status."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(WORKFLOW / "Snakefile")]
    if slurm:
        _require_slurm()
        command += ["--workflow-profile", str(WORKFLOW / "workflow" / "profiles" / "slurm")]
        command += ["--local-cores", str(cores)]
    else:
        command += ["--workflow-profile", "none", "--cores", str(cores)]
    with _locked(out) as lock:
        plan = frozen.write(out)
        _forget_interruptions(out)
        if unusable := list(_unusable_moments(plan)):
            command += ["--forcerun", *(str(path.relative_to(out)) for path in unusable)]
        # Jobs write whole files or none, so Ctrl-C need not discard one that was just finished.
        # Our own lock ends with the process, where Snakemake's would outlive a kill.
        command += ["--keep-incomplete", "--rerun-incomplete", "--nolock"]
        command += ["--scheduler", "greedy", "--keep-going", *extra]
        environment = os.environ | {
            PLAN_VARIABLE: str(plan.path.relative_to(out)),
            "XDG_CACHE_HOME": str(cache_home()),
            "MPLCONFIGDIR": str(cache_home() / "minimax-sdes" / "matplotlib"),
        }
        status = _run(command, out, environment, lock)
        if status > 0 and _clear_rejected(out):
            print("Computing the shards named above again.", file=sys.stderr)
            status = _run(command, out, environment, lock)
    return status


def _unusable_moments(plan: Plan) -> Iterator[Path]:
    """Snakemake cannot tell a damaged file, nor a stale one if its own records were lost."""
    for name in plan.work:
        try:
            current_moments(plan, name)
        except JobError:
            if plan.moments_path(name).exists():
                yield plan.moments_path(name)


def _require_slurm() -> None:
    if importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError("needs the package's `slurm` extra; install it with [slurm]", "--slurm")
    if shutil.which("sbatch") is None:
        raise InputError("sbatch was not found; run this on a cluster's login node", "--slurm")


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


def _run(command: list[str], out: Path, environment: dict[str, str], lock: IO[str]) -> int:
    # Snakemake shares the lock, so the folder stays in use if this process alone is killed.
    with subprocess.Popen(command, cwd=out, env=environment, pass_fds=[lock.fileno()]) as process:
        try:
            return process.wait()
        except KeyboardInterrupt:
            # A terminal's Ctrl-C reaches Snakemake too; a signal to this process alone does not.
            with suppress(subprocess.TimeoutExpired):
                process.wait(2)
            process.send_signal(signal.SIGINT)
            process.wait()
            raise


def _forget_interruptions(out: Path) -> None:
    """A shard gets its name only once whole, so it is finished even if Snakemake never heard."""
    markers = out / ".snakemake" / "incomplete"
    for marker in markers.rglob("*"):
        encoded = "".join(marker.relative_to(markers).parts).replace("@", "")
        with suppress(ValueError, OSError):
            if re.search(Shard.PATTERN, base64.urlsafe_b64decode(encoded).decode()):
                marker.unlink()
    for folder in (
        "plan",
        "simulations",
        "moments",
        "analysis",
        "check",
        "figures",
        "notebooks",
        "report",
    ):
        for partial in (out / folder).rglob(".*.partial"):
            partial.unlink(missing_ok=True)
    _clear_rejected(out)


def _clear_rejected(out: Path) -> bool:
    rejected = list((out / "simulations").glob("*/*.rejected"))
    for path in rejected:
        path.unlink()
    return bool(rejected)
