"""What each job server loads. There are two, so that pages load while numbers are computed.

Nothing here may start a thread, which a fork would lose. That rules out JAX.
"""

import io
import runpy
from collections.abc import Callable
from importlib import import_module

from .plan import WORKFLOW


def _import(*modules: str) -> None:
    for module in modules:
        import_module(module)


def _import_for(*scripts: str) -> None:
    for script in scripts:
        runpy.run_path(str(WORKFLOW / "scripts" / f"{script}.py"))


def _numbers() -> None:
    from numba.core.registry import cpu_target

    _import_for("simulate", "analyse", "aggregate", "check", "gate")
    _import("scipy.linalg", "scipy.special")
    # Reading a game's formula loads these, the second on SymPy's first sum.
    _import("minimax_sdes._problem.formula", "sympy.tensor.tensor")
    cpu_target.target_context.refresh()  # Numba's first kernel would do this, even from its cache.


def _pages() -> None:
    _notebook_runner()
    _notebook_kernel()


def _notebook_runner() -> None:
    import nbformat

    from .._display.notebook import page_of

    _import_for("notebook", "report")
    # The first page compiles the templates, and the grammars of Python and Markdown.
    cells = [nbformat.v4.new_markdown_cell("$x$"), nbformat.v4.new_code_cell("x = 1")]
    page_of(nbformat.v4.new_notebook(cells=cells), "")


def _notebook_kernel() -> None:
    from matplotlib.figure import Figure

    _import("ipykernel.kernelapp", "ipykernel.debugger", "xarray")
    _import("minimax_sdes._api.moments", "minimax_sdes.plot")
    # The first figure loads the writers of PNG, PDF and fonts.
    figure = Figure(figsize=(1, 1))
    figure.text(0, 0, "preloaded")
    for file_format in ("png", "pdf"):
        figure.savefig(io.BytesIO(), format=file_format)


PRELOADS: dict[str, Callable[[], None]] = {"numbers": _numbers, "pages": _pages}
