"""Kernel source for a model's steps, found by running its scheme and method on symbols.

Sums and products stay as text until the game must be called on them, so that each stretch
between two such calls is one loop. Numbers go into a table and never into the text: every point
of a grid gives the same source, and shares its compilation.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._problem import schemes
from .._problem.experiment import DIVERGENCE_BOUND, ByCoordinate, Experiment, Series
from .._problem.games import Array
from .._problem.noise import Additive, Minibatch, Multiplicative
from .._problem.streams import block_size
from .game_source import indented

_ADVANCE = """
def advance(z, work, draws, table, schedules, root, k, data, dt, first, marks, snapshots, taken):
{views}
    for s in range(len(draws)):
        t = (first + s) * dt
{step}
        if first + s + 1 == marks[taken]:
            snapshot = snapshots[taken]
            for j in range({length}):
                snapshot[j] = z[j]
            taken += 1
    return taken
"""


@dataclass(frozen=True)
class StepSource:
    text: str
    table: Array
    schedules: Array
    root: Array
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
    def __init__(self, experiment: Experiment, series: Series) -> None:
        self.experiment, self.series = experiment, series
        self.size, self.dimension = block_size(experiment.game), experiment.game.dimension
        self.lines: list[str] = []
        self.table: list[Array] = []
        self.definitions: dict[str, str] = {}
        self.schedules: list[tuple[float, float]] = []
        self.slots: dict[str, str] = {"z[j]": "z"}
        self.draws = 0
        self.signs = self.coefficient(experiment.game.signs)

    def coefficient(
        self, values: ByCoordinate | Array, schedule: tuple[float, float] | None = None
    ) -> _Term:
        """A number for each coordinate, times (1 + t − lag)^−decay if (decay, lag) is given."""
        name, definition = f"c{len(self.table)}", f"table[{len(self.table)}, i]"
        self.table.append(np.broadcast_to(values, self.dimension))
        if schedule is not None:
            n = len(self.schedules)
            self.schedules.append(schedule)
            decay, lag = f"schedules[{n}, 0]", f"schedules[{n}, 1]"
            self.lines.append(f"u{n} = (1.0 + t - {lag}) ** -{decay} if {decay} else 1.0")
            definition += f" * u{n}"
        self.definitions[name] = definition
        return _Term(self, name)

    def loop(self, *body: str) -> list[str]:
        names = dict.fromkeys(re.findall(r"\bc\d+", " ".join(body)))
        outer = [f"{name} = {self.definitions[name]}" for name in names]
        inner = [f"for p in range({self.size}):", *indented([f"j = {self.size} * i + p", *body])]
        return [f"for i in range({self.dimension}):", *indented(outer + inner)]

    def compute(self, key: str, lines: Callable[[str], list[str]]) -> _Term:
        """A work array filled by `lines`, once for each distinct `key`."""
        if key not in self.slots:
            slot = f"w{len(set(self.slots.values())) - 1}"
            self.slots[key] = self.slots[f"{slot}[j]"] = slot
            self.lines += lines(slot)
        return _Term(self, f"{self.slots[key]}[j]")

    def stored(self, term: _Term) -> str:
        self.compute(term.text, lambda slot: self.loop(f"{slot}[j] = {term.text}"))
        return self.slots[term.text]

    def call(self, template: str) -> _Term:
        return self.compute(template, lambda slot: [template.format(out=slot)])

    def fresh(
        self, *, expanded: bool = False, lag: float = 0.0, amplitude: float = 1.0
    ) -> Callable[[_Term], _Term]:
        series = self.series
        first = _Oracle(self, amplitude)
        second = _Oracle(self, amplitude) if series.is_independent else first
        weight = self.coefficient(-np.asarray(series.scale), (series.decay, lag))
        parameter = self.coefficient(series.parameter, (series.parameter_decay, lag))
        direction = series.method.direction(expanded)
        return lambda z: weight * direction(z, first, second, parameter)


class _Oracle:
    def __init__(self, writer: _Writer, amplitude: float) -> None:
        self.writer, self.noise, self.amplitude = writer, writer.experiment.noise, amplitude
        self.draw = f"draw{writer.draws}"
        writer.lines.append(f"{self.draw} = draws[s, {writer.draws}]")
        writer.draws += 1

    def field(self, z: _Term) -> _Term:
        field = self.writer.signs * self._derivative("gradient", z)
        return field + self._shift if isinstance(self.noise, Additive) else field

    def jacobian(self, z: _Term, v: _Term) -> _Term:
        return self.writer.signs * self._derivative("hessian_product", z, v)

    def jacobian_transposed(self, z: _Term, v: _Term) -> _Term:
        return self._derivative("hessian_product", z, self.writer.signs * v)

    @cached_property
    def _shift(self) -> _Term:
        assert isinstance(self.noise, Additive)
        writer = self.writer
        if self.noise.root.ndim == 1:
            sigma = writer.coefficient(self.amplitude * self.noise.root)
            return sigma * _Term(writer, f"{self.draw}[j]")
        shape = f"reshape({writer.dimension}, {writer.size})"
        return self.amplitude * writer.call(f"np.dot(root, {self.draw}.{shape}, {{out}}.{shape})")

    def _derivative(self, name: str, *vectors: _Term) -> _Term:
        writer = self.writer
        slots = [writer.stored(vector) for vector in vectors]
        arguments = f"{', '.join(slots)}, {{out}}, k, data"
        if isinstance(self.noise, Minibatch):
            return writer.call(f"batch_{name}({arguments}, {self.draw})")
        exact = writer.call(f"{name}({arguments})")
        if isinstance(self.noise, Multiplicative):
            return exact + self._coupling(self.noise, slots[-1])
        return exact

    def _coupling(self, noise: Multiplicative, slot: str) -> _Term:
        """The Hessian of Σ σᵢξᵢxᵢyᵢ times a vector: each player gets the other's entry."""
        writer, pairs = self.writer, self.writer.dimension // 2
        sigma = writer.coefficient(np.tile(noise.sigma, 2)).text
        xi = f"{self.draw}[{writer.size} * (i % {pairs}) + p]"
        partner = f"{slot}[{writer.size} * ((i + {pairs}) % {2 * pairs}) + p]"
        return writer.compute(
            f"{xi} * {partner}", lambda out: writer.loop(f"{out}[j] = {sigma} * {xi} * {partner}")
        )


def step_source(experiment: Experiment, series: Series, model: str) -> StepSource:
    writer = _Writer(experiment, series)
    moved = schemes.step(model, _Term(writer, "z[j]"), writer.fresh, experiment)
    # NaN marks a diverged path for good, even one that would come back.
    store = f"z[j] = moved if abs(moved) <= {DIVERGENCE_BOUND} else np.nan"
    lines = writer.lines + writer.loop(f"moved = {moved.text}", store)
    slots = len(set(writer.slots.values())) - 1
    text = _ADVANCE.format(
        views="\n".join(indented([f"w{slot} = work[{slot}]" for slot in range(slots)])),
        step="\n".join(indented(indented(lines))),
        length=writer.size * writer.dimension,
    )
    noise = experiment.noise
    root = noise.root if isinstance(noise, Additive) else np.empty(0)
    return StepSource(
        text,
        np.array(writer.table, dtype=float),
        np.array(writer.schedules, dtype=float),
        np.array(root, order="C", ndmin=2),
        slots,
        writer.draws,
    )
