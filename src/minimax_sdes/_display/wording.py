"""Numbers and advice in words, for the report and the terminal alike."""

import math
from typing import Any

from .._methods import METHODS
from .._problem.experiment import MODEL_NAMES


def number(value: Any, digits: int = 4) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "–"
    if isinstance(value, list | tuple):
        shown = [number(item, digits) for item in value[:8]]
        return "(" + ", ".join(shown + ["…"] * (len(value) > 8)) + ")"
    return f"{value + 0:.{digits}g}".replace("inf", "∞").replace("-", "−")


def percent(share: float) -> str:
    """To two digits, or to a whole percent. Shares too small to matter print as 0%."""
    if share >= 100:
        return f"{number(share, 2)}×"
    return f"{100 * share:.0f}%" if share >= 0.995 else f"{round(100 * share, 4):.2g}%"


def advice_lines(advice: dict[str, Any]) -> list[str]:
    if advice["equilibrium"] is None:
        return list(advice["notes"])
    lines = [*advice["notes"], f"Equilibrium: z* = {number(advice['equilibrium'])}."]
    for tuning in advice["tuning"]:
        method = METHODS[tuning["method"]]
        symbol, ranges = method.parameter_symbol, tuning["stable_range"]
        setting = f"{tuning['sampling']} sampling"
        if tuning["scale"] != 1:
            setting += f", scale {number(tuning['scale'])}"
        lines.append(
            f"{method.label}, {setting}: the SDE is stable for {_span(ranges['sde'], symbol)}; at "
            f"η = {number(advice['eta'])} the optimizer is for "
            f"{_span(ranges['algorithm'], symbol)}."
        )
        if tuning["least_noise"] is not None:
            lines.append(
                f"{symbol}* = {number(tuning['least_noise'])} gives that SDE its least noise floor."
            )
    for key, symbol, meaning in (
        ("rho_V", "ρⱽ", "gives each pair of coordinates its least variance, under same sampling"),
        ("rho_H", "ρᴴ", "makes SEG as fast as SHGD"),
    ):
        known = advice[key] is not None
        lines.append(
            f"{symbol} = {number(advice[key])} {meaning}."
            if known
            else f"{symbol} is not defined for this game."
        )
    return lines


def _span(ends: list[float | None] | None, symbol: str) -> str:
    if ends is None:
        return f"no {symbol}"
    low, high = (None if end is None or math.isinf(end) else number(end) for end in ends)
    if low and high:
        return f"{low} < {symbol} < {high}"
    return f"{symbol} > {low}" if low else f"{symbol} < {high}" if high else f"every {symbol}"


def advice_table(advice: dict[str, Any]) -> list[list[str]]:
    """The heading, then a row for each series."""
    models = ("sde", "algorithm")
    rows = [
        [
            "method",
            *(f"{MODEL_NAMES[m]} {what}" for m in models for what in ("rate", "floor")),
            "largest stable η",
        ]
    ]
    for one in advice["series"]:
        row = [one["label"] + ("" if one["in_file"] else " †")]
        for model in models:
            rate, floor = one[model]["rate"], one[model]["noise_floor"]
            row += [
                "∞" if rate is None else number(rate),
                number(floor) if rate is None or rate > 0 else "unstable" if rate else "marginal",
            ]
        rows.append(
            [*row, number(one["largest_stable_eta"]) if one["largest_stable_eta"] else "none"]
        )
    return rows


def advice_text(name: str, advice: dict[str, Any]) -> str:
    """All that `minimax-sdes advise` prints for one experiment."""
    lines = [name, *(f"  {line}" for line in advice_lines(advice)), ""]
    if advice["series"]:
        rows = advice_table(advice)
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines += ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        lines += ["", f"  {ADVICE_KEY}", ""]
    return "\n".join(lines)


ADVICE_KEY = (
    "E‖z − z*‖² approaches its noise floor as exp(−2·rate·t), where t = kη. "
    "† marks a setting that is not in your file."
)
