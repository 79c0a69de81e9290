"""Compiling generated source with Numba, through a disk cache that parallel jobs can share.

Numba renames each cache file into place, but numbers a function's files in order of arrival, so
jobs on different processors could swap theirs. Here a folder holds one function, with one
signature, for one processor and toolchain: whoever wins a race has written the same code.
"""

import hashlib
import os
import platform
import shutil
import sys
import types
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import llvmlite.binding
import numba
import numpy as np
from numba.extending import intrinsic, register_jitable

from .._files import cache_home


@register_jitable  # type: ignore[untyped-decorator]
def _where(condition: bool, if_true: float, if_false: float) -> float:
    """NumPy's `where` for single numbers. Numba's own would allocate an array for each."""
    return if_true if condition else if_false


@intrinsic  # type: ignore[untyped-decorator]
def _moved(context: Any, pointer: Any, count: Any) -> Any:
    """C's `pointer + count`. Slicing and reshaping an array would take far longer to compile."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.gep(arguments[0], [arguments[1]])

    return pointer(pointer, numba.int64), generate


@cache
def compiled(source: str, signature: Any, decorator: Callable[..., Any] = numba.cfunc) -> Any:
    """The one function in `source`: as C code with an address, or as `decorator` makes it."""
    key = hashlib.sha256("\0".join([source, _toolchain()]).encode()).hexdigest()[:32]
    path = cache_home() / "minimax-sdes" / key / "kernel.py"
    module = sys.modules[key] = types.ModuleType(key)  # Numba imports it again by this name.
    names: dict[str, Any] = {}
    module.__dict__.update(np=np, carray=numba.carray, where=_where, moved=_moved)
    exec(compile(source, str(path), "exec"), module.__dict__, names)
    function = names.popitem()[1]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Numba drops its cache when the source file changes, so the first writer's file stays.
        with suppress(FileExistsError), path.open("x", encoding="utf-8") as file:
            file.write(source)
        return decorator(signature, cache=True, error_model="numpy")(function)
    except Exception:
        # A damaged or unwritable cache shows as errors of many kinds. A true one is raised again.
        shutil.rmtree(path.parent, ignore_errors=True)
        return decorator(signature, error_model="numpy")(function)


@cache
def _toolchain() -> str:
    processor = [llvmlite.binding.get_host_cpu_name(), platform.machine()]
    with suppress(RuntimeError):
        processor.append(llvmlite.binding.get_host_cpu_features().flatten())
    overrides = sorted(item for item in os.environ.items() if item[0].startswith("NUMBA_CPU"))
    return repr([processor, overrides, sys.version, numba.__version__, np.__version__])
