"""A mapping of a config, checked against the keys that it may hold."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from .._errors import InputError, located, quoted, suggestion


class Section(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    @classmethod
    def read(cls, value: Any) -> Self:
        """The validated section, or an `InputError` for its first fault."""
        keys = {field.alias or name: field for name, field in cls.model_fields.items()}
        if not isinstance(value, Mapping):
            raise InputError(f"expected a mapping with keys among: {', '.join(keys)}")
        for key in value:
            if key not in keys:
                raise InputError(f"unknown key {quoted(key)}; {suggestion(str(key), keys)}")
        try:
            return cls.model_validate(dict(value))
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault.get("ctx", {}).get("error") or InputError("is missing; add it")
            with located(".".join(map(str, fault["loc"]))):
                raise cause from None

    def one_of(self, *keys: str) -> None:
        if len(self.model_fields_set & set(keys)) != 1:
            raise InputError(f"give exactly one of: {', '.join(keys)}")
