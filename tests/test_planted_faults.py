"""The check must be able to fail. Each fault is planted where it could really arise."""

import dataclasses

import numpy as np
import pytest
from helpers import LEAST_SQUARES, build, quadratic, verdicts

from minimax_sdes import Game
from minimax_sdes._engine import kernel, step_source, sums
from minimax_sdes._engine import simulate as engine
from minimax_sdes._methods import METHODS
from minimax_sdes._paper.ledger import exact_verdicts
from minimax_sdes._theory import closed_forms
from minimax_sdes._theory.affine import MatrixOracle
from minimax_sdes._theory.dynamics import Dynamics

SEG = {"name": "seg", "rho": 1}
LINK_1, LINK_2, LINK_3 = "exact_moments", "closed_form", "order"


def figure_3(method, **settings):
    """The paper's settings and our number of paths."""
    paper = {"noise": {"additive": 0.001}, "start": 0.1, "eta": 0.01, "steps": 2000}
    return build(quadratic(0, 2), [method], **(paper | {"paths": 2048, "records": 200} | settings))


def failing(experiment):
    return {one["id"].split("/")[-1] for one in verdicts(experiment) if one["verdict"] == "fails"}


def in_the_engine(monkeypatch, **changes):
    """The kernels run a changed series; the theory is not told."""
    honest = kernel.step_source

    def changed(experiment, series, model):
        fields = {name: change(getattr(series, name)) for name, change in changes.items()}
        return honest(experiment, dataclasses.replace(series, **fields), model)

    monkeypatch.setattr(kernel, "step_source", changed)


def scale_draws(monkeypatch, factor):
    honest = engine.filler

    def filler(*run):
        def fill(generator, out):
            honest(*run)(generator, out)
            out *= factor

        return fill

    monkeypatch.setattr(engine, "filler", filler)


@pytest.mark.parametrize("method", [SEG, "shgd", SEG | {"decay": 0.5}])
def test_nothing_fails_without_a_fault(method):
    assert {one["verdict"] for one in verdicts(figure_3(method))} == {"holds"}


@pytest.mark.parametrize("factor", [1.05, 0.95])
def test_noise_five_percent_off(monkeypatch, factor):
    scale_draws(monkeypatch, factor)
    assert failing(figure_3(SEG)) == {LINK_1}


@pytest.mark.parametrize("factor", [1.05, 0.95])
def test_multiplicative_noise_five_percent_off(monkeypatch, factor):
    scale_draws(monkeypatch, factor)
    settings = {"noise": {"multiplicative": 1}, "steps": 200, "paths": 8192, "records": 50}
    assert failing(figure_3(SEG | {"sampling": "independent"}, **settings)) == {LINK_1}


@pytest.mark.parametrize("factor", [3, 100])
@pytest.mark.parametrize("kind", ["additive", "multiplicative"])
def test_noise_grossly_off(monkeypatch, kind, factor):
    scale_draws(monkeypatch, factor)
    assert failing(build(quadratic(0, 2), ["sgda"], noise={kind: 0.1}, steps=1)) == {LINK_1}


def test_sign_of_rho_flipped_in_the_kernel(monkeypatch):
    in_the_engine(monkeypatch, parameter=lambda rho: -rho)
    assert failing(figure_3(SEG)) == {LINK_1}


def flip_rho_in_the_definition(monkeypatch):
    seg = METHODS["seg"]
    flipped = dataclasses.replace(
        seg,
        update=lambda z, first, second, rho: seg.update(z, first, second, -rho),
        expansion=lambda z, first, second, rho: seg.expansion(z, first, second, -rho),
    )
    monkeypatch.setitem(METHODS, "seg", flipped)


def test_sign_of_rho_flipped_in_the_definition(monkeypatch):
    flip_rho_in_the_definition(monkeypatch)
    assert failing(figure_3(SEG)) == {LINK_2, LINK_3}


@pytest.mark.parametrize("sampling", ["same", "independent"])
def test_samplings_swapped_in_shgd(monkeypatch, sampling):
    in_the_engine(monkeypatch, sampling={"same": "independent", "independent": "same"}.get)
    assert failing(figure_3({"name": "shgd", "sampling": sampling})) == {LINK_1}


