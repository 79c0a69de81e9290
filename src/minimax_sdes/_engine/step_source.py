"""Kernel source for a model's steps, found by running its scheme and method on symbols.

Sums and products stay as text until the game must be called on them, so that each stretch
between two such calls is one loop. Numbers go into a table and never into the text: every point
of a grid, and every game of one dimension, gives the same source and shares its compilation.

The array `w` holds z, then the slots for intermediate results, then from `noise` on the draws.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._problem import schemes
from .._problem.experiment import DIVERGENCE_BOUND, ByCoordinate, Series, Setup
from .._problem.games import Array
from .._problem.noise import Additive, Minibatch, Multiplicative
from .._problem.streams import block_size
from .game_source import indented

_ADVANCE = """
def kernel(
    gradient, hessian_product, mix, w, k, data, mixing, table, schedules, snapshots, rows, marks,
    dt, count, noise, width, first, steps, taken,
):
    for s in range(steps):
        t = (first + s) * dt
        drawn = noise + s * {draws} * width
{step}
        if first + s + 1 == marks[taken]:
            for j in range({length}):
                snapshots[{length} * taken + j] = w[j]
            taken += 1
    return taken
"""


@dataclass(frozen=True)
class StepSource:
    text: str
    table: Array
    schedules: Array
    slots: int
    draws: int


@dataclass(frozen=True)
class _Term:
    """An expression for entry j of a block."""

    writer: "_Writer"
    text: str

    def __add__(self, other: "_Term") -> "_Term":
        return _Term(self.writer, f"({self.text} + {other.text})")

    def __sub__(self, other: "_Term") -> "_Term":
        return _Term(self.writer, f"({self.text} - {other.text})")

    def __mul__(self, other: "_Term | float") -> "_Term":
        factor = other if isinstance(other, _Term) else self.writer.coefficient(other)
        return _Term(self.writer, f"({factor.text} * {self.text})")

    __rmul__ = __mul__

    def __neg__(self) -> "_Term":
        return _Term(self.writer, f"(-{self.text})")

    def __truediv__(self, divisor: float) -> "_Term":
        return self * (1 / divisor)


class _Writer:
    def __init__(self, experiment: Setup, series: Series) -> None:
        self.experiment, self.series = experiment, series
        self.size, self.dimension = block_size(experiment.game), experiment.game.dimension
        self.lines: list[str] = []
        self.table: list[Array] = []
        self.definitions: dict[str, str] = {}
        self.schedules: dict[str, tuple[float, float]] = {}
        self.offsets: dict[str, int] = {"w[0 + j]": 0}
        self.slots, self.draws = 1, 0
        self.signs = self.coefficient(experiment.game.signs)

    def coefficient(self, values: ByCoordinate | Array, times: str = "") -> _Term:
        """A number for each coordinate."""
        name = f"c{len(self.table)}"
        self.definitions[name] = f"table[{len(self.table) * self.dimension} + i]{times}"
        self.table.append(np.broadcast_to(values, self.dimension))
        return _Term(self, name)

    def scheduled(self, values: ByCoordinate | Array, setting: str, lag: float) -> _Term:
        """A coefficient times (1 + t − lag)^−decay, where the series' `setting` is the decay."""
        name = f"{setting}_{'lagged' if lag else 'now'}"
        if name not in self.schedules:
            decay, shift = (f"schedules[{2 * len(self.schedules) + n}]" for n in (0, 1))
            self.schedules[name] = (getattr(self.series, setting), lag)
            self.lines.append(f"{name} = (1.0 + t - {shift}) ** -{decay} if {decay} else 1.0")
        return self.coefficient(values, f" * {name}")

    def loop(self, *body: str) -> list[str]:
        names = dict.fromkeys(re.findall(r"\bc\d+", " ".join(body)))
        outer = [f"{name} = {self.definitions[name]}" for name in names]
        inner = [f"for j in range({self.size} * i, {self.size} * (i + 1)):", *indented([*body])]
        return [f"for i in range({self.dimension}):", *indented(outer + inner)]

    def compute(self, key: str, lines: Callable[[int], list[str]]) -> _Term:
        """A slot filled by `lines` from its offset, once for each distinct `key`."""
        if key not in self.offsets:
            offset = self.slots * self.size * self.dimension
            self.offsets[key] = self.offsets[f"w[{offset} + j]"] = offset
            self.lines += lines(offset)
            self.slots += 1
        return _Term(self, f"w[{self.offsets[key]} + j]")

    def stored(self, term: _Term) -> int:
        self.compute(term.text, lambda out: self.loop(f"w[{out} + j] = {term.text}"))
        return self.offsets[term.text]

    def call(self, name: str, z: int | str, v: int | str, data: str, first: str = "0") -> _Term:
        template = f"{name}(w, {z}, {v}, {{}}, k, {data}, count, rows, {first})"
        return self.compute(template, lambda out: [template.format(out)])

    def fresh(
        self, *, expanded: bool = False, lag: float = 0.0, amplitude: float = 1.0
    ) -> Callable[[_Term], _Term]:
        series = self.series
        first = _Oracle(self, amplitude)
        second = _Oracle(self, amplitude) if series.is_independent else first
        weight = self.scheduled(-np.asarray(series.scale), "decay", lag)
        parameter = self.scheduled(series.parameter, "parameter_decay", lag)
        direction = series.method.direction(expanded)
        return lambda z: weight * direction(z, first, second, parameter)


