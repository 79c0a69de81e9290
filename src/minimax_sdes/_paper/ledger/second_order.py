"""Our order-2 SDE, which is not in the paper."""

from collections.abc import Iterable

from ..._checks.verdicts import Evidence, all_of
from ..topics import EXTENSION
from . import orders
from .claim import Simulated, claim
from .measured_orders import measured
from .orders import Setting
from .weak_order import ADDITIVE, MULTIPLICATIVE, WITH_VARIANCE, has_order, weak_error


def _second_order(settings: Iterable[Setting], order: float) -> Evidence:
    return all_of(has_order(one, settings, order) for one in orders.SECOND_ORDER)


@claim(
    EXTENSION,
    f"On a quadratic game with additive noise the order-2 SDE has weak order 2, {WITH_VARIANCE}",
    weak_error("2"),
    "weak_order",
    near_misses=[{"order": 2.2}],
)
def second_order_additive(order: float = 2) -> Evidence:
    return _second_order(ADDITIVE, order)


@claim(
    EXTENSION,
    "It has weak order 2 on that game under multiplicative noise.",
    weak_error("2"),
    "second_order",
    near_misses=[{"order": 2.2}],
)
def second_order_multiplicative(order: float = 2) -> Evidence:
    return _second_order(MULTIPLICATIVE, order)


@claim(
    EXTENSION,
    "It has weak order 2 on that game with schedulers of η and ρ.",
    weak_error("2"),
    "weak_order",
    near_misses=[{"order": 2.2}],
)
def second_order_scheduled(order: float = 2) -> Evidence:
    return _second_order([Setting(decay=0.5)], order)


@claim(
    EXTENSION,
    "As simulated on game 4, a nonlinear game of ours, its gap falls at order 2.",
    weak_error("2"),
    "weak_order",
    near_misses=[{"excess": 0.5}, {"excess": -0.5}],
    sampled=True,
)
def second_order_nonlinear(simulated: list[Simulated], alpha: float, excess: float = 0) -> Evidence:
    return measured(simulated, orders.SECOND_ORDER, alpha, excess)
