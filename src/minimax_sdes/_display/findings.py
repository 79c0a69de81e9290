"""Findings in words, for the report and the terminal alike."""

from typing import Any

from .._checks.terms import BASELINE, POOR_FIT, SETTLED
from .wording import number, percent

Item = dict[str, Any]

QUANTITIES = {
    "sq_distance": "E‖z − z*‖²",
    "sq_displacement": "E‖z − z₀‖²",
    "hamiltonian": "mean Hamiltonian",
}

LARGE_EXTRA_STEP = 0.5
"""From here the term in ρ² that SEG's SDE drops can be a quarter of the field."""

BASES = {
    "exact": "exact moments",
    "coupled": "shared noise",
    "uncoupled": "separate noise",
    "deterministic": "one path",
}

_LEAST_RATIO = 1e-9
"""A smaller ratio is too near what a fit counts as zero for its digits to be right."""

_MODELS = {"sde": "SDE", "sde2": "Order-2 SDE"}
_FITS = ("close", "poor", "undecided")


def leading_runs(behaviour: list[Item], experiment: str) -> list[Item]:
    """For each series, what its optimizer did, or its SDE where only that was run."""
    runs: dict[int, Item] = {}
    for run in behaviour:
        if run["experiment"] == experiment:
            runs.setdefault(run["series"], run)
    return list(runs.values())


def model_name(fit: Item) -> str:
    if fit["model"] == BASELINE:
        return "SGDA's SDE"
    return "Your SDE" if fit["proposed"] else _MODELS[fit["model"]]


def count_fits(fits: list[Item]) -> dict[str, int]:
    counts = {word: sum(fit["fit"] == word for fit in fits) for word in _FITS}
    return {word: count for word, count in counts.items() if count}


def size_of_gap(fit: Item) -> str:
    """How far off the model is, in a few words."""
    low, high = fit["off_interval"]
    if fit["off"] is None:
        return _divergence(fit)
    if fit["fit"] == "close":
        return f"within {percent(high)}" if high else "no gap"
    if fit["fit"] == "undecided" and fit["diverged"]:
        return f"about {percent(fit['off'])} off until t = {number(fit['until'])}; then it diverges"
    if fit["fit"] == "undecided":
        return f"{percent(low)} to {percent(high)} off" if high else "the run sets no limit"
    if _ratio_is_poor(fit):
        quantity, time = QUANTITIES[fit["ratio_quantity"]], number(fit["ratio_time"])
        is_tiny = fit["ratio"] < _LEAST_RATIO
        ratio = f"under {number(_LEAST_RATIO)}" if is_tiny else number(fit["ratio"], 3)
        return f"its {quantity} is {ratio} times the optimizer's at t = {time}"
    if fit["gap"] >= fit["mean_gap"]:
        return f"its {QUANTITIES[fit['quantity']]} is off by {percent(fit['gap'])} of the peak"
    return f"its mean is off by {percent(fit['mean_gap'])} of the largest distance"


def _ratio_is_poor(fit: Item) -> bool:
    low, high = fit["ratio_interval"]
    if fit["ratio"] is None or low is None:
        return False
    return bool(low > 1 + POOR_FIT or (high is not None and high < 1 / (1 + POOR_FIT)))


def _divergence(fit: Item) -> str:
    if bool(fit["diverged"]) == bool(fit["optimizer_diverged"]):
        return "the runs diverge before they can be compared"
    owner = "its" if fit["diverged"] else "the optimizer's"
    share = percent(fit["diverged"] or fit["optimizer_diverged"])
    return f"{share} of {owner} paths diverge, the first by t = {number(fit['until'])}"


def remarks(fit: Item, has_second_order: bool) -> list[str]:
    """What explains a fit, what would mend it, and its order where that is news."""
    found = [_cause(fit, has_second_order), _integrator_remark(fit), order_remark(fit)]
    return [remark for remark in found if remark]


def _integrator_remark(fit: Item) -> str | None:
    if not fit["integrator_is_at_fault"]:
        return None
    error = fit["integrator_error"]
    effect = "makes the simulated SDE diverge"
    if error is not None:
        size = f"by {percent(error)}" if error < 1 else f"by a factor of {number(1 + error, 2)}"
        effect = f"puts the simulated SDE off {size}"
    opening = "Apart from the SDE's gap, the" if fit["fit"] == "poor" else "The"
    mend = f" to about {fit['substeps_needed']:,}" if fit["substeps_needed"] else ""
    return (
        f"{opening} integrator has an error of its own, which {effect}: "
        f"raise `substeps` from {fit['substeps']}{mend}."
    )


def _cause(fit: Item, has_second_order: bool) -> str | None:
    if fit["fit"] == "close" or fit["model"] == BASELINE:
        return None
    if fit["reshuffled"]:
        return (
            "The SDE models rows that are drawn afresh at each step. Reshuffling cancels much of "
            "that noise within each epoch, which the SDE does not know."
        )
    if fit["fit"] == "undecided":
        return _why_undecided(fit)
    # On an affine field, expanding an extra step drops nothing.
    is_expanded = fit["model"] == "sde" and fit["basis"] != "exact"
    extra_step = (fit["extra_step_stiffness"] or 0) * is_expanded
    if extra_step > LARGE_EXTRA_STEP:
        size = number(extra_step, 2)
        return f"ρ‖∇F‖ reaches {size} along the paths, and the SDE needs it small. Try a smaller ρ."
    if fit["proposed"] or _does_not_converge(fit):
        return None
    smaller = "Try a smaller η or ρ" if extra_step else "Try a smaller η"
    if has_second_order:
        return f"{smaller}."
    return f"{smaller}, or the order-2 SDE, with `models: [algorithm, sde, sde2]`."


