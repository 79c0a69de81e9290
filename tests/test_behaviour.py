"""What is said of a run, on games whose fate is known."""

import re

import pytest
from helpers import build

from minimax_sdes import Game
from minimax_sdes._checks.behaviour import behaviour_of
from minimax_sdes._results.moments import simulated_moments

FORSAKEN = "x*(y - 0.45) + (x^2/4 - x^4/2 + x^6/6) - (y^2/4 - y^4/2 + y^6/6)"
DAMPED = "x*y + x^2/2 - y^2/2"
NOISE = {"additive": 0.1}


def run(formula, method, shift=0, start=0.5, **settings):
    moved = re.sub(r"\b([xy])\b", r"(\1 - s)", formula)
    defaults = {"noise": None, "eta": 0.02, "steps": 4000, "paths": 256, "records": 200}
    game = Game(moved, parameters={"s": shift})
    experiment = build(
        game, [method], start=start + shift, models=["algorithm"], **(defaults | settings)
    )
    return simulated_moments(experiment._experiment), experiment.advise()


def described(moments, advice):
    (item,) = behaviour_of(moments, advice)
    return item


@pytest.mark.parametrize("shift", [0, 10**4])
@pytest.mark.parametrize(
    ("formula", "method", "settings", "behaviour", "floor"),
    [
        (DAMPED, "sgda", {}, "converged", "met"),
        (DAMPED, "sgda", {"noise": NOISE}, "converged", "met"),
        (DAMPED, "sgda", {"noise": NOISE, "start": 0}, "converged", "met"),
        (DAMPED, "sgda", {"noise": NOISE, "steps": 50}, "undecided", "not yet"),
        (DAMPED, "sgda", {"eta": 1e-6, "steps": 50}, "undecided", "not yet"),
        (DAMPED, "adam", {"noise": NOISE}, "converged", None),
        (DAMPED, "sgda", {"eta": 10}, "diverged", None),
        ("x*y", "sgda", {}, "grew", None),
        ("x*y", "sgda", {"noise": NOISE}, "grew", None),
        ("x*y", {"name": "sgda", "alternating": "x"}, {}, "cycled", None),
        ("x*y", {"name": "sgda", "alternating": "x", "average": True}, {}, "converged", None),
        (
            "-y^2/2 + 2*x*y - 2*x^2",
            {"name": "sgda", "scale": {"x": 0.1, "y": 1}},
            {},
            "converged",
            None,
        ),
        (FORSAKEN, "sgda", {}, "cycled", "above"),
        (FORSAKEN, "sgda", {"noise": NOISE}, "cycled", "above"),
        # F = (x³ − 2x + 2, y), whose norm has a local minimum at x = √(2/3).
        ("x^4/4 - x^2 + 2*x - y^2/2", "shgd", {}, "stalled", "above"),
        ("x^4/4 - x^2 + 2*x - y^2/2", "shgd", {"noise": {"additive": 0.01}}, "stalled", "above"),
        ("x + y", "sgda", {}, "grew", None),
        ("exp(x) - y^2", "sgda", {}, "undecided", None),
    ],
)
def test_a_run_is_described_alike_wherever_its_game_lies(
    formula, method, settings, behaviour, floor, shift
):
    item = described(*run(formula, method, shift, **settings))
    assert (item["behaviour"], item["floor"]) == (behaviour, floor), item["text"]


@pytest.mark.parametrize(
    ("formula", "method", "noise", "behaviour"),
    [
        (DAMPED, "sgda", None, "converged"),
        (DAMPED, "sgda", NOISE, "converged"),
        ("x*y", "sgda", NOISE, "grew"),
        (FORSAKEN, "sgda", NOISE, "cycled"),
        ("x^4/4 - x^2 + 2*x - y^2/2", "shgd", None, "stalled"),
    ],
)
def test_no_solution_or_advice_is_needed(formula, method, noise, behaviour):
    moments, _ = run(formula, method, noise=noise)
    assert described(moments, None)["behaviour"] == behaviour
    for name in ("sq_distance", "exact_sq_distance", "equilibrium"):
        if name in moments:
            moments[name][...] = float("nan")
    assert described(moments, None)["behaviour"] == behaviour


def test_a_spiral_into_another_point_is_no_cycle():
    pulled = {"pulled": {"step": ["z = z - eta*(F(z) + 0.15*(z - 5))"]}}
    assert described(*run("x*y", "pulled", optimizers=pulled))["behaviour"] == "stalled"


def test_a_cycle_is_reported_with_its_distances_and_the_floor_that_it_misses():
    item = described(*run(FORSAKEN, "sgda", noise=NOISE))
    assert item["noise_floor"] == pytest.approx(0.0066, abs=5e-5)
    assert "above its advised floor of 0.00665" in item["text"]
    # A plain loop without noise ends at 2.77, and swings between 0.85 and 3.71.
    assert described(*run(FORSAKEN, "sgda"))["sq_distance"] == pytest.approx(2.77, abs=0.005)


@pytest.mark.parametrize(("factor", "floor"), [(0.8, "above"), (1.25, "below")])
def test_a_wrong_floor_is_not_met(factor, floor):
    moments, advice = run(DAMPED, "sgda", noise=NOISE)
    advice["series"][0]["algorithm"]["noise_floor"] *= factor
    assert described(moments, advice)["floor"] == floor
