"""Samples as CSV, streamed to disk with the settings beside them."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple, TextIO

from ..devices.driver.sampling import Sample
from ..devices.setup import Setup
from ..errors import InputError
from ..files.background_writer import BackgroundWriter, unbuffered
from ..files.outputs import Draft, check_writable, is_stream, naming_the_cause, write_atomically
from ..files.tables import as_csv
from ..files.text import spreadsheet_text
from .events import Event
from .side_files import backup_path, kept_note, settings_path, settings_text, usual_settings_path

READING_COLUMNS = ("iout1_ma", "iout2_ma", "iout3_ma", "iout4_ma", "bstmon_v", "vboost_v")
COLUMNS = ("time_s", "device", *READING_COLUMNS, "flags")


def _cell(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:.{decimals}f}"


def meter_column(unit: str) -> str:
    """Return the name of the column for a meter's readings in that unit."""
    return f"reading_{unit}" if unit else "reading"


def is_meter_column(name: str) -> bool:
    return name == "reading" or name.startswith("reading_")


def meter_cell(value: float | None) -> str:
    return "" if value is None else f"{value:.7g}"


def reading_cells(sample: Sample) -> list[str]:
    """Return a sample's cells for READING_COLUMNS. A value that was not measured is empty."""
    return [
        *(_cell(ma, 3) for ma in sample.currents_ma),
        _cell(sample.bstmon_v, 4),
        _cell(sample.vboost_v, 3),
    ]


def row(sample: Sample, *, metered: bool = False) -> list[str]:
    """Return a sample's cells for COLUMNS, and with `metered` one more for the meter's reading."""
    cells = [
        f"{sample.time_s:.6f}",
        spreadsheet_text(sample.device),
        *reading_cells(sample),
        " ".join(sample.flags),
    ]
    if metered:
        cells.append(meter_cell(sample.reading))
    return cells


class _Start(NamedTuple):
    """The settings and the time of day at time_s = 0."""

    setup: Setup
    simulated: bool
    when: datetime


class _RecordingFile:
    """A recording on disk, with the settings file beside it.

    It takes the place of an earlier file only with its first row, and then keeps that one as a backup.
    """

    def __init__(self, path: Path, header: str, note: Callable[[str], None]) -> None:
        self._path = path
        self._note = note
        #: The start and the events, until they are written to the settings file.
        self.start: _Start | None = None
        self.events: deque[Event] = deque()
        self._draft = Draft(path, header)
        self._stream: TextIO | None = None
        try:
            self._settings_file = None if path.is_symlink() else settings_path(path)
            if self._settings_file:
                check_writable(self._settings_file)
        except InputError:
            self._draft.discard()
            raise

    def write(self, text: str) -> None:
        if self._stream is None:
            self._stream = self._begin()
        self._stream.write(text)
        self._stream.flush()
        self._write_settings()

    def begin_if_new(self) -> None:
        """Create the file now, unless that would replace an earlier one."""
        if not os.path.lexists(self._path):
            with naming_the_cause(self._path):
                self._stream = self._begin()

    def finish(self) -> None:
        """Write what is left of the settings and events, and close the file, if it was begun."""
        self._draft.discard()
        if self._stream:
            self._write_settings()
            with suppress(OSError):  # whatever is still unwritten has been reported by `write`
                self._stream.close()

    def _begin(self) -> TextIO:
        """Move earlier files to their backups, put the header in place, and open the file for rows."""
        path = self._path
        settings_file = self._settings_file
        backup = backup_path(path)
        replacing = path.exists() and path.stat().st_size > 0
        self._draft.commit(backup if replacing else None)
        if replacing:
            self._note(kept_note(path, backup))
        if settings_file and settings_file.exists():
            settings_file.rename(usual_settings_path(backup))
            if not replacing:
                self._note(kept_note(settings_file, usual_settings_path(backup)))
        return path.open("a", encoding="utf-8", newline="")

    def _write_settings(self) -> None:
        """Write the settings file if that is still to do, and append the events that wait."""
        start = self.start
        self.start = None
        if self._settings_file and start:
            write_atomically(self._settings_file, settings_text(start.setup, start.simulated, start.when))
            if self._settings_file != usual_settings_path(self._path):
                other = usual_settings_path(self._path)
                self._note(f"{other} is another file, so the settings are in {self._settings_file}")
        # Another thread may add events meanwhile, so take only as many as there are now.
        events = [self.events.popleft() for _ in range(len(self.events))]
        if lines := "".join(event.line for event in events):
            self._append_to_settings(lines)

    def _append_to_settings(self, lines: str) -> None:
        if self._settings_file:
            with self._settings_file.open("a", encoding="utf-8", newline="") as file:
                file.write(lines)


class RowWriter:
    """Writes CSV rows as they come, without making the caller wait. Its methods raise InputError."""

    def __init__(self, output: BackgroundWriter, file: _RecordingFile | None = None) -> None:
        self._output = output
        self._file = file
        self.name = output.name

    @classmethod
    def create(cls, path: Path, header: Iterable[str], note: Callable[[str], None]) -> "RowWriter":
        """Make a writer for a file, or a stream's path. `note` is told of backups, from another thread."""
        if is_stream(path):
            with naming_the_cause(path):
                stream = path.open("w", encoding="utf-8", newline="")
            return cls.to_stream(stream, header, str(path), stream.close)
        file = _RecordingFile(path, as_csv([header]), note)
        return cls(BackgroundWriter(str(path), file.write, file.finish), file)

    @classmethod
    def to_stream(
        cls,
        stream: TextIO,
        header: Iterable[str],
        name: str = "stdout",
        finish: Callable[[], None] = lambda: None,
    ) -> "RowWriter":
        """Write the header to an open stream, and make a writer for it that calls `finish` at its end."""
        write = unbuffered(stream)
        with naming_the_cause(name):
            write(as_csv([header]))
        return cls(BackgroundWriter(name, write, finish))

    def start(self, held: Setup, *, simulated: bool) -> None:
        """Take now as time_s = 0. If the output is a file, these settings go beside it."""
        if self._file:
            self._file.start = _Start(held, simulated, datetime.now().astimezone())
            self._file.begin_if_new()

    def write(self, rows: Iterable[Iterable[str]]) -> None:
        if text := as_csv(rows):
            self._output.write(text)

    def note(self, event: Event) -> None:
        """Add an event to the settings file. Call it after `start`. A stream keeps no events."""
        if self._file:
            self._file.events.append(event)

    def close(self, give_up: Callable[[], bool] = lambda: False) -> None:
        """Wait until every row is written, or until `give_up` returns True."""
        self._output.close(give_up)

    @contextmanager
    def closing(self, give_up: Callable[[], bool] = lambda: False) -> Iterator[None]:
        """Close the writer after the block. An error of the block itself wins over one from closing."""
        try:
            yield
        except BaseException:
            with suppress(InputError):
                self.close(give_up)
            raise
        self.close(give_up)