class _Oracle:
    def __init__(self, writer: _Writer, amplitude: float) -> None:
        self.writer, self.noise, self.amplitude = writer, writer.experiment.noise, amplitude
        self.draw = f"draw{writer.draws}"
        writer.lines.append(f"{self.draw} = drawn + {writer.draws} * width")
        writer.draws += 1

    def field(self, z: _Term) -> _Term:
        field = self.writer.signs * self._derivative("gradient", z, z)
        return field + self._shift if isinstance(self.noise, Additive) else field

    def jacobian(self, z: _Term, v: _Term) -> _Term:
        return self.writer.signs * self._derivative("hessian_product", z, v)

    def jacobian_transposed(self, z: _Term, v: _Term) -> _Term:
        return self._derivative("hessian_product", z, self.writer.signs * v)

    @cached_property
    def _shift(self) -> _Term:
        assert isinstance(self.noise, Additive)
        writer = self.writer
        if self.noise.root.ndim == 2:
            return self.amplitude * writer.call("mix", self.draw, self.draw, "mixing")
        sigma = writer.coefficient(self.amplitude * self.noise.root)
        return sigma * _Term(writer, f"w[{self.draw} + j]")

    def _derivative(self, name: str, z: _Term, v: _Term) -> _Term:
        writer = self.writer
        point, direction = writer.stored(z), writer.stored(v)
        if isinstance(self.noise, Minibatch):
            return writer.call(name, point, direction, "data", first=self.draw)
        exact = writer.call(name, point, direction, "data")
        if isinstance(self.noise, Multiplicative):
            return exact + writer.call("mix", self.draw, direction, "mixing")
        return exact


def step_source(experiment: Setup, series: Series, model: str) -> StepSource:
    writer = _Writer(experiment, series)
    moved = schemes.step(model, _Term(writer, "w[0 + j]"), writer.fresh, experiment)
    # NaN marks a diverged path for good, even one that would come back.
    store = f"w[j] = moved if abs(moved) <= {DIVERGENCE_BOUND} else np.nan"
    lines = writer.lines + writer.loop(f"moved = {moved.text}", store)
    text = _ADVANCE.format(
        step="\n".join(indented(indented(lines))),
        draws=writer.draws,
        length=writer.size * writer.dimension,
    )
    schedules = np.array(list(writer.schedules.values()))
    return StepSource(text, np.array(writer.table), schedules, writer.slots, writer.draws)
