"""The keys of a config's `game`."""

import os
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, model_validator
from pydantic import PlainValidator as Read

from .._errors import InputError
from .section import Section
from .values import (
    Numbers,
    choice,
    flag,
    mapping_of,
    matrix,
    number,
    numbers,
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
