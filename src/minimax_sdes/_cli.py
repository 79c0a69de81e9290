"""The `minimax-sdes` command. Imports are late, so that help and refusals are quick."""

import argparse
import importlib.util
import io
import json
import shlex
import shutil
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import InputError, JobError, located
from ._threads import available_cores

if TYPE_CHECKING:
    from ._inputs.study import Study

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

LOGIN_NODE_CORES = 2
"""The default with --slurm, since a login node is shared with everyone on the cluster."""


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    arguments = parser.parse_args(words[:split])
    arguments.snakemake = words[split + 1 :]
    if arguments.snakemake and arguments.command is not _run:
        parser.error("arguments after -- go to Snakemake, which only `run` and `reproduce` start")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack Greek letters.
    try:
        return arguments.command(arguments)
    except (InputError, JobError, OSError) as error:
        print(f"minimax-sdes: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except KeyboardInterrupt:
        print("minimax-sdes: interrupted; the same command resumes", file=sys.stderr)
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="minimax-sdes",
        description="Simulate stochastic min-max optimizers and their SDEs, and test the theory.",
        epilog="Exit status: 0 done, 1 a check or job failed, 2 bad input.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(
        name: str, function: Callable[[argparse.Namespace], int], summary: str
    ) -> argparse.ArgumentParser:
        epilog = "Arguments after -- go to Snakemake." if function is _run else None
        one = commands.add_parser(name, help=summary, description=summary, epilog=epilog)
        one.set_defaults(command=function)
        return one

    init = command("init", _init, "write a commented starter file")
    init.add_argument(
        "file",
        type=Path,
        nargs="?",
        default=Path("study.yaml"),
        metavar="FILE",
        help="default: study.yaml",
    )
    run = command("run", _run, "simulate and check a file's experiments, and write a report")
    advise = command("advise", _advise, "advise on method, rho and eta, without simulating")
    advise.add_argument("--json", action="store_true", help="print the advice as JSON")
    for one in (run, advise):
        one.add_argument("file", type=Path, metavar="FILE", help="a study, such as `init` writes")
        one.add_argument(
            "--allow-python",
            action="store_true",
            help="run the Python files that the study names; only for a study that you trust",
        )
    reproduce = command("reproduce", _run, "reproduce the paper's figures, and test its claims")
    reproduce.set_defaults(file=None, allow_python=False)
    # For `make`: Snakemake works in the folder above DIR, and shares plain `snakemake`'s records.
    reproduce.add_argument("--in-checkout", action="store_true", help=argparse.SUPPRESS)
    run.set_defaults(in_checkout=False)
    for one in (run, reproduce):
        _add_workflow_flags(one)
    return parser


def _add_workflow_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the results folder")
    add("--paths", metavar="N", help="paths for every series, in place of the file's")
    add(
        "--cores",
        metavar="N",
        help=f"local cores to use; default: all, or {LOGIN_NODE_CORES} with --slurm",
    )
    add("--slurm", action="store_true", help="send the simulations to Slurm")
    add("--verbose", action="store_true", help="show Snakemake's own output, job by job")


def _init(arguments: argparse.Namespace) -> int:
    starter = (Path(__file__).parent / "_inputs" / "starter.yaml").read_bytes()
    try:
        with arguments.file.open("xb") as file:
            file.write(starter)
    except OSError as error:
        problem = (
            "exists already, and is left as it is" if arguments.file.exists() else error.strerror
        )
        raise InputError(f"{problem}; name another file", file=str(arguments.file)) from None
    print(
        f"Wrote {arguments.file}. Edit it, then: minimax-sdes run "
        f"{shlex.quote(str(arguments.file))} --out out"
    )
    return DONE


def _study(file: Path, overrides: dict[str, int], allow_python: bool) -> "Study":
    from ._inputs.study import load_study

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


def _run(arguments: argparse.Namespace) -> int:
    from ._pipeline.plan import WORKFLOW
    from ._pipeline.snakemake_process import Snakemake

    if arguments.slurm:
        _require_slurm()
    is_local = not arguments.slurm and not arguments.snakemake
    with (
        _terminating_as_ctrl_c(),
        Snakemake(verbose=arguments.verbose, is_local=is_local) as snakemake,
    ):
        cores = _cores(arguments)
        file = arguments.file or WORKFLOW / "config.yaml"
        study = _study(file, _overrides(arguments), arguments.allow_python)

        from ._pipeline.freeze import Frozen
        from ._pipeline.launch import Options, launch

        out = arguments.out
        folder = out.parent if arguments.in_checkout else out
        options = Options(out, folder, cores, arguments.slurm, arguments.snakemake)
        report = out / "report" / "index.html"
        before = _modified(report)
        status = launch(Frozen(study), options, snakemake)
    # After a failed job, a dry run or a run for other targets, the page may be of other settings.
    is_up_to_date = status == DONE and not arguments.snakemake and not snakemake.was_dry_run
    if report.exists() and (_modified(report) != before or is_up_to_date):
        print(f"Report: {report}")
    return status if status in (DONE, BAD_INPUT) else FAILED


def _overrides(arguments: argparse.Namespace) -> dict[str, int]:
    from ._inputs.schema import read_paths

    with located("--paths"):
        return {} if arguments.paths is None else {"paths": read_paths(arguments.paths)}


def _cores(arguments: argparse.Namespace) -> int:
    from ._inputs.values import whole

    if arguments.cores is None and arguments.slurm:
        return min(LOGIN_NODE_CORES, available_cores())
    if arguments.cores in (None, "all"):
        return available_cores()
    with located("--cores"):
        return whole(1, 10**6)(arguments.cores)


def _require_slurm() -> None:
    if importlib.util.find_spec("snakemake_executor_plugin_slurm") is None:
        raise InputError("needs the package's `slurm` extra; install it with [slurm]", "--slurm")
    # Snakemake writes this path into each job's command without quotes.
    if any(letter.isspace() for letter in sys.executable):
        problem = f"cannot start {sys.executable!r} on the nodes, as its path has a space"
        raise InputError(f"{problem}; install into a folder without one", "--slurm")
    if shutil.which("sbatch") is None:
        raise InputError("sbatch was not found; run this on a cluster's login node", "--slurm")


@contextmanager
def _terminating_as_ctrl_c() -> Iterator[None]:
    """So `kill`, or a closed terminal, also cancels a cluster's jobs."""
    is_main = threading.current_thread() is threading.main_thread()
    endings = (signal.SIGTERM, signal.SIGHUP) if is_main else ()
    unhandled = [ending for ending in endings if signal.getsignal(ending) == signal.SIG_DFL]
    for ending in unhandled:
        signal.signal(ending, signal.default_int_handler)
    try:
        yield
    finally:
        for ending in unhandled:
            signal.signal(ending, signal.SIG_DFL)


def _modified(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _advise(arguments: argparse.Namespace) -> int:
    study = _study(arguments.file, {}, arguments.allow_python)

    from ._display.wording import ADVICE_KEY, advice_lines, advice_table
    from ._files import finite_or_none
    from ._theory.advice import advise

    advice = {name: advise(experiment) for name, experiment in study.experiments.items()}
    if arguments.json:
        print(json.dumps(finite_or_none(advice), indent=1))
        return DONE
    for name, one in advice.items():
        print(name, *(f"  {line}" for line in advice_lines(one)), "", sep="\n")
        if one["series"]:
            rows = advice_table(one)
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for row in rows:
                print("  " + "   ".join(map(str.ljust, row, widths)).rstrip())
            print(f"\n  {ADVICE_KEY}\n")
    return DONE
