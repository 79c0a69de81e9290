import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from minimax_sdes import Game, InputError
from minimax_sdes._checks.nonlinear import derivatives_against_differences


def value(formula, x=0.7, y=-0.4, **settings):
    return Game(formula, **settings)._game.value(np.array([[x], [y]]))[0]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("-x^2 + 2^3^2*y", -0.49 - 512 * 0.4),
        ("x**-2 / 2 / y", 1 / 0.49 / 2 / -0.4),
        ("1/3*x - -y + 1e-3 + 1_000 + .5", 0.7 / 3 - 0.4 + 1000.501),
        ("x² − 2·y + x²³", 0.49 + 0.8 + 0.7**23),
        (
            "sin(pi*x) + cos(y) + exp(x) + log(x)",
            math.sin(0.7 * math.pi) + math.cos(0.4) + math.exp(0.7) + math.log(0.7),
        ),
        ("sqrt(x)^3 + tanh(y) + x^y", 0.7**1.5 - math.tanh(0.4) + 0.7**-0.4),
        ("sigmoid(x) + softplus(y)", 1 / (1 + math.exp(-0.7)) + math.log1p(math.exp(-0.4))),
    ],
)
def test_formulas_mean_what_they_say(formula, expected):
    assert value(formula) == pytest.approx(expected, rel=1e-14)


def test_parameters_may_have_any_name():
    names = {"lambda": 1, "λ": 2, "E": 3, "I": 4, "z0": 5, "t1": 6, "np": 7, "gamma": 8}
    assert value("x*(" + " + ".join(names) + ")", parameters=names) == pytest.approx(0.7 * 36)


def test_softplus_and_sigmoid_do_not_overflow():
    game, z = Game("softplus(x) - sigmoid(y)")._game, np.array([[800.0, -800.0], [-800.0, 800.0]])
    np.testing.assert_array_equal(game.value(z), [800, -1])
    np.testing.assert_array_equal(game.gradient(z), [[1, 0], [0, 0]])
    np.testing.assert_array_equal(game.hessian_product(z, np.ones((2, 2))), 0)


def test_a_parameter_as_exponent_is_smooth_at_zero():
    game, zero = Game("x^p - y^2", parameters={"p": 2})._game, np.zeros((2, 1))
    assert game.is_affine
    np.testing.assert_array_equal(game.hessian_product(zero, zero + 1), [[2], [-2]])


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("__import__('os').getcwd()", "unknown function '__import__'"),
        ("x.real", r"unexpected '\.'"),
        ("x*y; y", "unexpected ';'"),
        ("2x*y", r"put one of \+ - \* / \^"),
        ("xy + x", "unknown symbol 'xy'"),
        ("sinn(x)", "did you mean 'sin'"),
        ("sin x", "in brackets"),
        ("(x*y", r"expected '\)'"),
        ("x*", "found the end"),
        ("x/(y - y)", "division by zero"),
        ("x*9^9^9^9", "not a finite"),
        ("x*log(-1)", "not a finite"),
        ("x*1e999", "not a finite"),
        ("x^1000", "exponent"),
        ("((2*x)^100)^100", "exponent"),
        ("(-2)^x", "positive base"),
        ("(" * 200 + "x" + ")" * 200, "nested"),
        ("x+" * 30_000 + "y", "longer than"),
        ("x1*y + x", "both x and x1"),
        ("x64*y", "more than 64"),
        ("2 + 2", "no variable"),
    ],
    ids=lambda text: text[:20],
)
def test_bad_formulas_are_refused(formula, message):
    with pytest.raises(InputError, match=f"^formula: .*{message}"):
        Game(formula)


FORMULAS = st.recursive(
    st.sampled_from(["x1", "x2", "y", "a", "0.3", "2"]),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner),
        st.builds(
            "{}({})".format, st.sampled_from(["sin", "cos", "tanh", "sigmoid", "softplus"]), inner
        ),
        st.builds(
            str.format,
            st.sampled_from(["({})^3", "log(1 + ({})^2)", "1/sqrt(2 + ({})^2)", "exp(-({})^2)"]),
            inner,
        ),
    ),
    max_leaves=8,
)


@given(FORMULAS)
def test_derivatives_match_differences(formula):
    game = Game(f"x1*x2*y + {formula}", parameters={"a": 0.8})._game
    assert derivatives_against_differences(game, np.array([0.3, -0.6, 0.9])).verdict == "holds"


@pytest.mark.parametrize(
    "formula",
    ["tanh(" * 14 + "x" + " + y)" * 14, "*".join(f"(x + {i}*y/1000)" for i in range(1, 100))],
    ids=["deep", "long"],
)
def test_deep_and_long_formulas(formula):
    assert derivatives_against_differences(Game(formula)._game, np.ones(2)).verdict == "holds"


def test_sixty_four_coupled_variables():
    coupling = " + ".join(f"x{i % 40 + 1}*y{i % 24 + 1}" for i in range(120))
    game = Game(f"softplus(({coupling})/50) + tanh(x1*y2)")._game
    assert (game.x_size, game.y_size) == (40, 24)
    assert derivatives_against_differences(game, np.linspace(-1, 1, 64)).verdict == "holds"
