"""Verdicts on the formulas that users claim for their own runs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._problem.experiment import MODEL_NAMES, Setup
from .._problem.games import Array
from .._problem.series import Claim
from .._results.netcdf import Contents
from .measurement import Measurement, measure
from .verdicts import Evidence, entry, undecided

SOURCE = "Your claim"

RESOLUTION = 0.01
"""No sample proves an equality. Without a `tolerance`, one holds if the sample agrees with it,
and pins the quantity down to this share."""

_RELATIONS = {"equals": "equals", "at_most": "is at most", "at_least": "is at least"}
_QUANTITIES = {"sq_norm": "E‖z‖²", "sq_distance": "E‖z − z*‖²", "hamiltonian": "mean Hamiltonian"}
_DISTANCES = ("sq_norm", "sq_distance", "sq_displacement")

_BELOW_DIVERGENCE = 1e100
"""A path that diverges has a square past 1e120, which puts the mean of any sample above this."""


def claim_entries(setup: Setup, moments: Contents, alpha: float) -> list[dict[str, Any]]:
    """Items of claims.json. `alpha` is the false-alarm rate allowed to each claim."""
    claims = [(index, claim) for index, one in enumerate(setup.series) for claim in one.claims]
    entries = []
    for number, (index, claim) in enumerate(claims):
        evidence, place = _tested(setup, moments, index, claim, alpha)
        entries.append(
            entry(
                f"{setup.name}/{index}/claim/{number}",
                SOURCE,
                evidence,
                statement=f"{setup.series[index].label}: {_statement(claim)}.",
                experiment=setup.name,
                series=index,
                claim=number,
                **vars(claim),
                **{"basis": None, "time": None, "value": None, "claimed": None} | place,
            )
        )
    return entries


def _statement(claim: Claim) -> str:
    quantity = _QUANTITIES.get(claim.quantity, f"mean of {claim.quantity}")
    words = (
        f"the {MODEL_NAMES[claim.model]}'s {quantity} {_RELATIONS[claim.relation]} {claim.formula}"
    )
    if claim.tolerance:
        words += f", to within {100 * claim.tolerance:g}%"
    return words + (f", from t = {claim.after:g} on" if claim.after else "")


@dataclass(frozen=True)
class _Excess:
    """By step: how far the quantity is on the wrong side of the formula, as a share of it."""

    value: Array
    low: Array
    high: Array


@np.errstate(all="ignore")
def _tested(
    setup: Setup, moments: Contents, index: int, claim: Claim, alpha: float
) -> tuple[Evidence, dict[str, Any]]:
    """The evidence, and the time that decides it with both values there."""
    times, claimed = moments["time"], setup.claimed(setup.series[index], claim)
    covered = (times >= claim.after) | np.isclose(times, claim.after, rtol=1e-12, atol=0)
    # A rate such as 1/t has no value at the start, and says nothing of it.
    covered &= np.isfinite(claimed) | (times > 0)
    if not covered.any():
        return undecided("The run ends before the claim begins. Raise `steps`."), {}
    measured = measure(setup, moments, index, claim, alpha).at(covered)
    times, claimed = times[covered], claimed[covered]
    excess = _excess(claim, measured, claimed)
    step = _deciding_step(excess, claim.tolerance)
    place = {
        "basis": measured.basis,
        "time": float(times[step]),
        "value": float(measured.value[step]),
        "claimed": float(claimed[step]),
    }
    return _evidence(claim, measured, claimed, times, excess, step), place


def _excess(claim: Claim, measured: Measurement, claimed: Array) -> _Excess:
    def beyond(difference: Array) -> Array:
        """As a share of the formula, or of the quantity where the formula is 0."""
        size = np.where(claimed != 0, np.abs(claimed), np.abs(measured.value))
        real = difference - measured.rounding
        return np.where(real > 0, real / size, 0.0)

    over = [beyond(value - claimed) for value in (measured.value, measured.low, measured.high)]
    under = [beyond(claimed - value) for value in (measured.value, measured.high, measured.low)]
    sides = {"at_most": over, "at_least": under, "equals": np.maximum(over, under)}
    value, low, high = sides[claim.relation]
    # Once a run has diverged, all that is known is that its distances are huge.
    lost = ~np.isfinite(measured.value)
    refuted = measured.has_run_away & (claimed < _BELOW_DIVERGENCE)
    refuted &= claim.quantity in _DISTANCES and claim.relation != "at_least"
    return _Excess(
        np.where(lost, np.inf, value),
        np.where(lost, np.where(refuted, np.inf, 0.0), low),
        np.where(lost, np.inf, high),
    )


def _deciding_step(excess: _Excess, tolerance: float) -> int:
    """The step that is surely worst, or else the least certain, or else the last."""
    if excess.low.max() > tolerance:
        # A step with a value to show tells more than one after a divergence.
        shown = np.where(np.isfinite(excess.low), excess.low, 0.0)
        return int(shown.argmax() if shown.max() > tolerance else excess.low.argmax())
    return int(excess.high.argmax()) if excess.high.any() else len(excess.high) - 1


def _evidence(
    claim: Claim, measured: Measurement, claimed: Array, times: Array, excess: _Excess, step: int
) -> Evidence:
    low, high = float(excess.low.max()), float(excess.high.max())
    threshold, statistic = claim.tolerance, float(excess.value[step])
    is_refuted = low > threshold
    is_sampled_equality = claim.relation == "equals" and not claim.tolerance and low < high
    if is_sampled_equality and not is_refuted:
        threshold = RESOLUTION
    detail = f"{measured.source} {_at_step(measured, claimed, times, step)}"
    if not is_refuted and np.all(np.abs([claimed, measured.value]) < measured.rounding):
        return undecided(f"{detail} Both are too near rounding to be compared.", statistic)
    if is_refuted:
        detail += _how_it_fails(excess, times, step, threshold)
    elif high > threshold:
        detail += _why_undecided(measured, high, is_sampled_equality)
    else:
        detail += f" It holds at all {len(times)} recorded times"
        detail += f"; an error below {high:.2%} could pass." if is_sampled_equality else "."
    return Evidence(statistic, threshold, detail, (low, high) if low < high else None)


def _at_step(measured: Measurement, claimed: Array, times: Array, step: int) -> str:
    value, low, high = measured.value[step], measured.low[step], measured.high[step]
    formula = f"the formula is {claimed[step]:.6g}"
    if not np.isfinite(value):
        return f"At t = {times[step]:g} the run gives it no finite value, and {formula}."
    if abs(value) < measured.rounding[step]:
        value = 0.0
    interval = f" ({low:.4g} to {high:.4g})".replace("inf", "∞") if low < high else ""
    return f"At t = {times[step]:g} it is {value:.6g}{interval}, and {formula}."


def _how_it_fails(excess: _Excess, times: Array, step: int, tolerance: float) -> str:
    first = times[np.argmax(excess.low > tolerance)]
    off = excess.value[step]
    size = f" That is {100 * off:.3g}% off." if np.isfinite(off) else ""
    is_slight = not tolerance and off < RESOLUTION
    hint = " If the formula is an approximation, give it a `tolerance`." * bool(is_slight)
    return f"{size} It first fails at t = {first:g}.{hint}"


def _why_undecided(measured: Measurement, high: float, is_sampled_equality: bool) -> str:
    if not np.isfinite(measured.value).all():
        return " Nothing refutes the claim before that."
    mend = "more `paths` or `substeps`" if measured.is_integrated else "more `paths`"
    if measured.basis != "sampled":
        mend = "more `substeps`"
    if not np.isfinite(high):
        return f" Nothing refutes the claim, but the run sets no limit here. Try {mend}."
    mend += ", or a `tolerance`" * is_sampled_equality
    return f" Nothing refutes the claim, but it could be {100 * high:.3g}% off. Try {mend}."
