"""What a reader should know about an experiment, short of a verdict."""

import json
from typing import Any

import numpy as np

from .._checks.fit import fit_of, pairs_to_compare, run_values
from .._problem.experiment import MODEL_NAMES
from .._results.netcdf import Contents
from .wording import number

LARGE_EXTRA_STEP = 0.5
"""From here the term in ρ² that SEG's SDE drops can be a quarter of the field."""

LARGE_STEP = 0.1
"""From here the SDE can lose 5% on the optimizer in each time constant."""


def accuracy_rows(moments: Contents) -> list[dict[str, Any]]:
    rows = []
    for optimizer, sde in pairs_to_compare(moments):
        owner = "" if sde[0] == optimizer[0] else f"{moments['label'][sde[0]]}'s "
        rows.append(
            {
                "optimizer": str(moments["label"][optimizer[0]]),
                "model": owner + MODEL_NAMES[sde[1]],
                "is_own_first_order": sde == (optimizer[0], "sde"),
                "has_second_order": "sde2" in moments["model"]
                and bool(run_values(moments, "paths", (sde[0], "sde2"))),
                "fit": fit_of(moments, optimizer, sde),
                "diverged": float(run_values(moments, "diverged", sde)[-1]),
                "optimizer_diverged": float(run_values(moments, "diverged", optimizer)[-1]),
                "extra_step": float(moments["extra_step_stiffness"][optimizer[0]]),
                "step": float(moments["step_stiffness"][optimizer[0]]),
            }
        )
    return rows


def findings(moments: Contents, rows: list[dict[str, Any]]) -> list[str]:
    found = []
    game = json.loads(moments.attributes["parameters"])["game"]
    if dropped := game.get("dropped_rows"):
        found.append(
            f"Dropped {dropped:,} row(s) of the data, for a missing value in a used column."
        )
    for index, label in enumerate(moments["label"]):
        for model, shares in zip(moments["model"], moments["diverged"][index], strict=True):
            if shares[-1] > 0:
                found.append(
                    f"{label}: {100 * shares[-1]:.3g}% of the {MODEL_NAMES[model]}'s "
                    f"paths diverged, the first by "
                    f"t = {number(moments['time'][np.argmax(shares > 0)])}. Its moments end there."
                )
        for name, symbol, limit, mend in (
            (
                "extra_step",
                "ρ‖∇F‖",
                LARGE_EXTRA_STEP,
                "SEG's SDE is first-order in it; a smaller ρ lowers it",
            ),
            ("step", "η‖∇Ḡ‖", LARGE_STEP, "the SDE's error grows with it; a smaller η lowers it"),
        ):
            if (size := moments[f"{name}_stiffness"][index]) > limit:
                found.append(
                    f"Warning, {label}: {symbol} is large along the paths, "
                    f"up to {number(size, 3)}: {mend}."
                )
    poor = [row for row in rows if row["fit"].is_poor and row["is_own_first_order"]]
    if poor:
        advice = "A smaller η brings them closer."
        if not all(row["has_second_order"] for row in poor):
            advice = "Try the order-2 SDE, with models: [algorithm, sde, sde2], or a smaller η."
        found.append(
            f"The SDE is a poor fit for: {'; '.join(row['optimizer'] for row in poor)}. {advice}"
        )
    return found
