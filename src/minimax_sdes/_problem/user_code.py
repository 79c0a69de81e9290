"""A user's Python function: kept as the text of its file, and run so that its errors are theirs."""

import hashlib
import itertools
import linecache
import sys
import traceback
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._errors import InputError, JobError, quoted, suggestion
from .codec import storable

_PACKAGE = str(Path(__file__).parents[1])
_PLUMBING = ("jax", "jaxlib", "contextlib.py")
_MAX_MESSAGE = 1500


class FunctionError(InputError, JobError):
    """A user's code failed, at the launch or in a job. The message holds its traceback."""


@storable
@dataclass(frozen=True)
class PythonFile:
    """The function `name` in `text`. A plan holds the text, so later edits reach no job."""

    file: str
    name: str
    text: str

    def load(self) -> Callable[..., Any]:
        """Runs the text as a module. It has no `__file__`, since its neighbours are not frozen."""
        key = "_minimax_sdes_" + hashlib.sha256(self.text.encode()).hexdigest()[:16]
        module = sys.modules[key] = types.ModuleType(key)
        # With no date, tracebacks quote these lines, and never those of a file of the same name.
        linecache.cache[self.file] = (len(self.text), None, self.text.splitlines(True), self.file)
        with own_traceback():
            exec(compile(self.text, self.file, "exec", dont_inherit=True), vars(module))
        functions = [name for name, value in vars(module).items() if callable(value)]
        if self.name not in functions:
            mend = suggestion(self.name, functions) if functions else "define it"
            raise InputError(f"{self.file} has no function {quoted(self.name)}; {mend}")
        return vars(module)[self.name]


@contextmanager
def own_traceback() -> Iterator[None]:
    """An error inside comes out with the user's frames, and without ours and JAX's."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = [one for one in traceback.extract_tb(error.__traceback__) if _is_users(one)]
        lines = ["Traceback (most recent call last):\n"] * bool(frames)
        lines += traceback.format_list(frames)
        lines.append(_message(error))
        raise FunctionError("your Python code failed:\n" + "".join(lines).rstrip()) from None


def _message(error: BaseException) -> str:
    """Up to where JAX goes on to describe our own calls, and its hiding of frames."""
    error.__dict__.pop("__notes__", None)
    lines = "".join(traceback.format_exception_only(error)).splitlines(keepends=True)
    theirs = itertools.takewhile(lambda line: _PACKAGE not in line, lines[1:])
    return "".join([lines[0], *theirs])[:_MAX_MESSAGE]


def _is_users(frame: traceback.FrameSummary) -> bool:
    parts = Path(frame.filename).parts
    below_a_library = parts[parts.index("site-packages") + 1 :] if "site-packages" in parts else ()
    top = below_a_library[0] if below_a_library else parts[-1]
    return not frame.filename.startswith(_PACKAGE) and top not in _PLUMBING
