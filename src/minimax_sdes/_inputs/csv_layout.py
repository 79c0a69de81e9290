"""Where a CSV file's header and cells are, whatever its separator and title."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .._errors import InputError

_HEADER_SEARCH_LINES = 50
_NUMBER_LIKE = re.compile(r'"?[-+−.,]*[0-9][-+0-9.,eE]*"?')
_SUPERSCRIPTS = str.maketrans("²³", "23")
_END = "\x1e"


@dataclass(frozen=True)
class Header:
    delimiter: str
    line: int
    names: list[str]


def _cells(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])


def _names(headings: list[str], columns: Sequence[str]) -> list[str]:
    """`Bill length (mm)` is `Bill_length_mm`. Case is ignored where no heading matches exactly."""
    names = ["_".join(re.findall(r"\w+", one.translate(_SUPERSCRIPTS))) for one in headings]
    unmatched = {column.casefold(): column for column in columns if column not in names}
    return [name if name in columns else unmatched.get(name.casefold(), name) for name in names]


def find_header(text: str, columns: Sequence[str]) -> Header:
    """The row that names the most of `columns`, and failing a winner, has numbers below them."""
    # Spreadsheets allow cells far longer than the csv module's default.
    csv.field_size_limit(max(csv.field_size_limit(), len(text) + 2))
    numbered = enumerate(text.split("\n", _HEADER_SEARCH_LINES)[:_HEADER_SEARCH_LINES], 1)
    lines = [(number, line) for number, line in numbered if re.search(r"\w", line)]
    if not lines:
        raise InputError("is empty; give it a header and rows")
    scored = []
    for (number, line), (_, below) in zip(lines, [*lines[1:], (0, "")], strict=True):
        # Commas may be decimal, so a rarer separator wins if it cuts both rows alike.
        rarer = [d for d in ";\t|" if len(_cells(line, d)) == len(_cells(below, d)) > 1]
        for delimiter in rarer or ",;\t|":
            names = _names(_cells(line, delimiter), columns)
            under = zip(names, _cells(below, delimiter), strict=False)
            numeric = sum(
                n in columns and bool(_NUMBER_LIKE.fullmatch(c.strip())) for n, c in under
            )
            score = len(set(columns) & set(names)), numeric, sum(map(str.isidentifier, names))
            # With one column there is no separator, and any comma is in a number.
            scored.append((score, Header(delimiter if len(names) > 1 else "|", number, names)))
    return max(scored, key=lambda pair: pair[0])[1]


def rows_of(text: str, header: Header, positions: list[int]) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and its cells at `positions`, without blank rows and comments."""
    lines = itertools.chain(itertools.islice(io.StringIO(text), header.line, None), [_END])
    reader = csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True)
    width, last = len(header.names), header.line

    def picked(row: list[str]) -> list[str]:
        return [row[position].strip() if position < len(row) else "" for position in positions]

    def is_whole_row(line: str) -> bool:
        row = line.split(header.delimiter)
        return len(row) == width and all(map(_NUMBER_LIKE.fullmatch, picked(row)))

    for row in reader:
        first, last = last + 1, header.line + reader.line_num
        # A stray quote would swallow the rows below it, and the reader would not mind.
        inside = [line for cell in row for line in cell.split("\n")[1:]] if last > first else []
        if inside and (row[-1].endswith(_END) or any(map(is_whole_row, inside))):
            mend = "close it before the next separator, and double any quote inside"
            raise InputError(f"a quote is unbalanced; {mend}", f"line {first}")
        if any(cell.strip() for cell in row[width:]):
            mend = "quote cells that hold the separator, or use semicolons with decimal commas"
            raise InputError(f"has {len(row)} cells under {width} headings; {mend}", f"line {last}")
        if any(map(str.strip, row)) and not (len(row) == 1 and row[0].startswith("#")):
            yield last, picked(row)
