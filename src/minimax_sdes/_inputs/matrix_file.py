"""A matrix from a CSV file. It needs no header, and any labels on its sides are honoured."""

import itertools
import re
from pathlib import Path

import numpy as np

from .._errors import InputError
from .._problem.games import Array
from .cells import MISSING, Cells, is_number
from .csv_layout import counts_rows, first_lines
from .csv_rows import SPACES, Row, Rows, cells_of, is_comment
from .labels import arranged
from .table import MAX_MEGABYTES
from .text import read_text


def read_matrix(path: Path, decimal: str = "") -> Array:
    """By row and column. A file of one line, or of one number a line, gives one row or column."""
    text = read_text(path, MAX_MEGABYTES)
    lines = [(number, line) for number, line in first_lines(text) if not is_comment(line)]
    if not lines:
        raise InputError("is empty; give it a row of numbers on each line")
    delimiter = _delimiter([line for _, line in lines], decimal)
    above = list(itertools.takewhile(lambda one: _is_heading(one[1], delimiter), lines))
    if len(above) == len(lines):
        raise InputError("has no row of numbers; give it one on each line")
    start, first = lines[len(above)]
    width = len(_without_empty_end(cells_of(first, delimiter)))
    rows = _stripped(Rows(text, delimiter, start - 1, width))
    headings = cells_of(above[-1][1], delimiter) if above else []
    return _matrix(rows, [heading.strip() for heading in headings], delimiter, decimal)


def _delimiter(lines: list[str], decimal: str) -> str:
    """Read off the lines that are no title: those without words, and the last."""
    rows = [line for line in lines if not re.search(r"[^\W\d_eE]", line)] + lines[-1:]
    unquoted = "\n".join(re.sub(r'"[^"]*"', '""', row).strip() for row in rows)
    for delimiter in ";\t|":
        if delimiter in unquoted:
            return delimiter
    # In `1,5 2,5` the spaces separate, and in `1, 2` the commas do.
    is_spaced = re.search(r"[0-9] +[-+−.]?[0-9]", unquoted) or "," not in unquoted
    return SPACES if is_spaced or decimal == "comma" else ","


def _is_heading(line: str, delimiter: str) -> bool:
    """A title or a header. Pandas's has an empty corner, and numbers the columns from 0."""
    first, *rest = _without_empty_end(cells_of(line, delimiter))
    if not first.strip() and rest == [str(index) for index in range(len(rest))]:
        return True
    cells = [first, *rest]
    return not any(is_number(cell.strip()) or _is_meant_as_number(cell) for cell in cells)


def _is_meant_as_number(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(nan|n/?a|inf)|.*([*^]|sqrt\().*", cell.strip().lower()))


def _without_empty_end(row: list[str]) -> list[str]:
    return row[: max((i + 1 for i, cell in enumerate(row) if cell.strip()), default=1)]


def _stripped(rows: Rows) -> list[Row]:
    return [(line, [cell.strip() for cell in row]) for line, row in rows]


def _matrix(rows: list[Row], headings: list[str], delimiter: str, decimal: str) -> Array:
    width = len(rows[0][1])
    labelled = int(_has_row_names([row[0] for _, row in rows], headings, width))
    _refuse_pandas_labels([row[labelled:] for _, row in rows])
    columns = [str(index + 1) for index in range(labelled, width)]
    texts = [cell for _, row in rows for cell in row[labelled:]]
    cells = Cells(texts, [line for line, _ in rows], columns, "give every entry a number")
    values = cells.numbers(decimal or cells.decimal_style(delimiter))
    row_names = [row[0] for _, row in rows] if labelled else list(range(len(rows)))
    column_names = _without_empty_end(headings)[-len(columns) :]
    if len(column_names) < len(columns):
        column_names = columns
    return np.asarray(arranged(values, [row_names, column_names]))


def _has_row_names(firsts: list[str], headings: list[str], width: int) -> bool:
    """They are words, or they lie under an empty corner, or they count the rows under none."""
    if all(map(_is_label, firsts)):
        return True
    named = sum(map(bool, headings))
    if named != width - 1 or not named:
        return False
    return not headings[0] or counts_rows(firsts)


def _is_label(cell: str) -> bool:
    return not (cell.lower() in MISSING or is_number(cell) or _is_meant_as_number(cell))


def _refuse_pandas_labels(rows: list[list[str]]) -> None:
    """Whole numbers that count from 0, along the edge of a matrix of floats."""
    for side, (edge, *rest) in (("row", rows), ("column", list(zip(*rows, strict=True)))):
        counts = len(edge) > 1 and list(edge) == [str(index) for index in range(len(edge))]
        if counts and rest and not any(cell.isdigit() for other in rest for cell in other):
            problem = f"its first {side} counts 0, 1…, like the labels that pandas writes"
            mend = "save it with header=False and index=False, or write its 0 as 0.0"
            raise InputError(f"{problem}; {mend}")
