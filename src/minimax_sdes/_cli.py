"""The `minimax-sdes` command. Imports are late, so that help and refusals are quick."""

import argparse
import io
import json
import os
import shlex
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ._errors import InputError, JobError, located

if TYPE_CHECKING:
    from ._inputs.study import Study

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    parser = _parser()
    arguments = parser.parse_args(words[:split])
    arguments.snakemake = words[split + 1 :]
    if arguments.snakemake and arguments.command is not _run:
        parser.error("arguments after -- go to Snakemake, which only `run` and `reproduce` start")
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
    reproduce = command("reproduce", _run, "reproduce the paper's figures, and test its claims")
    reproduce.set_defaults(file=None)
    for one in (run, reproduce):
        one.add_argument(
            "--out", type=Path, required=True, metavar="DIR", help="the results folder"
        )
        one.add_argument(
            "--paths", metavar="N", help="paths for every series, in place of the file's"
        )
        one.add_argument(
            "--cores", metavar="N", default="all", help="local cores to use; default: all"
        )
        one.add_argument("--slurm", action="store_true", help="send the simulations to Slurm")
    return parser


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


def _study(file: Path, overrides: dict[str, int]) -> "Study":
    from ._inputs.study import load_study

    study = load_study(file, overrides)
    for name, experiment in study.experiments.items():
        if dropped := getattr(experiment.game, "dropped_rows", 0):
            kept = experiment.game.rows
            print(
                f"{name}: dropped {dropped:,} row(s) with a missing value, kept {kept:,}",
                file=sys.stderr,
            )
    return study


def _run(arguments: argparse.Namespace) -> int:
    from ._inputs.schema import read_paths
    from ._inputs.values import whole
    from ._pipeline.plan import WORKFLOW

    with located("--paths"):
        overrides = {} if arguments.paths is None else {"paths": read_paths(arguments.paths)}
    with located("--cores"):
        cores = _available_cores() if arguments.cores == "all" else whole(1, 10**6)(arguments.cores)
    study = _study(arguments.file or WORKFLOW / "config.yaml", overrides)

    from ._pipeline.freeze import Frozen
    from ._pipeline.launch import launch

    report = arguments.out / "report" / "index.html"
    before = _modified(report)
    status = launch(Frozen(study), arguments.out, cores, arguments.slurm, arguments.snakemake)
    # After a failed job, or a dry run, the page there may be of other settings.
    if _modified(report) not in (None, before) or (status == DONE and not arguments.snakemake):
        print(f"Report: {report}")
    return status if status in (DONE, BAD_INPUT) else FAILED


def _modified(path: Path) -> int | None:
    return path.stat().st_mtime_ns if path.exists() else None


def _available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _advise(arguments: argparse.Namespace) -> int:
    study = _study(arguments.file, {})

    from ._display.wording import ADVICE_KEY, advice_lines, advice_table
    from ._files import finite_or_none
    from ._theory.advice import advise

    advice = {name: advise(experiment) for name, experiment in study.experiments.items()}
    if arguments.json:
        print(json.dumps(finite_or_none(advice), indent=1))
        return DONE
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal may lack Greek letters.
    for name, one in advice.items():
        print(name, *(f"  {line}" for line in advice_lines(one)), "", sep="\n")
        if one["series"]:
            rows = advice_table(one)
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            for row in rows:
                print("  " + "   ".join(map(str.ljust, row, widths)).rstrip())
            print(f"\n  {ADVICE_KEY}\n")
    return DONE
