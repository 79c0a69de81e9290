"""The optimizers. Ours are written in the users' own language, one file each."""

from importlib import import_module

from .base import Method

_FILES = ("sgda", "seg", "shgd", "consensus", "optimistic", "past_seg", "momentum", "adam", "sga")

METHODS: dict[str, Method] = {name: import_module(f".{name}", __name__).METHOD for name in _FILES}