def test_curvature_left_out_of_the_diffusion_in_the_kernel(monkeypatch):
    def expansion(z, first, second, rho):
        if isinstance(first, MatrixOracle):
            return honest(z, first, second, rho)
        return first.field(z) - first.jacobian(z, rho * (second.field(z) - second._shift))

    honest = METHODS["seg"].expansion
    monkeypatch.setitem(METHODS, "seg", dataclasses.replace(METHODS["seg"], expansion=expansion))
    found = [one["id"] for one in verdicts(figure_3(SEG)) if one["verdict"] == "fails"]
    assert found == ["experiment/0/sde/exact_moments"]


def test_scheduler_in_steps_in_place_of_time(monkeypatch):
    in_steps = step_source._ADVANCE.replace("(first + s) * dt", "(first + s) * 1.0")
    assert in_steps != step_source._ADVANCE
    monkeypatch.setattr(step_source, "_ADVANCE", in_steps)
    assert failing(figure_3(SEG | {"decay": 0.5})) == {LINK_1}


def test_closed_form_off_by_a_factor_of_two(monkeypatch):
    honest = closed_forms.noise_gain
    monkeypatch.setattr(closed_forms, "noise_gain", lambda *settings: 2 * honest(*settings))
    assert failing(figure_3(SEG)) == {LINK_2, LINK_3}


def test_multiplicative_closed_form_off_by_a_factor_of_two(monkeypatch):
    honest = closed_forms.multiplicative_gain
    monkeypatch.setattr(closed_forms, "multiplicative_gain", lambda *pair: 2 * honest(*pair))
    experiment = figure_3(
        {"name": "shgd", "sampling": "independent"}, noise={"multiplicative": 1}, steps=20
    )
    assert failing(experiment) == {LINK_2, LINK_3}


def test_order_two_sde_without_its_correction(monkeypatch):
    honest = Dynamics.generator
    monkeypatch.setattr(Dynamics, "generator", lambda self, model, *at: honest(self, "sde", *at))
    found = verdicts(figure_3(SEG, steps=20, models=["sde2"]))
    assert [one["id"] for one in found if one["verdict"] == "fails"] == ["experiment/0/sde2/order"]


def test_hamiltonian_not_halved(monkeypatch):
    honest = sums.Sums.of
    monkeypatch.setattr(
        sums.Sums, "of", lambda z, gradients, keep: honest(z, 2**0.5 * gradients, keep)
    )
    assert failing(figure_3(SEG, steps=20)) == {LINK_1}


def test_batches_too_small(monkeypatch, rows):
    def filler(*run):
        return lambda generator, out: np.copyto(
            out,
            np.repeat(
                generator.integers(4, size=(len(out) // 512, 256), dtype=np.uint32), 2, axis=0
            ).ravel(),
        )

    monkeypatch.setattr(engine, "filler", filler)
    assert failing(build(Game(LEAST_SQUARES, data=rows), ["sgda"], noise={"minibatch": 2})) == {
        LINK_1
    }


def test_a_wrong_kernel_on_a_nonlinear_game(monkeypatch):
    in_the_engine(monkeypatch, parameter=lambda rho: 1.001 * rho)
    assert failing(build("x*y + x^4", [SEG], paths=8)) == {"first_step"}


def test_a_wrong_derivative(monkeypatch):
    from minimax_sdes._problem.functions import softplus

    monkeypatch.setattr(softplus, "fdiff", lambda self, argindex=1: self)
    assert failing(build("x*y + softplus(3*x)", ["sgda"], paths=8)) == {"derivatives"}


def test_the_ledger_notices_a_wrong_method(monkeypatch):
    flip_rho_in_the_definition(monkeypatch)
    with np.errstate(all="ignore"):
        failed = {one["id"] for one in exact_verdicts() if one["verdict"] == "fails"}
    assert failed >= {
        "implicit_regularization",
        "seg_one_step",
        "seg_quadratic_solution",
        "seg_general_bound",
        "seg_least_variance",
        "negative_rho_is_faster",
    }
