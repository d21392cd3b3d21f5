"""Reads a recording's rows into arrays. Plain pieces go through pandas, and any other through csv."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import TextIO

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..files.tables import decimal, rows_after
from .history import Floats

LONGEST_LINE = 1 << 16
_PIECE_CHARACTERS = 1 << 21


@dataclass(frozen=True)
class Piece:
    """Some consecutive rows of a recording, by column."""

    #: Each row's line number.
    lines: Sequence[int]
    #: The numeric columns, by name. NaN stands for an empty cell.
    numbers: dict[str, Floats]
    #: The devices' names, as they are written.
    names: list[str]
    #: Each row's device, as an index into `names`.
    name_indices: NDArray[np.intp]


class RowReader:
    """Reads the rows below a recording's header, a piece at a time."""

    def __init__(
        self, file: TextIO, path: Path, header: list[str], delimiter: str, numeric: Sequence[str]
    ) -> None:
        self._file = file
        self._path = path
        self._header = header
        self._delimiter = delimiter
        self._numeric = [name for name in dict.fromkeys(header) if name in numeric]
        #: The number of a last line that was cut short, and is left out.
        self.cut_line: int | None = None

    def pieces(self, header_line: int) -> Iterator[Piece]:
        """Yield the rest of the file. `header_line` is the header's line number. Raises InputError."""
        line = header_line
        while text := self._next_text():
            count = text.count("\n")
            lines = range(line + 1, line + 1 + count)
            yield self._parse_with_pandas(text, lines) or self._parse_with_csv(text, line)
            line += count

    def _next_text(self) -> str:
        """Read the next piece's text: whole lines, and no half of a quoted cell."""
        text = self._file.read(_PIECE_CHARACTERS) + self._file.readline(LONGEST_LINE)
        while _ends_inside_quotes(text) and len(text) < 2 * _PIECE_CHARACTERS:
            more = self._file.readline(LONGEST_LINE)
            if not more:
                break
            text += more
        text = text.rstrip("\0")  # after a power cut a file may end in zeros
        unfinished_line = text.rpartition("\n")[2]
        if len(unfinished_line) >= LONGEST_LINE:
            raise InputError(
                f"{self._path}: this is not a recording: a line is over {LONGEST_LINE} characters"
            )
        return text

    def _parse_with_pandas(self, text: str, lines: range) -> Piece | None:
        """Parse a long and plain piece quickly. Return None for any other."""
        if len(text) < _PIECE_CHARACTERS or '"' in text or "\0" in text or not text.endswith("\n"):
            return None
        import pandas  # only a long recording is worth its half second

        columns = {
            name: self._header.index(name) for name in (*self._numeric, "device") if name in self._header
        }
        types = {index: "category" if name == "device" else "float64" for name, index in columns.items()}
        has_decimal_commas = self._delimiter != "," and "," in text[:1000]
        with suppress(ValueError):
            table = pandas.read_csv(
                io.BytesIO(text.encode()),
                sep=self._delimiter,
                decimal="," if has_decimal_commas else ".",
                header=None,
                usecols=list(columns.values()),
                dtype=types,
                keep_default_na=False,
                na_values={columns[name]: [""] for name in self._numeric},
                low_memory=False,
            )
            numbers = {name: table[columns[name]].to_numpy() for name in self._numeric}
            if "device" in columns:
                devices = table[columns["device"]].cat
                names = list(devices.categories)
                name_indices = devices.codes.to_numpy()
            else:
                names = [""]
                name_indices = np.zeros(len(table), int)
            # A blank row, or a short one, is for `_parse_with_csv` to judge.
            if len(table) == len(lines) and name_indices.min() >= 0 and not np.isnan(numbers["time_s"]).any():
                return Piece(lines, numbers, names, name_indices)
        return None

    def _parse_with_csv(self, text: str, after_line: int) -> Piece:
        """Parse any piece, and leave out a last line that was cut short. Raises InputError."""
        lines = []
        rows = []
        for line, cells in rows_after(io.StringIO(text), after_line, self._delimiter, str(self._path)):
            lines.append(line)
            rows.append(cells)
        if rows and not text.endswith("\n") and len(rows[-1]) < len(self._header):
            rows.pop()
            self.cut_line = lines.pop()
        # Spreadsheets drop the empty cells at the end of a row.
        columns = dict(zip(self._header, zip_longest(*rows, fillvalue=""), strict=False))
        blank = [""] * len(rows)
        numbers = {name: self._numbers(name, columns.get(name, blank), lines) for name in self._numeric}
        devices = columns.get("device", blank)
        index_of = {name: index for index, name in enumerate(dict.fromkeys(devices))}
        name_indices = np.array([index_of[name] for name in devices], dtype=np.intp)
        return Piece(lines, numbers, list(index_of), name_indices)

    def _numbers(self, name: str, cells: Sequence[str], lines: list[int]) -> Floats:
        """Convert a column at once, or else cell by cell, which takes decimal commas and names a bad line."""
        with suppress(ValueError):
            return np.array([float(cell or "nan") for cell in cells])
        values = []
        for cell, line in zip(cells, lines, strict=True):
            try:
                values.append(decimal(cell) if cell.strip() else np.nan)
            except ValueError as error:
                raise InputError(f"{self._path}:{line}: {name} = {error}") from None
        return np.array(values)


def _ends_inside_quotes(text: str) -> bool:
    # Most pieces have no quote, and `in` finds that out faster than `count`.
    return '"' in text and text.count('"') % 2 == 1
