"""What each run did: whether it converged, cycled, stalled or grew, and whether it met its floor.

These are findings, not checks. They read only distances and the field, never ‖z‖, so moving the
game changes none of them.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._results.netcdf import Contents
from .course import STANDARD_ERRORS, Course, Curve

FELL = 1e-3
"""A squared distance, or a Hamiltonian, that is down to this share of its start has converged."""

VANISHED = 1e-12
"""And at this share it has, whatever rounding does to it from then on."""

ROUNDING = 1e-24
"""Below this share, its digits are only rounding and are not shown."""

NEAR_FLOOR = {False: 0.1, True: 0.25}
"""A floor is met within this share of it, by whether the advice is from a linearization."""

CENTRED = 4
"""Paths surround z* if their mean is within twice their spread of it: the square of that."""

_DIGITS = 3
_DISTANCE = "E‖z − z*‖²"
_AGAINST = {"met": "meeting", "not yet": "not yet at", "above": "above", "below": "below"}


@np.errstate(all="ignore")
def behaviour_of(moments: Contents, advice: Mapping[str, Any] | None) -> list[dict[str, Any]]:
    """An item for each run, in the order of the series."""
    items = []
    for index, place in np.argwhere(moments["paths"] > 0).tolist():
        model = str(moments["model"][place])
        item = {"series": index, "label": str(moments["label"][index]), "model": model}
        course = Course(moments, index, place)
        items.append(item | _Judgement(course, advice, index, model).findings())
    return items


class _Judgement:
    def __init__(
        self, course: Course, advice: Mapping[str, Any] | None, index: int, model: str
    ) -> None:
        self._course, advice = course, advice or {}
        self._linearized = bool(advice.get("linearized"))
        # The distance to one point of a line of equilibria says nothing of convergence.
        self._distance = course.curve("sq_distance") if advice.get("isolated", True) else None
        entries = advice.get("series", [])
        applies = (
            self._distance is not None
            and index < len(entries)
            and entries[index]["steady"]
            and np.array_equal(advice["equilibrium"], course.equilibrium)
        )
        self._advised: Mapping[str, Any] = entries[index].get(model, {}) if applies else {}
        floor = self._advised.get("noise_floor")
        self._floor = floor if floor is not None and math.isfinite(floor) else None

    def findings(self) -> dict[str, Any]:
        distance, against_floor = self._distance, None
        if self._course.diverged_share:
            behaviour, text = "diverged", self._of_divergence()
        elif not self._course.has_enough_records:
            behaviour, text = "undecided", "has too few records to tell what it did"
        elif distance is None:
            behaviour, text = self._without_solution()
        else:
            against_floor = self._against_floor(distance)
            behaviour, text = self._from_solution(distance, against_floor)
            if self._floor == 0:
                against_floor = {"converged": "met", "undecided": "not yet"}.get(behaviour, "above")
            text += self._of_floor(against_floor)
        return {
            "behaviour": behaviour,
            "floor": against_floor,
            "noise_floor": self._floor,
            "sq_distance": None if distance is None else distance.last,
            "text": f"{text}.",
        }

    def _of_divergence(self) -> str:
        share, step = self._course.diverged_share, self._course.first_divergence
        paths = "" if share == 1 else f" on {100 * share:.2g}% of the paths"
        return f"diverged{paths}, from step {step:,}"

    # With a z*

    def _against_floor(self, distance: Curve) -> str | None:
        if not self._floor:
            return None
        at_periods = np.flatnonzero(self._course.steps % self._advised["period"] == 0)
        record = at_periods[-1]
        if not record:
            return None
        excess = distance.values[record] - self._floor
        allowed = NEAR_FLOOR[self._linearized] * self._floor
        if abs(excess) <= allowed + STANDARD_ERRORS * distance.errors[record]:
            # Passing through the floor on the way up, or on a cycle, is not meeting it.
            return "met" if self._has_had_time(record) or not distance.trend else "not yet"
        if self._has_had_time(record) or not (distance.trend or self._is_early(record)):
            return "above" if excess > 0 else "below"
        return "not yet"

    def _decay(self, record: int) -> float:
        rate = self._advised["rate"]  # JSON holds an infinite one as null.
        return 0.0 if rate is None else math.exp(-2 * rate * self._course.times[record])

    def _has_had_time(self, record: int) -> bool:
        """Whether, at the advised rate, the start's trace is within the floor's allowance."""
        assert self._distance is not None and self._floor
        trace = max(self._distance.first, self._floor) * self._decay(record)
        return trace <= NEAR_FLOOR[self._linearized] * self._floor

    def _is_early(self, record: int) -> bool:
        """Whether the advised rate would not yet have halved the distance."""
        return self._decay(record) > 1 / 2

    def _from_solution(self, distance: Curve, against_floor: str | None) -> tuple[str, str]:
        if distance.last <= ROUNDING * distance.first:
            return "converged", "converged to z*, to rounding"
        # Without noise a floor is all bias: a run that meets it has stopped short of z*.
        is_at_noise_floor = against_floor == "met" and self._course.spread > 0
        if is_at_noise_floor or distance.last <= VANISHED * distance.first:
            return "converged", f"converged to {_DISTANCE} = {_shown(distance.last)}"
        change = f"{_DISTANCE} went from {_shown(distance.first)} to {_shown(distance.last)}"
        is_below_floor = self._floor is not None and distance.last < self._floor
        if distance.trend > 0 and distance.last > distance.first and not is_below_floor:
            return "grew", f"grew: {change}"
        if distance.trend < 0 and distance.last <= FELL * distance.first:
            return "converged", f"converged: {change}"
        is_on_its_way = distance.trend or (against_floor == "not yet" and not self._linearized)
        settled = None if is_on_its_way else self._on_a_level(distance)
        return settled or ("undecided", f"has not settled: {change}")

    def _on_a_level(self, distance: Curve) -> tuple[str, str] | None:
        level = f"{_DISTANCE} = {_shown(distance.level)}"
        if self._course.is_cycling:
            low, high = map(_shown, distance.span)
            swing = f"at {low}" if low == high else f"from {low} to {high}"
            return "cycled", f"cycled, with {_DISTANCE} {swing}"
        if self._surrounds_solution():
            return "converged", f"converged to {level}"
        if not self._course.has_stopped:
            return None
        if self._field_has_vanished():
            return "converged", f"converged, but to another point than z*: {level}"
        return "stalled", f"stalled at {level}"

    def _surrounds_solution(self) -> bool:
        course = self._course
        is_repelled = self._advised.get("verdict") in ("unstable", "marginal")
        offset = float(np.sum((course.centre - course.equilibrium) ** 2))
        return course.is_one_cloud and not is_repelled and offset < CENTRED * course.spread

    def _of_floor(self, against_floor: str | None) -> str:
        if not self._floor or against_floor is None:
            return ""
        return f", {_AGAINST[against_floor]} its advised floor of {_shown(self._floor)}"

    # Without one

    def _field_has_vanished(self) -> bool:
        """Under constraints the field need not vanish at a solution, but where it does is one."""
        hamiltonian = self._course.curve("hamiltonian")
        return hamiltonian is not None and hamiltonian.last <= FELL * hamiltonian.first

    def _without_solution(self) -> tuple[str, str]:
        course = self._course
        hamiltonian, displacement = course.curve("hamiltonian"), course.curve("sq_displacement")
        if hamiltonian is None or displacement is None:
            return "undecided", "cannot be judged without a z* or a finite field"
        change = f"E‖F‖²/2 went from {_shown(hamiltonian.first)} to {_shown(hamiltonian.last)}"
        if self._field_has_vanished() and course.has_stopped:
            return "converged", f"converged: {change}"
        if hamiltonian.trend > 0 and hamiltonian.last > hamiltonian.first:
            return "grew", f"grew: {change}"
        if not hamiltonian.trend and course.is_cycling:
            return "cycled", f"cycled, with E‖F‖²/2 near {_shown(hamiltonian.level)}"
        if not hamiltonian.trend and displacement.trend > 0 and not course.has_stopped:
            moved = _shown(displacement.last)
            return "grew", f"grew: its squared distance from the start rose to {moved}"
        # With noise or constraints, a field that is not 0 does not tell a stall from a solution.
        if not hamiltonian.trend and course.has_stopped and course.is_plain:
            return "stalled", f"stalled: {change}"
        return "undecided", f"cannot be judged without a single z*: {change}"


def _shown(value: float) -> str:
    return f"{value:.{_DIGITS}g}"
