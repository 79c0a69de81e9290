"""The keys of a config's `game` and `constraints`."""

import math
import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator
from pydantic import PlainValidator as Read

from .._errors import InputError, quoted
from .section import Section
from .values import (
    Numbers,
    choice,
    flag,
    list_of,
    mapping_of,
    matrix,
    number,
    numbers,
    plain,
    text,
)

Matrix = list[list[float]]


class Diagonal(Section):
    a: Annotated[Numbers, Read(numbers)] = 0.0
    lam: Annotated[Numbers, Read(numbers), Field(alias="lambda")]


class Dense(Section):
    A: Annotated[Matrix | None, Read(matrix)] = None
    B: Annotated[Matrix, Read(matrix)]
    C: Annotated[Matrix | None, Read(matrix)] = None


def _quadratic(value: Any) -> Diagonal | Dense:
    dense = isinstance(value, Mapping) and {"A", "B", "C"} & set(value) and "lambda" not in value
    return (Dense if dense else Diagonal).read(value)


def _file_name(value: Any) -> str:
    if not isinstance(value, str | os.PathLike):
        raise InputError("is not a file's name; give the path of a CSV file")
    return text(os.fsdecode(value))


class GameSection(Section):
    formula: Annotated[str, Read(text)] = ""
    parameters: Annotated[dict[str, float], Read(mapping_of(number))] = {}
    data: Annotated[str, Read(_file_name)] = ""
    standardize: Annotated[bool, Read(flag)] = False
    decimal: Annotated[str, Read(choice(("point", "comma")))] = ""
    quadratic: Annotated[Diagonal | Dense | None, Read(_quadratic)] = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.one_of("formula", "quadratic")
        needs = {
            "parameters": "formula",
            "data": "formula",
            "standardize": "data",
            "decimal": "data",
        }
        for key, needed in needs.items():
            if getattr(self, key) and not getattr(self, needed):
                raise InputError(f"goes with `{needed}`; add that, or remove this", key)
        return self


def _bound(value: Any) -> float:
    word = str(plain(value)).strip().casefold().replace("−", "-").replace(".inf", "inf")
    return float(word) if word in ("inf", "+inf", "-inf") else number(value)


def _box(value: Any) -> list[Numbers]:
    ends = plain(value)
    if not isinstance(ends, list) or len(ends) != 2:
        raise InputError("needs a lower and an upper bound; write it as [-1, 1], or [0, inf]")
    return list_of(lambda end: (list_of(_bound) if isinstance(plain(end), list) else _bound)(end))(
        ends
    )


def _radius(value: Any) -> float:
    if not 0 < (radius := number(value)) < math.inf:
        raise InputError("is a radius; give a number above 0")
    return radius


class RegionSection(Section):
    """One player's feasible set."""

    box: Annotated[list[Numbers] | None, Read(_box)] = None
    ball: Annotated[float | None, Read(_radius)] = None
    simplex: Annotated[bool, Read(flag)] = False

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self.one_of("box", "ball", "simplex")
        return self


def _region(value: Any) -> RegionSection:
    if isinstance(value, Mapping):
        return RegionSection.read(value)
    if not isinstance(value, str) or value.strip().casefold() != "simplex":
        raise InputError(
            f"{quoted(value)} is no set; write simplex, {{box: [-1, 1]}} or {{ball: 1}}"
        )
    return RegionSection.read({"simplex": True})


class ConstraintsSection(Section):
    x: Annotated[RegionSection | None, Read(_region)] = None
    y: Annotated[RegionSection | None, Read(_region)] = None


def read_constraints(value: Any) -> ConstraintsSection:
    """A set for x, for y or for both. A set without a player holds for each of the two."""
    if isinstance(value, Mapping) and not set(value) & set(RegionSection.model_fields):
        return ConstraintsSection.read(value)
    if isinstance(value, Mapping) and set(value) & set(ConstraintsSection.model_fields):
        raise InputError("mixes players and sets; write it as {x: simplex, y: {ball: 1}}")
    region = _region(value)
    return ConstraintsSection.model_construct(x=region, y=region)
