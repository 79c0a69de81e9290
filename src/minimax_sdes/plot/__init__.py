"""Pictures of moments. docs/plotting.md has examples.

Each function takes the Dataset of `open_moments` or `Experiment.simulate`, or a selection from it.
Given no Axes, it makes a figure with a legend. Importing this changes no setting of Matplotlib's.
"""

from ._canvas import legend, save
from ._claims import claims
from ._curves import curves
from ._gaps import gaps
from ._orders import orders
from ._overview import overview
from ._portrait import portrait
from ._style import STYLE

__all__ = [
    "STYLE",
    "claims",
    "curves",
    "gaps",
    "legend",
    "orders",
    "overview",
    "portrait",
    "save",
]
