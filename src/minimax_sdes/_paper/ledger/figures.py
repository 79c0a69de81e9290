"""What the paper reads off Figures 1 and 9: how closely each SDE follows its optimizer."""

import math
from collections.abc import Iterator

from ..._checks.fit import POOR_FIT, Estimate, fit_of, pairs_to_compare
from ..._checks.verdicts import Evidence, all_of
from .claim import Simulated, claim

_DISTANCE = (
    r"D = \max(\frac{|\Delta\mathbb{E}\|z\|^2|}{P}, \frac{|\Delta\mathbb{E}z_i|}{\sqrt{P}}),"
    r" \quad P = \max_t\mathbb{E}\|z\|^2"
)


def _shown(distance: Estimate) -> str:
    if math.isinf(distance.value):
        return "diverges"
    return f"is {distance.value:.1%} off ({distance.low:.1%} to {distance.high:.1%})"


def _distances(simulated: Simulated, alpha: float) -> dict[tuple[int, str], Estimate]:
    """By the optimizer's series and the method whose SDE stands for it."""
    experiment, moments = simulated
    pairs = [pair for pair in pairs_to_compare(moments) if pair[1][1] == "sde"]
    return {
        (optimizer[0], experiment.series[sde[0]].name): fit_of(
            moments, optimizer, sde, alpha / (2 * len(pairs))
        ).distance
        for optimizer, sde in pairs
    }


def _nearer(one: Estimate, other: Estimate, detail: str) -> Evidence:
    """The statistic is the first distance over the second."""

    def over(top: float, bottom: float) -> float:
        return 1.0 if top == bottom else top / bottom if bottom else math.inf

    if math.isinf(one.value) and math.isinf(other.value):
        return Evidence(math.nan, 1.0, detail, (0.0, math.inf))
    return Evidence(
        over(one.value, other.value),
        1.0,
        detail,
        (over(one.low, other.high) if one.low else 0.0, over(one.high, other.low)),
    )


def _rhos(simulated: Simulated) -> dict[int, float]:
    series = enumerate(simulated[0].series)
    return {
        i: one.parameter
        for i, one in series
        if one.name == "seg" and isinstance(one.parameter, float)
    }


def _seg_beats_sgda(all_simulated: list[Simulated], alpha: float) -> Iterator[Evidence]:
    for simulated in all_simulated:
        experiment, distances = simulated[0], _distances(simulated, alpha / len(all_simulated))
        for index, rho in _rhos(simulated).items():
            # The paper rounds √0.001 to 0.0316.
            if rho >= 0.99 * math.sqrt(experiment.eta):
                own, plain = distances[index, "seg"], distances[index, "sgda"]
                detail = (
                    f"{experiment.name}, ρ = {rho:g}: SEG's SDE {_shown(own)}; "
                    f"SGDA's {_shown(plain)}."
                )
                yield _nearer(own, plain, detail)


@claim(
    "Figure 1",
    f"Each SDE follows its optimizer, which we read as a distance D below {POOR_FIT:.0%}.",
    _DISTANCE,
    "figure_1",
    near_misses=[],
    sampled=True,
)
def sdes_follow_their_optimizers(all_simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(
        Evidence(
            d.value,
            POOR_FIT,
            f"{simulated[0].name}, {series.label}: the SDE {_shown(d)}.",
            (d.low, d.high),
        )
        for simulated in all_simulated
        for (index, name), d in _distances(simulated, alpha / len(all_simulated)).items()
        if (series := simulated[0].series[index]).name == name
    )


_BEATS = r"D_{\text{SEG's SDE}} < D_{\text{SGDA's SDE}} \text{ for } \rho \ge \sqrt\eta"


@claim(
    "Figure 1, right",
    "SGDA's SDE is a worse model of SEG than SEG's own.",
    _BEATS,
    "figure_1",
    near_misses=[],
    sampled=True,
)
def seg_sde_beats_sgda_sde_on_game_2(all_simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(_seg_beats_sgda(all_simulated, alpha))


@claim(
    "Figure 9, large ρ",
    "Once ρ ≥ √η, SEG's SDE beats SGDA's on all four games.",
    _BEATS,
    "figure_9",
    near_misses=[],
    sampled=True,
)
def seg_sde_beats_sgda_sde(all_simulated: list[Simulated], alpha: float) -> Evidence:
    return all_of(_seg_beats_sgda(all_simulated, alpha))


@claim(
    "Figure 9, small ρ",
    "SGDA's SDE is nearer to SEG at ρ ≤ η than at the largest ρ, on all four games.",
    r"D_{\text{SGDA's SDE}}(\rho \le \eta) < D_{\text{SGDA's SDE}}(\rho_{\max})",
    "figure_9",
    near_misses=[],
    sampled=True,
)
def sgda_sde_suits_small_rho(all_simulated: list[Simulated], alpha: float) -> Evidence:
    parts = []
    for simulated in all_simulated:
        experiment, rhos = simulated[0], _rhos(simulated)
        distances = _distances(simulated, alpha / len(all_simulated))
        for index, rho in rhos.items():
            if rho <= experiment.eta:
                near, far = (
                    distances[one, "sgda"] for one in (index, max(rhos, key=rhos.__getitem__))
                )
                parts.append(
                    _nearer(near, far, f"{experiment.name}, ρ = {rho:g}: it {_shown(near)}.")
                )
    return all_of(parts)
