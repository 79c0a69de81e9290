"""The functions that any formula may call, and a formula's value on numbers or arrays."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache, reduce
from typing import Any

from .._errors import InputError, quoted, suggestion
from .pasted import hint_for_name
from .syntax import TWO_OR_MORE, parse
from .tree import Tree, evaluate, names_in

_OF_ONE = (
    *("sqrt", "exp", "log", "ln", "log1p", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh"),
    *("sigmoid", "softplus", "abs", "sign", "relu"),
)
FUNCTIONS = dict.fromkeys(_OF_ONE, 1) | {"max": TWO_OR_MORE, "min": TWO_OR_MORE}
"""With the number of arguments of each."""


@cache
def on_arrays() -> dict[str, Callable[..., Any]]:
    """Each function and operator, for NumPy."""
    import numpy as np

    own: dict[str, Callable[..., Any]] = {
        "+": np.add,
        "-": np.subtract,
        "*": np.multiply,
        "/": np.divide,
        "^": np.float_power,
        "negative": np.negative,
        "ln": np.log,
        "sigmoid": lambda u: np.exp(-np.logaddexp(0.0, -u)),
        "softplus": lambda u: np.logaddexp(0.0, u),
        "relu": lambda u: np.maximum(u, 0.0),
        "max": lambda *values: reduce(np.maximum, values),
        "min": lambda *values: reduce(np.minimum, values),
    }
    return {name: getattr(np, name) for name in FUNCTIONS if name not in own} | own


def read_formula(text: str, known: Sequence[str]) -> Tree:
    """A formula in the `known` names and pi."""
    tree = parse(text, FUNCTIONS, known)
    for name in names_in(tree):
        if name not in known and name != "pi":
            mend = hint_for_name(name) or suggestion(name, [*known, "pi"])
            raise InputError(f"unknown name {quoted(name)}; {mend}")
    return tree


def value_of(text: str, names: Mapping[str, Any]) -> Any:
    """Outside a function's domain the value is NaN."""
    import numpy as np

    with np.errstate(all="ignore"):
        return evaluate(_parsed(text, tuple(names)), {"pi": math.pi, **names}, on_arrays())


@cache
def _parsed(text: str, known: tuple[str, ...]) -> Tree:
    return parse(text, FUNCTIONS, known)
