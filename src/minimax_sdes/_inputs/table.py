"""The numeric columns of a CSV file, as spreadsheets of any locale save it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._errors import InputError, quoted, suggestion
from .._problem.games import Array
from .csv_layout import find_header, rows_of
from .text import read_text
from .values import MAX_MAGNITUDE, number

MAX_MEGABYTES = 512
MAX_ROWS = 1_000_000

_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", ".", "?", "-"}


def _style(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9_]*|[1-9][0-9]{{0,2}}(?:[{thousands} '’][0-9]{{3}})+)"
    return re.compile(rf"[-+−]?{whole}(?:[{decimal}][0-9]*)?(?:[eE][-+]?[0-9]+)?")


_STYLES = {"point": _style(".", ","), "comma": _style(",", ".")}
_TO_PYTHON = {
    "point": str.maketrans("−", "-", ", '’"),
    "comma": str.maketrans("−,", "-.", ". '’"),
}


@dataclass(frozen=True)
class Table:
    values: Array
    dropped_rows: int


def read_table(
    path: Path, columns: Sequence[str], taken: Sequence[str], decimal: str = ""
) -> Table:
    """The rows that have a value in each of `columns`. No column may have a `taken` name."""
    text = read_text(path, MAX_MEGABYTES)
    header = find_header(text, columns)
    names = header.names
    for name in taken:
        if name in names:
            problem = f"{name!r} is a column, and also a variable or constant of the formula"
            raise InputError(f"{problem}; rename the column")
    for column in columns:
        if column not in names:
            raise InputError(
                f"the formula's symbol {quoted(column)} is no variable, parameter or column; "
                + suggestion(column, [*filter(None, names), *taken])
            )
        if names.count(column) > 1:
            raise InputError(f"two columns are called {column!r}; rename one")

    positions = [names.index(column) for column in columns]
    cells: list[str] = []
    lines, dropped = [], 0
    for line, used in rows_of(text, header, positions):
        if _MISSING.isdisjoint(map(str.lower, used)):
            cells += used
            lines.append(line)
        else:
            dropped += 1
        if len(lines) > MAX_ROWS:
            raise InputError(f"has more than {MAX_ROWS:,} rows; use a sample of them")
    if not lines:
        raise InputError(f"no row has a value in each of {', '.join(columns)}; fill some in")
    values = _Cells(cells, lines, columns).numbers(header.delimiter, decimal)
    return Table(values.reshape(len(lines), len(columns)), dropped)


@dataclass(frozen=True)
class _Cells:
    cells: list[str]
    lines: list[int]
    columns: Sequence[str]

    def place(self, index: int) -> str:
        row, column = divmod(index, len(self.columns))
        return f"line {self.lines[row]}, column {self.columns[column]}"

    def numbers(self, delimiter: str, decimal: str) -> Array:
        if delimiter == "," and decimal != "comma":
            try:
                values = np.fromiter(map(float, self.cells), float, len(self.cells))
                if np.all(np.abs(values) <= MAX_MAGNITUDE):
                    return values
            except ValueError:
                pass  # The slower way below reads other spellings, or names the cell at fault.
        style = decimal or self.decimal_style(delimiter)
        pattern, translation = _STYLES[style], _TO_PYTHON[style]
        values = np.empty(len(self.cells))
        for index, cell in enumerate(self.cells):
            try:
                if not all(map(pattern.fullmatch, cell.split("/"))):
                    raise InputError("")
                values[index] = number(cell.translate(translation))
            except InputError:
                problem = f"{quoted(cell)} is not a finite number with a decimal {style}"
                mend = "correct it, or empty the cell to drop the row"
                raise InputError(f"{problem}; {mend}", self.place(index)) from None
        return values

    def decimal_style(self, delimiter: str) -> str:
        """Decided by the first cell that reads one way only. 1,234 and 1.234 read both ways."""
        usual = {",": ".", "\t": ".", "|": ".", ";": ","}[delimiter]
        doubtful = None
        for index, cell in enumerate(self.cells):
            if "," in cell or "." in cell:
                styles = [style for style, pattern in _STYLES.items() if pattern.fullmatch(cell)]
                if len(styles) == 1:
                    return styles[0]
                if styles and usual not in cell and doubtful is None:
                    doubtful = index
        if doubtful is not None:
            problem = f"{quoted(self.cells[doubtful])} is ambiguous, as decimals or as thousands"
            mend = "add `decimal: point` or `decimal: comma` beside `data`"
            raise InputError(f"{problem}; {mend}", self.place(doubtful))
        return "point" if usual == "." else "comma"
