"""The keys of a config. Checking them needs no numerical library, so a typo is refused at once."""

import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Annotated, Any, Self

from pydantic import PlainValidator as Read
from pydantic import create_model, model_validator

from .._errors import InputError, located, quoted
from .._methods import METHODS
from .game_schema import GameSection
from .section import Section
from .values import (
    Numbers,
    between,
    by_coordinate,
    choice,
    list_of,
    mapping_of,
    matrix,
    number,
    numbers,
    plain,
    text,
    whole,
)

MAX_EXPERIMENTS = 200
NAMED_RHOS = ("rho_V", "rho_H")

read_paths = whole(2, 10**9)
read_seed = whole(0, 2**63 - 1)
_models = list_of(choice(("algorithm", "sde", "sde2")))
Matrix = list[list[float]]


def _deviations(value: Any) -> Any:
    if isinstance(rows := plain(value), list) and any(isinstance(row, list) for row in rows):
        raise InputError("takes standard deviations; give a matrix as `noise: {covariance: …}`")
    return by_coordinate(value)


class NoiseSection(Section):
    additive: Annotated[Any, Read(_deviations)] = None
    covariance: Annotated[Matrix | None, Read(matrix)] = None
    multiplicative: Annotated[Numbers | None, Read(numbers)] = None
    minibatch: Annotated[int, Read(whole(1, 10_000))] = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.one_of(*NoiseSection.model_fields)
        return self


def _grid_value(value: Any) -> Any:
    return mapping_of(numbers)(value) if isinstance(value, Mapping) else number(value)


def _rho(value: Any) -> Any:
    if isinstance(value, str) and value.casefold().startswith("rho"):
        return choice([name.casefold() for name in NAMED_RHOS])(value)
    return _grid_value(value)


_decays = list_of(between(0, 10))


class MethodSection(Section):
    """Every key but `name` and `models` holds a grid."""

    name: Annotated[str, Read(choice(METHODS))]
    sampling: Annotated[list[str], Read(list_of(choice(("same", "independent"))))] = ["same"]
    decay: Annotated[list[float], Read(_decays)] = [0.0]
    scale: Annotated[list[Any], Read(list_of(_grid_value))] = [1.0]
    models: Annotated[list[str], Read(_models)] = []


@cache
def _method_section(parameter: str | None) -> type[MethodSection]:
    if parameter is None:
        return MethodSection
    read: Callable[[Any], Any] = _rho if parameter == "rho" else _grid_value
    fields: dict[str, Any] = {
        parameter: Annotated[list[Any], Read(list_of(read))],
        f"{parameter}_decay": (Annotated[list[float], Read(_decays)], [0.0]),
    }
    return create_model("MethodSection", __base__=MethodSection, **fields)


def read_method(value: Any) -> MethodSection:
    value = {"name": value} if isinstance(value, str) else value
    if not isinstance(value, Mapping) or "name" not in value:
        raise InputError(
            f"{quoted(value)} has no `name`; write a method as {{name: seg, rho: 0.1}}"
        )
    with located("name"):
        name = choice(METHODS)(value["name"])
    return _method_section(METHODS[name].parameter).read(value)


class Settings(Section):
    """An experiment's keys, but for its game."""

    noise: Annotated[NoiseSection, Read(NoiseSection.read)]
    start: Annotated[Any, Read(by_coordinate)]
    eta: Annotated[float, Read(between(1e-12, 1e3))]
    steps: Annotated[int, Read(whole(1, 10**9))]
    methods: Annotated[list[MethodSection], Read(list_of(read_method))]
    paths: Annotated[int, Read(read_paths)] = 1024
    substeps: Annotated[int, Read(whole(1, 10_000))] = 10
    models: Annotated[list[str], Read(_models)] = ["algorithm", "sde"]
    increments: Annotated[str, Read(choice(("gaussian", "two-point")))] = "gaussian"
    records: Annotated[int, Read(whole(1, 10_000))] = 0


class ExperimentSection(Settings):
    game: Annotated[GameSection, Read(GameSection.read)]


def _experiments(value: Any) -> dict[str, ExperimentSection]:
    if not isinstance(value, Mapping) or not 0 < len(value) <= MAX_EXPERIMENTS:
        raise InputError(f"give 1 to {MAX_EXPERIMENTS} experiments, each indented under its name")
    seen = set()
    for name in value:
        if not re.fullmatch(r"\w[\w.-]{0,63}", name) or len(name.encode()) > 128:
            mend = "use up to 64 letters, digits, _ . and -, starting with a letter or digit"
            raise InputError(f"the name {quoted(name)} cannot name files; {mend}")
        if name.casefold() in seen:
            raise InputError(f"{quoted(name)} differs from another name only in case; rename it")
        seen.add(name.casefold())
    return mapping_of(ExperimentSection.read)(value)


class VectorFields(Section):
    formula: Annotated[str, Read(text)]
    rho: Annotated[list[float], Read(list_of(number))]


class PaperSection(Section):
    """Turns on the paper's ledger, and says which experiments each of its notebooks draws."""

    figures: Annotated[dict[str, list[str]], Read(mapping_of(list_of(text)))]
    vector_fields: Annotated[VectorFields, Read(VectorFields.read)]


class StudySection(Section):
    experiments: Annotated[dict[str, ExperimentSection], Read(_experiments)]
    seed: Annotated[int, Read(read_seed)] = 1
    paths: Annotated[int, Read(read_paths)] = 0
    shard_paths: Annotated[int, Read(whole(1, 10**9))] = 0
    paper: Annotated[PaperSection | None, Read(PaperSection.read)] = None
