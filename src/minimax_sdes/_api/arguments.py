"""Arguments as a config's keys."""

from typing import Any


def given(**keys: Any) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}
