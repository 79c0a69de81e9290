"""Which schedulers make SHGD and SEG converge on xy (Propositions 4.5 and 4.10).

The propositions are about any scheduler, so they are tried on staircases. On each stair the SDE
has constant coefficients, and its norm is known exactly however long the stair is.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import cache

from ..._checks.verdicts import Evidence, all_of
from ..._problem.experiment import Series
from .cases import ETA, SHGD, pair_coefficients, quadratic, seg
from .claim import Misprint, claim, predicts

Stair = tuple[float, float, float]
"""Its length in time, ηₜ and ρₜ."""

_VANISHES = r"\mathbb{E}\|Z_t\|^2 \to 0"
_DOUBLINGS = 400
_NEAR = 0.05
"""Of a decay to an edge. Over the last 200 doublings of time, t^−0.05 falls by a factor 1,000."""

_SPIKES = 10_000


def _coefficients(series: Series) -> tuple[float, float]:
    """d and n, where E‖z‖² changes at the rate −2·ηₜ·d·E‖z‖² + η·ηₜ²·n."""
    damping, noise = pair_coefficients(quadratic(series, 0, 1))
    return damping.item(), noise.item()


@cache
def _at_any_rho(name: str) -> Callable[[float], tuple[float, float]]:
    """SEG's d is linear in ρ and its n quadratic, so three values of ρ give them all."""
    tried = [SHGD] * 3 if name == "shgd" else [seg(-1), seg(0), seg(1)]
    (d_low, n_low), (d, n), (d_high, n_high) = map(_coefficients, tried)
    return lambda rho: (
        d + rho * (d_high - d_low) / 2,
        n + rho * (n_high - n_low) / 2 + rho**2 * ((n_high + n_low) / 2 - n),
    )


def _norms(name: str, stairs: Iterable[Stair]) -> list[float]:
    norms = [2.0]
    for length, step, rho in stairs:
        damping, noise = _at_any_rho(name)(rho)
        exponent, floor = -2 * step * damping * length, ETA * step * noise / (2 * damping)
        norms.append(norms[-1] * math.exp(exponent) - floor * math.expm1(exponent))
    return norms


def _vanishes(name: str, decay: float, rho_decay: float = 0.0) -> bool:
    """Under powers of time, held constant while it doubles. The norm then falls as a power too,
    or all but stops."""
    starts = (2.0**n for n in range(_DOUBLINGS))
    norms = _norms(name, ((t, t**-decay, t**-rho_decay) for t in starts))
    return norms[-1] < norms[_DOUBLINGS // 2] / 2


_FOLLOWED = f"followed to t = {2.0**_DOUBLINGS:.0e}"


@claim(
    "Proposition 4.5, the condition",
    "Under powers of time, SHGD converges just when the steps shrink but their sum diverges.",
    _VANISHES + r" \iff \int_0^\infty\eta_s ds = \infty \text{ and } \eta_t \to 0",
    "figure_3",
    near_misses=[{"most": 1.4}, {"most": 1.1}, {"most": 0.9}, {"least": 0.1}, {"least": -0.1}],
)
def shgd_scheduler_condition(least: float = 0, most: float = 1) -> Evidence:
    decays = (0, _NEAR, 0.5, 1, 1 + _NEAR, 2)
    cases = ((least < decay <= most, _vanishes("shgd", decay)) for decay in decays)
    return predicts(cases, f"Decays {', '.join(map(str, decays))}, {_FOLLOWED}")


@claim(
    "Proposition 4.10, the condition",
    "Under powers of time for η and ρ, SEG converges just under these three conditions.",
    _VANISHES + r" \iff \int_0^\infty\eta_s\rho_s ds = \infty,\; \eta_t\rho_t \to "
    r"0 \text{ and } \eta_t/\rho_t \to 0",
    "figure_3",
    near_misses=[{"most": 1.1}, {"least": 0.1}, {"lead": 0.1}, {"lead": -0.1}],
)
def seg_scheduler_condition(least: float = 0, most: float = 1, lead: float = 0) -> Evidence:
    on_edges = ((0.75, 0.25), (0.25, -0.25), (0.25, 0.25))
    decays = [(0, 0), (0.5, 0), (1, 0), (2, 0), *on_edges, *((p + _NEAR, r) for p, r in on_edges)]
    cases = ((least < p + r <= most and p - r > lead, _vanishes("seg", p, r)) for p, r in decays)
    return predicts(cases, f"Pairs of decays on each edge and {_NEAR} past it, {_FOLLOWED}")


def _spiked(level: float, spike: float | None) -> Iterator[Stair]:
    """ηₜ = level + 1/√n on [n − 1, n), but `spike` for the last 1/n² of it."""
    for n in range(1, _SPIKES + 1):
        step = level + n**-0.5
        yield 1 - n**-2.0, step, 1.0
        yield n**-2.0, spike or step, 1.0


def _limit_is_needed(name: str, always: bool, largest_limit: float) -> Evidence:
    def fall(level: float, spike: float | None = None) -> float:
        """From t = 100 to 10,000, just after a spike. With no floor it is about 1/10."""
        norms = _norms(name, _spiked(level, spike))
        return norms[-1] / norms[200]

    def vanishes(share: float) -> bool:
        return share < 1 / 5

    with_spikes = fall(0, spike=1)
    where = (
        f"{name.upper()} on xy with ηₜ = 1/√n on [n − 1, n), but 1 for the last 1/n² of it. "
        f"From t = 100 to {_SPIKES:,}, the norm falls as 1/√t does, to {with_spikes:.2f} times"
    )
    limits = ((level <= largest_limit, vanishes(fall(level))) for level in (0, 0.05, 1))
    return all_of(
        [
            predicts([(not always, vanishes(with_spikes))], where),
            predicts(limits, "With ηₜ tending to 0, 0.05 and 1"),
        ]
    )


_IF_IT_HAS_A_LIMIT = _VANISHES + r" \text{ and } \lim\eta_t \text{ exists} \Rightarrow \eta_t \to 0"
_ALWAYS = Misprint(
    "scheduler_without_limit", _VANISHES + r" \Rightarrow \eta_t \to 0", {"always": True}
)


@claim(
    "Proposition 4.5, for any scheduler",
    "SHGD's steps must tend to 0 only if they have a limit at all: rare, brief spikes do no harm.",
    _IF_IT_HAS_A_LIMIT,
    "figure_3",
    printed=_ALWAYS,
    near_misses=[{"largest_limit": 0.05}],
)
def scheduler_limit_is_needed(always: bool = False, largest_limit: float = 0) -> Evidence:
    return _limit_is_needed("shgd", always, largest_limit)


@claim(
    "Proposition 4.10, for any scheduler",
    "The same holds of SEG's steps, with ρₜ = 1.",
    _IF_IT_HAS_A_LIMIT,
    "figure_3",
    printed=_ALWAYS,
    near_misses=[{"largest_limit": 0.05}],
)
def seg_scheduler_limit_is_needed(always: bool = False, largest_limit: float = 0) -> Evidence:
    return _limit_is_needed("seg", always, largest_limit)
