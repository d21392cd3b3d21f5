"""CSV as tools write it and spreadsheets re-save it."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import NamedTuple

from ..errors import InputError

_HEADER_WITHIN_LINES = 50


class Header(NamedTuple):
    """A table's header row."""

    #: The row's line number, counted from 1.
    line: int
    delimiter: str
    #: The cells, stripped and in lower case.
    cells: list[str]


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        row = next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        return []
    return [cell.strip().lower() for cell in row]


def find_header(lines: Iterable[str], is_header: Callable[[list[str]], bool]) -> Header | None:
    """Return the first row whose cells `is_header` accepts. Title lines above it are passed over."""
    for number, line in enumerate(islice(lines, _HEADER_WITHIN_LINES), start=1):
        for delimiter in ",;\t":
            cells = _cells(line, delimiter)
            if is_header(cells):
                return Header(number, delimiter, cells)
    return None


def rows_after(
    lines: Iterable[str], header_line: int, delimiter: str, name: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that are not blank, each with its line number. `lines` start below the header."""
    reader = csv.reader(lines, delimiter=delimiter)
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield header_line + reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{name}:{header_line + reader.line_num}: this is not CSV: {error}") from error


def as_csv(rows: Iterable[Iterable[str]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def decimal(cell: str) -> float:
    """Parse a number with either decimal mark. Raises ValueError.

    Where it has both a comma and a point, the first groups thousands.
    """
    number = "".join(cell.split())
    if "," in number and "." in number:
        thousands_mark = "," if number.index(",") < number.index(".") else "."
        number = number.replace(thousands_mark, "")
    try:
        return float(number.replace(",", "."))
    except ValueError:
        raise ValueError(f"{cell[:40]!r} is not a number") from None
