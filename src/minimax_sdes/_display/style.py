"""One look for every figure.

A method has one colour (from Okabe and Ito's colour-blind-safe set), its series differ by shade
and marker, models differ by line style and marker fill, and theory alone is black.
"""

from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from IPython.display import Image
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .._files import replacing
from .._methods import METHODS

MODEL_LINES: dict[str, Any] = {"algorithm": "-", "sde": (0, (4, 2)), "sde2": (0, (5, 1.5, 1, 1.5))}
MODEL_FILLS: dict[str, dict[str, Any]] = {
    "algorithm": {},
    "sde": {"markerfacecolor": "white"},
    "sde2": {"fillstyle": "left", "markerfacecoloralt": "white", "markersize": 5},
}
THEORY: dict[str, Any] = {
    "color": "black",
    "linestyle": (0, (1, 1.6)),
    "linewidth": 1.1,
    "zorder": 4,
}
EXACT: dict[str, Any] = {"color": "black", "linewidth": 0.6, "zorder": 4}
BAND = 1.96
"""Standard errors on each side of a pointwise 95% band."""

_MARKERS = "os^DvPX*"
_SETTINGS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "pdf.fonttype": 42,
    "savefig.dpi": 150,
}


def new_figure(width: float, height: float) -> Figure:
    mpl.rcParams.update(_SETTINGS)
    return Figure(figsize=(width, height), layout="constrained")


def look(method: str, rank: int = 0, count: int = 1) -> dict[str, Any]:
    """Colour and marker for the series `rank` among `count` of one method, from dark to light."""
    shade = np.linspace(-1, 1, count)[rank] * min(0.42, 0.14 * count) if count > 1 else 0.0
    colour = np.array(to_rgb(METHODS[method].colour))
    colour += abs(shade) * ((shade > 0) - colour)
    return {"color": tuple(colour), "marker": _MARKERS[rank % len(_MARKERS)]}


def key(label: str, **style: Any) -> Line2D:
    """A legend entry, grey unless styled otherwise."""
    style.setdefault("color", "0.4")
    return Line2D([], [], label=label, **style)


def save(figure: Figure, output: str) -> Image:
    """Write `output`.png and .pdf, and return the picture for the notebook to show."""
    png = Path(f"{output}.png")
    with replacing(png) as partial:
        figure.savefig(partial, format="png")
    figure.set_layout_engine("none")  # Laying out again would cost as much as drawing.
    with replacing(Path(f"{output}.pdf")) as partial:
        figure.savefig(partial, format="pdf", metadata={"CreationDate": None})
    return Image(png.read_bytes(), alt=png.stem)
