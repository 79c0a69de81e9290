"""The few lines that end a run in the terminal."""

from collections import Counter
from pathlib import Path
from typing import Any

from .._files import read_json
from .findings import Item, model_name, order_with_interval, proposal_verdict, size_of_gap
from .wording import printable

MOST_LINES = 16
_MOST_FAILURES = 2
_VERDICT_WORDS = {"holds": "passed", "inconclusive": "inconclusive", "fails": "failed"}


def summary_lines(results_folder: Path | str) -> list[str]:
    """Of the user's own experiments: what each method did, its SDE's fit, and the verdicts."""
    entries, fits, behaviour = (
        read_json(Path(results_folder) / "check" / f"{name}.json")
        for name in ("claims", "fits", "behaviour")
    )
    names = list(dict.fromkeys(one["experiment"] for one in behaviour))
    own = [entry for entry in entries if entry.get("experiment") in names]
    ending = _verdict_lines("Your claims", [entry for entry in own if "claim" in entry])
    ending += _verdict_lines("Self-checks", [entry for entry in own if "claim" not in entry])
    blocks = [block for name in names for block in _blocks(name, behaviour, fits)]
    return [*map(printable, _fitted_into(blocks, MOST_LINES - len(ending)) + ending)]


def _blocks(name: str, behaviour: list[Item], fits: list[Item]) -> list[list[str]]:
    """The lines for each series of an experiment. The first carries the experiment's name."""
    runs: dict[int, Item] = {}
    for run in behaviour:
        if run["experiment"] == name:
            runs.setdefault(run["series"], run)
    blocks = []
    for series, run in runs.items():
        its_fits = [fit for fit in fits if (fit["experiment"], fit["series"]) == (name, series)]
        owner = "" if run["model"] == "algorithm" else " (SDE only)"
        heading = f"  {run['label']}{owner}: {run['text']}"
        blocks.append([heading, *(f"    {_fit_line(fit)}" for fit in its_fits)])
    blocks[0].insert(0, name)
    return blocks


def _fit_line(fit: Item) -> str:
    line = f"{model_name(fit)}: {fit['fit']}, {size_of_gap(fit)}."
    if fit["integrator_is_at_fault"]:
        line += " Its simulation needs more `substeps`."
    if fit["proposed"]:
        return f"{line} {proposal_verdict(fit)}"
    if fit.get("order_status") == "measured":
        line += f" Weak order {order_with_interval(fit)}."
    return line


def _fitted_into(blocks: list[list[str]], room: int) -> list[str]:
    if sum(map(len, blocks)) <= room:
        return [line for block in blocks for line in block]
    lines: list[str] = []
    while len(lines) + len(blocks[0]) < room:
        lines += blocks.pop(0)
    return [*lines, f"  … and {len(blocks)} more, in the report."]


def _verdict_lines(title: str, entries: list[dict[str, Any]]) -> list[str]:
    counts = Counter(entry["verdict"] for entry in entries)
    counted = [f"{counts[key]} {word}" for key, word in _VERDICT_WORDS.items() if counts[key]]
    if not counted:
        return []
    failures = [entry for entry in entries if entry["verdict"] == "fails"][:_MOST_FAILURES]
    return [
        f"{title}: {', '.join(counted)}.",
        *(f"  Fails: {one['statement']}" for one in failures),
    ]
