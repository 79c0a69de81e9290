"""What a method must say about itself. It is plain data, so a frozen plan can hold it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from .graph import DRAW, ordered
from .language import Step, read_step

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "epsilon": "ε", "lambda": "λ", "rho": "ρ"}
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


@dataclass(frozen=True)
class Method:
    """A step on a state: the point z, and any memory. docs/optimizers.md gives the language."""

    name: str
    label: str
    step: tuple[str, ...]
    parameters: dict[str, float | str | None] = field(default_factory=dict)  # None: no default.
    memory: dict[str, str] = field(default_factory=dict)  # The start value of each.
    sde: str = ""  # G in dZ = −E[G] dt + √η Cov[G]^½ dW. Without it, the SDE follows from the step.
    noise_free: tuple[str, ...] | None = None  # Memory that follows its drift alone in an SDE.
    built_in: bool = True

    def __hash__(self) -> int:
        return hash((self.name, self.step))

    @cached_property
    def graph(self) -> Step:
        return read_step(self.step, list(self.parameters), self.memory, self.sde)

    @cached_property
    def draws(self) -> int:
        """2 if it asks for a second draw of the noise."""
        nodes = ordered([*self.graph.results, *self.graph.starts, *self.graph.proposed])
        return 1 + max((one.value.slot for one in nodes if one.operation == DRAW), default=0)

    @property
    def parameter(self) -> str | None:
        """The first parameter, which advice tunes."""
        return next(iter(self.parameters), None)

    @property
    def parameter_symbol(self) -> str:
        return symbol_of(self.parameter or "")


def symbol_of(name: str) -> str:
    """β₁ for `beta1`."""
    found = re.fullmatch(r"([a-z]+)([0-9]*)", name)
    if not found or found[1] not in _GREEK:
        return name
    return _GREEK[found[1]] + found[2].translate(_LOWERED)
