"""How each kind of noise enters a kernel."""

from dataclasses import dataclass, field
from functools import singledispatch

import numpy as np

from .._problem.games import Array
from .._problem.noise import Additive, Minibatch, Multiplicative, Noise

NOISE_SCALE = "scale of the noise"


@dataclass(frozen=True)
class NoiseCode:
    """A noisy oracle is the game's own, plus or minus `scale` times a term.

    The term is the draw itself, or what the operation `mixer` makes of it with the array `mixing`.
    """

    signs: dict[str, str]  # For each oracle that gets a term.
    scale: Array | float = 1.0
    mixer: str = ""
    mixing: Array = field(default_factory=lambda: np.empty(0))
    mixes_direction: bool = False  # Whether the mixer acts on the oracle's vector, or on the draw.
    picks_rows: bool = False  # Whether the draw tells the game which rows to use.


@singledispatch
def noise_code(noise: Noise) -> NoiseCode:
    raise NotImplementedError(noise.kind)


@noise_code.register
def _additive(noise: Additive) -> NoiseCode:
    if noise.root.ndim == 1:
        return NoiseCode({"field": "+"}, scale=noise.root)
    return NoiseCode({"field": "+"}, mixer="product", mixing=noise.root)


@noise_code.register
def _multiplicative(noise: Multiplicative) -> NoiseCode:
    signs = {"field": "+", "jacobian": "+", "jacobian_transposed": "-"}
    return NoiseCode(signs, mixer="coupling", mixing=noise.sigma, mixes_direction=True)


@noise_code.register
def _minibatch(noise: Minibatch) -> NoiseCode:
    return NoiseCode({}, picks_rows=True)
