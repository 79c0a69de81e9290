"""Compiling generated source with Numba, through a disk cache that parallel jobs can share.

Numba renames each cache file into place, but numbers a function's files in order of arrival, so
jobs on different processors could swap theirs. Here a folder holds one source for one processor
and toolchain, with one signature for each function: whoever wins a race writes the same code.
"""

import hashlib
import inspect
import os
import platform
import shutil
import sys
import types
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numpy as np

from .._files import cache_home


@cache
def compiled(
    source: str, name: str, signature: tuple[Any, ...], library: str = ""
) -> Callable[..., Any]:
    """The function `name` of `source`, which may call the functions of the source `library`."""

    def build(cached: bool) -> Callable[..., Any]:
        function = getattr(_module(source, library, cached), name)
        function.compile(signature)
        return function

    try:
        return build(cached=True)
    except Exception:
        # A damaged or unwritable cache shows as errors of many kinds. A true one is raised again.
        for folder in (_folder(source, library), _folder(library, "")):
            shutil.rmtree(folder, ignore_errors=True)
        return build(cached=False)


@cache
def _module(source: str, library: str, cached: bool) -> types.ModuleType:
    folder = _folder(source, library)
    path = folder / "kernel.py"
    if cached:
        _write_once(path, source)
    module = types.ModuleType(f"minimax_sdes_kernel_{folder.name}")
    exec(compile(source, str(path), "exec"), module.__dict__)
    jit = numba.njit(cache=cached, error_model="numpy", no_cfunc_wrapper=True)
    functions = inspect.getmembers(module, inspect.isfunction)
    module.__dict__.update({name: jit(function) for name, function in functions}, np=np)
    if library:
        called = inspect.getmembers(_module(library, "", cached), numba.extending.is_jitted)
        module.__dict__.update(called)
    # Numba imports a cached function's module by its name.
    sys.modules[module.__name__] = module
    return module


def _write_once(path: Path, source: str) -> None:
    """Numba drops its cache when the source file changes, so the first writer's file stays."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with suppress(FileExistsError), path.open("x", encoding="utf-8") as file:
        file.write(source)


def _folder(source: str, library: str) -> Path:
    key = hashlib.sha256("\0".join([source, library, _toolchain()]).encode()).hexdigest()
    return cache_home() / "minimax-sdes" / key[:32]


@cache
def _toolchain() -> str:
    processor = [llvmlite.binding.get_host_cpu_name(), platform.machine()]
    with suppress(RuntimeError):
        processor.append(llvmlite.binding.get_host_cpu_features().flatten())
    overrides = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_CPU"))
    return repr([processor, overrides, sys.version, numba.__version__, np.__version__])
