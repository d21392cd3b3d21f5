"""Opens a recording again, also one that was cut short or has been through a spreadsheet."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, TextIO

import numpy as np

from ..benchfile.reader import loads
from ..errors import InputError
from ..files.tables import find_header
from ..files.text import from_spreadsheet, guess_note, open_text, read_text
from .events import Event, Kind, read_events, without_events
from .history import AVERAGED, METER, ON_TIME, WIDTH, Floats, History
from .recording import READING_COLUMNS, is_meter_column
from .recording_rows import LONGEST_LINE, Piece, RowReader
from .side_files import saved_settings, started_at
from .spool import Rows

_MOST_BYTES_BESIDE = 64 << 20


@dataclass
class Recording:
    """A recording that was read: each device's history, its events, and notes for the user."""

    devices: dict[str, History] = field(default_factory=dict)
    #: What the user should know: when it began, and what had to be left out.
    notes: list[str] = field(default_factory=list)
    #: Those of the notes that are about something that may be wrong.
    warnings: list[str] = field(default_factory=list)
    #: Setting changes, faults and the user's notes.
    events: list[Event] = field(default_factory=list)


class _DutySteps(NamedTuple):
    """A device's duties over time."""

    #: When they change. The first time is minus infinity.
    times: Floats
    #: The strings' duties from each of those times on.
    duties: Floats

    def at(self, times: Floats) -> Floats:
        """Return the strings' duties at each of the times."""
        return self.duties[self.times.searchsorted(times, "right") - 1]


def _find_header(file: TextIO) -> tuple[int, str, list[str]] | None:
    """Read up to the header, and return its line number, delimiter and cells, or None."""

    def is_header(cells: list[str]) -> bool:
        return "time_s" in cells and any(name in cells for name in READING_COLUMNS)

    def read_line() -> str:
        text = file.readline(LONGEST_LINE)
        if len(text) == LONGEST_LINE:
            raise InputError(
                f"{file.name}: this is not a recording: a line is over {LONGEST_LINE} characters"
            )
        return text

    return find_header(iter(read_line, ""), is_header)


def is_recording(path: Path) -> bool:
    """Say whether the file can be read, and has a recording's header."""
    with suppress(InputError), open_text(path) as file:
        return _find_header(file) is not None
    return False


def read_recording(path: Path, progress: Callable[[float], None] = lambda part: None) -> Recording:
    """Read a recording, with the events beside it. Raises InputError.

    `progress` is told the part that has been read, from 0 to 1, and may raise to give up.
    """
    events = list(_events_beside(path))
    recording = Recording(
        notes=started_at(path), events=[each for each in events if each.kind is not Kind.DUTY]
    )
    duties = _duty_steps(events)
    with open_text(path) as file:
        size = os.fstat(file.fileno()).st_size or 1
        found = _find_header(file)
        if found is None:
            raise InputError(
                f"{path}: this is not a recording: no line names time_s and a column such as iout1_ma"
            )
        header_line, delimiter, header = found
        meter = next(filter(is_meter_column, header), None)
        numeric = ["time_s", *READING_COLUMNS]
        if meter:
            numeric.append(meter)
        reader = RowReader(file, path, header, delimiter, numeric)
        for piece in reader.pieces(header_line):
            _add_piece(recording, piece, meter, duties, path)
            progress(file.buffer.tell() / size)
    if reader.cut_line:
        recording.warnings.append(f"Line {reader.cut_line} was cut short, and is left out")
    if guess := guess_note(path, file.encoding):
        recording.warnings.append(guess)
    elif any("\N{REPLACEMENT CHARACTER}" in name for name in recording.devices):
        recording.warnings.append(
            f"{path}: a device's name is not UTF-8, and is garbled. Save the file as UTF-8"
        )
    recording.notes += recording.warnings
    if not recording.devices:
        raise InputError(f"{path}: it holds no samples")
    return recording


def _events_beside(path: Path) -> Iterator[Event]:
    """Yield the events in the settings file, after a duty event for each device's settings at the start.

    The settings give those duties also for a recording that has no events.
    """
    with suppress(InputError):
        settings_file = saved_settings(path)
        text = read_text(settings_file, _MOST_BYTES_BESIDE) if settings_file else ""
        with suppress(InputError):
            for name, device in loads(without_events(text)).devices.items():
                if device.chip.adc:
                    duties = [drive.duty for drive in device.chip.adc.drives(device)]
                    yield Event(-np.inf, kind=Kind.DUTY, device=name, duties=duties)
        yield from read_events(text.splitlines())


def _duty_steps(events: list[Event]) -> dict[str, _DutySteps]:
    """Collect the duty events by device. Before its first, a device's duties are NaN."""
    unknown = Event(-np.inf, duties=[np.nan] * len(ON_TIME))
    by_device: dict[str, list[Event]] = {}
    for event in events:
        if event.kind is Kind.DUTY and len(event.duties) == len(ON_TIME):
            by_device.setdefault(event.device, [unknown]).append(event)
    steps = {}
    for name, changes in by_device.items():
        times = np.array([event.time_s for event in changes])
        duties = np.array([event.duties for event in changes])
        steps[name] = _DutySteps(times, duties)
    return steps


def _add_piece(
    recording: Recording, piece: Piece, meter: str | None, duties: dict[str, _DutySteps], path: Path
) -> None:
    """Add each row to its device's history. `meter` names the meter's column. Raises InputError."""
    all_values = _values_of_piece(piece, meter, path)
    all_times = piece.numbers["time_s"]
    _refuse_rows(path, piece, np.flatnonzero(~np.isfinite(all_times)), "time_s is missing")
    for written_name in dict.fromkeys(name.strip() for name in piece.names):
        name_matches = np.array([name.strip() == written_name for name in piece.names])
        own_rows = np.flatnonzero(name_matches[piece.name_indices])
        device = from_spreadsheet(written_name)
        if device not in recording.devices:
            recording.devices[device] = History()
        history = recording.devices[device]
        history.meter_unit = meter.partition("_")[2] if meter else None
        if len(own_rows) == len(all_times):  # a piece of one device needs no copy
            times = all_times
            values = all_values
        else:
            times = all_times[own_rows]
            values = all_values[own_rows]
        time_before = history.last_time if len(history) else -np.inf
        goes_backwards = np.diff(times, prepend=time_before) < 0
        _refuse_rows(path, piece, own_rows[goes_backwards], "time_s goes backwards; sort the rows by it")
        if device in duties:
            values[:, AVERAGED] = values[:, ON_TIME] * duties[device].at(times)
        history.extend(times, values)


def _values_of_piece(piece: Piece, meter: str | None, path: Path) -> Rows:
    """Return the piece's readings in a history's columns. Raises InputError."""
    columns = dict(enumerate(READING_COLUMNS))
    if meter:
        columns[METER] = meter
    values = np.full((len(piece.lines), WIDTH), np.nan, np.float32)
    for column, name in columns.items():
        if name in piece.numbers:
            readings = piece.numbers[name]
            _refuse_rows(path, piece, np.flatnonzero(np.abs(readings) > 1e9), "a reading is far too large")
            values[:, column] = readings
    return values


def _refuse_rows(path: Path, piece: Piece, indices: Rows, why: str) -> None:
    """Raise InputError for the first of the piece's rows at these indices, if there is one."""
    if len(indices):
        raise InputError(f"{path}:{piece.lines[int(indices[0])]}: {why}")
