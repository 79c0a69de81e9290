"""A claim: one result of the paper, and the function that finds its evidence."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from ..._checks.exact import ORDER_MARGIN, fitted_order
from ..._checks.verdicts import ROUNDING, Correction, Evidence, entry, relative_error
from ..._problem.experiment import Setup
from ..._problem.games import Array
from ..._results.netcdf import Contents

Simulated = tuple[Setup, Contents]
Outcome = Evidence | Correction
Evaluate = TypeVar("Evaluate", bound=Callable[..., Outcome])


@dataclass(frozen=True)
class Claim:
    """`formula` is the form that should hold, and `printed` the paper's, where the two differ.

    A sampled claim is given its notebook's experiments and a false-alarm rate. Any other takes
    no arguments.
    """

    evaluate: Callable[..., Outcome]
    source: str
    statement: str
    formula: str
    notebook: str
    printed: str
    sampled: bool

    def entry(self, outcome: Outcome) -> dict[str, Any]:
        description = {
            "statement": self.statement,
            "formula": self.formula,
            "notebook": self.notebook,
        }
        if self.printed:
            description["printed"] = self.printed
        return entry(
            self.evaluate.__name__, self.source, outcome, **description, sampled=self.sampled
        )


CLAIMS: list[Claim] = []


def claim(
    source: str,
    statement: str,
    formula: str,
    notebook: str,
    *,
    printed: str = "",
    sampled: bool = False,
) -> Callable[[Evaluate], Evaluate]:
    def register(evaluate: Evaluate) -> Evaluate:
        CLAIMS.append(Claim(evaluate, source, statement, formula, notebook, printed, sampled))
        return evaluate

    return register


def equal(value: Any, reference: Any, where: str, tolerance: float = ROUNDING) -> Evidence:
    """`value` is the formula's, and `reference` comes by an independent route."""
    error = relative_error(value, reference)
    if np.ndim(value) == 0:
        return Evidence(
            error, tolerance, f"{where}: the formula gives {value:.5g}, against {reference:.5g}."
        )
    return Evidence(error, tolerance, f"{where}: the largest relative difference is {error:.1e}.")


def at_most(value: Any, bound: Any, where: str) -> Evidence:
    ratio = float(np.max(np.asarray(value) / bound))
    return Evidence(
        ratio, 1 + ROUNDING, f"{where}: the true value reaches {ratio:.4g} times the bound."
    )


def predicts(cases: Iterable[tuple[Any, Any]], where: str) -> Evidence:
    """Each case is what the paper says and what happens. The statistic counts disagreements."""
    said, happens = np.array(list(cases), dtype=bool).T
    wrong = int(np.sum(said != happens))
    detail = f"{where}: right in {len(said) - wrong} of {len(said)} cases"
    if not happens.all():
        detail += f", {happens.sum()} on one side and {np.sum(~happens)} on the other"
    return Evidence(wrong, 0, detail + ".")


def of_order(steps: Array, residuals: Any, order: float, what: str) -> Evidence:
    """A residual that is O(step^order). The statistic is how far its fitted order falls short."""
    fitted = fitted_order(steps, np.asarray(residuals))
    return Evidence(order - fitted, ORDER_MARGIN, f"{what} falls at order {fitted:.2f}.")
