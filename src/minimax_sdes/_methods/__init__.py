"""The optimizers: one file each, used alike by kernels, exact moments, advice and pages."""

from importlib import import_module

from .base import Method

_FILES = ("sgda", "seg", "shgd", "consensus")

METHODS: dict[str, Method] = {name: import_module(f".{name}", __name__).METHOD for name in _FILES}
