"""The report: one page, in a folder that holds everything it links to."""

import filecmp
import shutil
from collections import Counter
from pathlib import Path
from typing import Any

from .._checks.fit import POOR_FIT
from .._checks.verdicts import FALSE_ALARM_RATE, VERDICTS
from .._files import read_json, replacing, write_text
from .._methods import METHODS
from .._results import netcdf
from .._theory.closed_forms import PAPER_METHODS
from .findings import accuracy_rows, findings
from .pages import render
from .wording import ADVICE_KEY, advice_lines, advice_table


def gather(results: Path, linked: list[str]) -> None:
    """Copy what the page links to into its folder, and drop copies that it no longer needs."""
    folder = results / "report"
    for copy in folder.glob("*/*"):
        original = results / copy.relative_to(folder)
        if original.is_file() and filecmp.cmp(copy, original, shallow=False):
            copy.unlink()
    for name in linked:
        with replacing(folder / name) as partial:
            shutil.copyfile(results / name, partial)


def write_report(
    results: Path,
    notebooks: dict[str, list[str]],
    own: list[str],
    captions: dict[str, str],
    provenance: dict[str, Any],
) -> None:
    """`notebooks` names the experiments that each draws; `own` are the user's own."""
    entries = read_json(results / "check" / "claims.json")
    claims = [entry for entry in entries if "experiment" not in entry]
    checks = [entry for entry in entries if "experiment" in entry]
    experiments = []
    for name in dict.fromkeys(name for drawn in notebooks.values() for name in drawn):
        moments = netcdf.read(results / "moments" / f"{name}.nc")
        rows = accuracy_rows(moments)
        its_checks = [check for check in checks if check["experiment"] == name]
        experiment = {
            "name": name,
            "is_own": name in own,
            "notebook": next(notebook for notebook, drawn in notebooks.items() if name in drawn),
            "paths": int(moments.attributes["paths"]),
            "eta": float(moments.attributes["eta"]),
            "steps": int(moments["step"][-1]),
            "dimension": len(moments["coord"]),
            "has_exact_moments": "exact_mean" in moments,
            "accuracy": rows,
            "checks": its_checks,
            "counts": _counts(its_checks),
        }
        if name in own:
            analysis = read_json(results / "analysis" / f"{name}.json")
            experiment |= {
                "findings": findings(moments, rows),
                "extensions": _extensions(moments),
                "formulas": analysis["formulas"],
                "advice_lines": advice_lines(analysis["advice"]),
                "advice_table": advice_table(analysis["advice"]),
            }
        experiments.append(experiment)
    page = render(
        "report.html",
        claims=claims,
        claim_counts=_counts(claims),
        check_counts=_counts(checks),
        total_counts=_counts(entries),
        failures=[entry for entry in entries if entry["verdict"] == "fails"],
        captions=captions,
        experiments=experiments,
        provenance=provenance,
        false_alarm_rate=FALSE_ALARM_RATE,
        poor_fit=POOR_FIT,
        advice_key=ADVICE_KEY,
    )
    write_text(results / "report" / "index.html", page)


def _extensions(moments: netcdf.Contents) -> list[str]:
    beyond = [name for name in dict.fromkeys(moments["method"]) if name not in PAPER_METHODS]
    return [METHODS[name].label for name in beyond] + ["the order-2 SDE"] * (
        "sde2" in moments["model"]
    )


def _counts(entries: list[dict[str, Any]]) -> dict[str, int]:
    counted = Counter(entry["verdict"] for entry in entries)
    return {verdict: counted[verdict] for verdict in VERDICTS}
