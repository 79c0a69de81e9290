"""Stochastic min-max optimizers and their SDEs. These names are the whole public interface."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ._errors import InputError

if TYPE_CHECKING:
    from . import plot
    from ._api.experiment import Experiment
    from ._api.game import Game
    from ._api.moments import open_moments

__all__ = ["Experiment", "Game", "InputError", "open_moments", "plot"]

_HOMES = {"Experiment": "._api.experiment", "Game": "._api.game", "open_moments": "._api.moments"}


def __getattr__(name: str) -> Any:
    # Each name is loaded on first use, since every command and job imports this file.
    if name == "plot":
        return import_module(".plot", __name__)
    if name in _HOMES:
        return getattr(import_module(_HOMES[name], __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
