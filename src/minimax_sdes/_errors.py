"""The errors that reach users as a message, without a traceback."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file or argument that cannot be used. The message names the place and the mend."""

    def __init__(self, problem: str, key: str = "", file: str = "") -> None:
        super().__init__(problem)
        self._problem, self._key, self._file = problem, key, file

    def __str__(self) -> str:
        return ": ".join(part for part in (self._file, self._key, self._problem) if part)


class JobError(RuntimeError):
    """A workflow job that cannot go on, for a reason that its message gives in full."""


@contextmanager
def located(key: str = "", file: str = "") -> Iterator[None]:
    """Say where the input errors raised inside come from."""
    try:
        yield
    except InputError as error:
        joint = "." if key and error._key and not error._key.startswith("[") else ""
        raise InputError(error._problem, key + joint + error._key, file or error._file) from None


def quoted(value: object) -> str:
    """A user's value, short and on one line."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The nearest valid word, or else the list of them."""
    known = list(choices)
    folded = {choice.casefold(): choice for choice in reversed(known)}
    close = difflib.get_close_matches(word[:100].casefold(), folded, n=1)
    if close:
        return f"did you mean {folded[close[0]]!r}?"
    return "use one of: " + ", ".join(known[:20]) + (", ..." if len(known) > 20 else "")
