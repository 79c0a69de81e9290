"""Stochastic min-max optimizers and their SDEs. These names are the whole public interface."""

from typing import TYPE_CHECKING, Any

from ._errors import InputError

if TYPE_CHECKING:
    from ._api import Experiment, Game, open_moments

__all__ = ["Experiment", "Game", "InputError", "open_moments"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, since every command and job imports this file.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from . import _api

    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__