def _why_undecided(fit: Item) -> str | None:
    if fit["off"] is None or fit["diverged"] or fit["integrator_is_at_fault"]:
        return None
    if fit["basis"] == "uncoupled":
        return "The two runs cannot share this kind of noise, so only many more `paths` can decide."
    return (
        "More `paths` may decide." if fit["basis"] == "coupled" else "More `substeps` may decide."
    )


def _is_zero(order: float | None) -> bool:
    return order is not None and order < SETTLED


def _settled(fit: Item, name: str) -> float | None:
    """An order from exact moments, if it was measured."""
    return fit[name] if fit.get(f"{name}_status") == "measured" else None


def _does_not_converge(fit: Item) -> bool:
    interval = fit.get("order_interval") if fit.get("order_status") == "measured" else None
    orders = [
        _settled(fit, "mean_order"),
        _settled(fit, "variance_order"),
        interval and interval[1],
    ]
    return any(map(_is_zero, orders))


def order_remark(fit: Item) -> str | None:
    """Orders from exact moments are left to the table, unless the SDE is the user's, or stalls."""
    parts = []
    if "mean_order" in fit and (fit["proposed"] or _does_not_converge(fit)):
        parts.append(_exact_orders(fit))
    if "order_status" in fit:
        parts.append(_halved_order(fit))
        if fit["proposed"] and fit["basis"] in ("coupled", "uncoupled"):
            parts.append("A wrong noise term errs only by O(η), so order 1 does not vouch for it.")
    return " ".join(filter(None, parts))


def proposal_verdict(fit: Item) -> str:
    """At which weak order a user's own SDE holds."""
    if fit.get("exact_order_status") == "no_gap":
        return "Your SDE agrees with the optimizer to rounding."
    order = _settled(fit, "exact_order")
    if order is None and fit.get("order_status") == "measured":
        order = _half_integer_within(*fit["order_interval"])
    if order is None and "order_status" in fit:
        return "The weak order of your SDE is undecided."
    if order is None:
        return "The weak order of your SDE is not known yet: add `halvings: 3` to the experiment."
    if _is_zero(order):
        return "Your SDE does not hold: its gap does not fall with η."
    if _is_zero(_settled(fit, "variance_order")):
        return f"Your SDE holds at weak order {_order(order)} on this game, but its noise is wrong."
    return f"Your SDE holds at weak order {_order(order)} on this game."


def _half_integer_within(low: float, high: float) -> float | None:
    """The multiple of 1/2 that the whole interval is nearest to. All below 0 counts as 0."""
    nearest = {max(round(2 * end), 0) / 2 for end in (low, high)}
    return nearest.pop() if len(nearest) == 1 else None


def _order(value: float) -> str:
    return number(round(value, 1))


def _exact_orders(fit: Item) -> str | None:
    clauses = []
    for name, subject in (
        ("mean_order", "the means"),
        ("variance_order", "the variances, for their size,"),
    ):
        if (order := _settled(fit, name)) is not None:
            course = "does not fall" if _is_zero(order) else f"falls at order {_order(order)}"
            clauses.append(f"the gap in {subject} {course}")
    return f"As η shrinks, {', and '.join(clauses)}." if clauses else None


def _halved_order(fit: Item) -> str:
    status, fitted = fit["order_status"], [one["eta"] for one in fit["halvings"] if one["fitted"]]
    if status == "lost_in_noise":
        return "Halving η shows no order, as the gaps are lost in noise. Try more `paths`."
    if status == "diverged":
        return "Halving η shows no order, as the runs diverge."
    if status == "no_gap":
        hint = " With one substep the integrator is the optimizer itself." * (fit["substeps"] == 1)
        return f"Halving η shows no order, as there is no gap beyond rounding.{hint}"
    span = f"From η = {number(fitted[0], 3)} to {number(fitted[-1], 3)}"
    if status == "measured" and _is_zero(fit["order_interval"][1]):
        return f"{span}, the gap does not fall: its order is {order_with_interval(fit)}."
    if status == "measured":
        low, high = fit["order_interval"]
        hint = " More `paths` or `halvings` would sharpen that." * (high - low > 2 * SETTLED)
        return f"{span}, the gap falls at weak order {order_with_interval(fit)}.{hint}"
    doubt = "the gaps are not yet a power of η"
    if len(fitted) == 2:
        doubt = "two gaps cannot show a power of η"
    mend = "more `halvings`" if fit["halvings"][-1]["fitted"] else "more `paths`"
    return f"{span}, the slope is {order_with_interval(fit)}, but {doubt}. Try {mend}."


def order_with_interval(fit: Item) -> str:
    value, low, high = (number(round(one, 2)) for one in (fit["order"], *fit["order_interval"]))
    return value if low == high else f"{value} ({low} to {high})"


def orders_in_brief(fit: Item) -> str:
    """For a cell of a table."""
    parts = [order_with_interval(fit)] if fit.get("order_status") == "measured" else []
    for name, subject in (("mean_order", "means"), ("variance_order", "variances")):
        if (order := _settled(fit, name)) is not None:
            parts.append(f"{subject} {_order(order)}")
    return ", ".join(parts)


def has_orders(fits: list[Item]) -> bool:
    return any(map(orders_in_brief, fits))
