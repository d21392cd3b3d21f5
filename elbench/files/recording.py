"""Samples as CSV, streamed to disk with the settings beside them."""

import csv
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import TextIO

from ..chips.sampling import Sample
from ..chips.setup import Setup
from ..errors import InputError
from .bench_writer import dumps
from .text import spreadsheet_text, unix_lines, write_atomically

_STARTED, _SIMULATED = "# Recording started ", ", on the simulator"
READING_COLUMNS = ("iout1_ma", "iout2_ma", "iout3_ma", "iout4_ma", "bstmon_v", "vboost_v")
COLUMNS = ("time_s", "device", *READING_COLUMNS, "flags")


def _cell(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def reading_cells(sample: Sample) -> list[str]:
    return [
        *(_cell(ma, 3) for ma in sample.currents_ma),
        _cell(sample.bstmon_v, 4),
        _cell(sample.vboost_v, 3),
    ]


def row(sample: Sample) -> list[str]:
    return [
        f"{sample.time_s:.6f}",
        spreadsheet_text(sample.device),
        *reading_cells(sample),
        " ".join(sample.flags),
    ]


class RowWriter:
    """Flushes as it goes, so that the file is whole up to the moment at which the program ends."""

    def __init__(self, stream: TextIO, name: str, header: Iterable[str]) -> None:
        self._stream, self.name = stream, name
        self._writer = csv.writer(stream, lineterminator="\n")
        self.write([header])

    @classmethod
    def create(cls, path: Path, header: Iterable[str]) -> "RowWriter":
        with _naming_the_cause(str(path)):
            stream = path.open("w", encoding="utf-8", newline="")
        return cls(stream, str(path), header)

    def write(self, rows: Iterable[Iterable[str]]) -> None:
        with _naming_the_cause(self.name):
            self._writer.writerows(rows)
            self._stream.flush()

    def close(self) -> None:
        with suppress(OSError):  # whatever is still unwritten has been reported by `write`
            self._stream.close()


@contextmanager
def _naming_the_cause(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{name}: cannot write it: {error.strerror}") from error


def settings_path(recording: Path) -> Path:
    return recording.with_name(f"{recording.name}.toml")


def start_recording(
    path: Path, held: Setup, *, simulated: bool, header: Iterable[str] = COLUMNS
) -> RowWriter:
    """The settings go beside it as a bench file, whose first line gives the time of day at time_s = 0."""
    now = datetime.now().astimezone().isoformat(timespec="milliseconds")
    settings = f"{_STARTED}{now}{_SIMULATED if simulated else ''}\n{unix_lines(dumps(held))}"
    writer = RowWriter.create(path, header)
    if path.is_file() and not path.is_symlink():  # a pipe or a device has no "beside"
        write_atomically(settings_path(path), settings)
    return writer


def started_at(recording: Path) -> list[str]:
    """What the settings beside a recording say of its start, if they are there."""
    with suppress(OSError, ValueError), settings_path(recording).open(encoding="utf-8-sig") as file:
        if (line := file.readline(200)).startswith(_STARTED):
            return [line[2:].strip()]
    return []


def is_simulated(recording: Path) -> bool:
    return any(_SIMULATED in line for line in started_at(recording))
