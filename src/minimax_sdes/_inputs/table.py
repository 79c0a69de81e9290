"""The numeric columns of a CSV file, as spreadsheets of any locale save it."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .._errors import InputError, quoted, suggestion
from .._problem.games import Array
from .text import read_text
from .values import MAX_MAGNITUDE, number

MAX_MEGABYTES = 512
MAX_ROWS = 1_000_000

_HEADER_SEARCH_LINES = 50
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


def symbol_of(heading: str) -> str:
    """The name by which a formula calls a column: `Bill length (mm)` is `Bill_length_mm`."""
    return "_".join(re.findall(r"\w+", heading))


def read_table(
    path: Path, columns: Sequence[str], taken: Sequence[str], decimal: str = ""
) -> Table:
    """The rows that have a value in each of `columns`. No column may have a `taken` name."""
    text = read_text(path, MAX_MEGABYTES)
    # Spreadsheets allow cells far longer than the csv module's default.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    delimiter, header_line, names = _header(text, columns)
    for name in taken:
        if name in names:
            problem = f"{name!r} is a column, and also a variable or parameter of the formula"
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
    for line, row in _rows(text, delimiter, header_line):
        if any(cell.strip() for cell in row[len(names) :]):
            problem = f"has {len(row)} cells under {len(names)} headings"
            mend = "quote cells that hold the separator, or use semicolons with decimal commas"
            raise InputError(f"{problem}; {mend}", f"line {line}")
        used = [row[position].strip() if position < len(row) else "" for position in positions]
        if _MISSING.isdisjoint(map(str.lower, used)):
            cells += used
            lines.append(line)
        else:
            dropped += 1
        if len(lines) > MAX_ROWS:
            raise InputError(f"has more than {MAX_ROWS:,} rows; use a sample of them")
    if not lines:
        raise InputError(f"no row has a value in each of {', '.join(columns)}; fill some in")
    values = _Cells(cells, lines, columns).numbers(delimiter, decimal)
    return Table(values.reshape(len(lines), len(columns)), dropped)


def _rows(text: str, delimiter: str, skip: int) -> Iterator[tuple[int, list[str]]]:
    lines = itertools.islice(io.StringIO(text), skip, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    last = skip
    try:
        for row in reader:
            last = skip + reader.line_num
            if any(map(str.strip, row)) and not (len(row) == 1 and row[0].startswith("#")):
                yield last, row
    except csv.Error:
        mend = "close it before the next separator, and double any quote inside"
        raise InputError(f"a quote is unbalanced; {mend}", f"line {last + 1}") from None


def _names(headings: list[str], columns: Sequence[str]) -> list[str]:
    """Case is ignored for a column that no heading spells exactly."""
    names = list(map(symbol_of, headings))
    unmatched = {column.casefold(): column for column in columns if column not in names}
    return [name if name in columns else unmatched.get(name.casefold(), name) for name in names]


def _header(text: str, columns: Sequence[str]) -> tuple[str, int, list[str]]:
    """The separator, line and names of the row that names the most columns, below any title."""
    lines = text.split("\n", _HEADER_SEARCH_LINES)[:_HEADER_SEARCH_LINES]
    candidates = [
        (delimiter, index + 1, _names(row, columns))
        for index, line in enumerate(lines)
        for delimiter in ",;\t|"
        for row in csv.reader([line], delimiter=delimiter, skipinitialspace=True)
    ]
    if not any(any(names) for _, _, names in candidates):
        raise InputError("is empty; give it a header and rows")
    delimiter, line, names = max(
        candidates,
        key=lambda found: (
            len(set(columns) & set(found[2])),
            sum(name.isidentifier() for name in found[2]),
        ),
    )
    # With one column there is no separator, and any comma is in a number.
    return "|" if len(names) == 1 else delimiter, line, names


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
