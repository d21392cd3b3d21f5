"""The rows of an analyser's CSV, by the names of its columns."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...files.tables import decimal, find_header
from ..ledger import Capture

TIME = r"time.*"


class Header(NamedTuple):
    """A CSV's header line, with its columns' names in lower case and without blanks."""

    line: int
    delimiter: str
    names: list[str]

    def find(self, pattern: str) -> int:
        """Give the place of the first column whose name matches, or -1."""
        return next((n for n, name in enumerate(self.names) if re.fullmatch(pattern, name)), -1)


def header_with(lines: Sequence[str], patterns: Sequence[str]) -> Header | None:
    """Find the first line that has a column for each pattern."""

    def fits(cells: list[str]) -> bool:
        return all(any(re.fullmatch(pattern, name) for name in _plain(cells)) for pattern in patterns)

    found = find_header(lines, fits)
    return Header(found[0], found[1], _plain(found[2])) if found else None


def _plain(cells: list[str]) -> list[str]:
    return [re.sub(r"^#|\s", "", cell) for cell in cells]


def rows(capture: Capture, header: Header, *patterns: str) -> Iterator[tuple[int, list[str]]]:
    """Give each row's line number, and its cells in those columns. A column that the file lacks is blank."""
    capture.use(header.line)
    heading_line, delimiter, names = header
    places = [header.find(each) for each in patterns]
    width = len(names)
    quoted = re.compile(rf'(?:^|{delimiter})"(?:[^"]|"")*"(?={delimiter}|$)')
    for line, text in capture.numbered(heading_line):
        short_comment = text.startswith("#") and text.count(delimiter) < width - 1
        comment = short_comment or text.startswith(("```", "# "))
        if comment or text == capture.lines[heading_line - 1] or not text.strip(f' {delimiter}"'):
            capture.skip(line, "a comment, a repeated header or an empty row")
            continue
        # In the ASCII radix a quotation mark is a value, and is not escaped.
        if '"' in text and quoted.search(text):
            cells = next(csv.reader([text], delimiter=delimiter))
        else:
            cells = text.split(delimiter)
        if len(cells) > width and any(cell.strip() for cell in cells[width:]):
            capture.unreadable(line, f"it has {len(cells)} cells, and the header has {width}")
        elif '"' in text and any(len(cell) > 1 and cell[0] == '"' and cell[1].isalnum() for cell in cells):
            capture.unreadable(line, "a cell's quotation mark is not closed")
        else:
            chosen = [cells[at] if 0 <= at < len(cells) else "" for at in places]
            yield line, [cell.strip() or cell[:1] for cell in chosen]  # one space is an ASCII value


def seconds(header: Header, pattern: str = TIME) -> Callable[[str], float | None]:
    """Give a function that reads that column's cells as seconds, from the unit in its name."""
    unit = re.search(r"[\[(](.)s[\])]", header.names[header.find(pattern)])
    factor = {"m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}.get(unit[1], 1.0) if unit else 1.0

    def read(cell: str) -> float | None:
        try:
            value = decimal(cell) * factor
        except ValueError:
            return None
        return value if abs(value) < 1e12 else None

    return read
