"""Opens a recording again, also one that was cut short or has been through a spreadsheet."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TextIO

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
    devices: dict[str, History] = field(default_factory=dict)
    #: What the user should know: when it began, and what had to be left out.
    notes: list[str] = field(default_factory=list)
    #: Those of the notes that are about something that may be wrong.
    warnings: list[str] = field(default_factory=list)
    #: Setting changes, faults and the user's notes.
    events: list[Event] = field(default_factory=list)


def _find_header(file: TextIO) -> tuple[int, str, list[str]] | None:
    def is_header(cells: list[str]) -> bool:
        return "time_s" in cells and any(name in cells for name in READING_COLUMNS)

    def line() -> str:
        if len(text := file.readline(LONGEST_LINE)) == LONGEST_LINE:
            raise InputError(
                f"{file.name}: this is not a recording: a line is over {LONGEST_LINE} characters"
            )
        return text

    return find_header(iter(line, ""), is_header)


def is_recording(path: Path) -> bool:
    with suppress(InputError), open_text(path) as file:
        return _find_header(file) is not None
    return False


def read_recording(path: Path, progress: Callable[[float], None] = lambda part: None) -> Recording:
    """`progress` is told the part that has been read, from 0 to 1, and may raise to give up."""
    events = list(_events_beside(path))
    recording = Recording(
        notes=started_at(path), events=[each for each in events if each.kind is not Kind.DUTY]
    )
    duties = _duty_steps(events)
    with open_text(path) as file:
        size, found = os.fstat(file.fileno()).st_size or 1, _find_header(file)
        if found is None:
            raise InputError(
                f"{path}: this is not a recording: no line names time_s and a column such as iout1_ma"
            )
        header_line, delimiter, header = found
        meter = next(filter(is_meter_column, header), None)
        reader = RowReader(
            file, path, header, delimiter, ["time_s", *READING_COLUMNS, *filter(None, [meter])]
        )
        for piece in reader.pieces(header_line):
            _add(recording, piece, meter, duties, path)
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
    """The settings give the duties at the start, also of a recording that has no events."""
    with suppress(InputError):
        text = read_text(beside, _MOST_BYTES_BESIDE) if (beside := saved_settings(path)) else ""
        with suppress(InputError):
            for name, device in loads(without_events(text)).devices.items():
                if device.chip.adc:
                    yield Event(
                        -np.inf, "", Kind.DUTY, name, [d.duty for d in device.chip.adc.drives(device)]
                    )
        yield from read_events(text.splitlines())


def _duty_steps(events: list[Event]) -> dict[str, tuple[Floats, Floats]]:
    """By device: the times at which its duties change, and the duties from each on."""
    steps: dict[str, list[Event]] = {}
    for event in events:
        if event.kind is Kind.DUTY and len(event.duties) == len(ON_TIME):
            steps.setdefault(event.device, [Event(-np.inf, duties=[np.nan] * len(ON_TIME))]).append(event)
    return {
        name: (np.array([e.time_s for e in own]), np.array([e.duties for e in own]))
        for name, own in steps.items()
    }


def _add(
    recording: Recording,
    piece: Piece,
    meter: str | None,
    duties: dict[str, tuple[Floats, Floats]],
    path: Path,
) -> None:
    def refuse(indices: Rows, why: str) -> None:
        if len(indices):
            raise InputError(f"{path}:{piece.lines[int(indices[0])]}: {why}")

    times, values = piece.numbers["time_s"], np.full((len(piece.lines), WIDTH), np.nan, np.float32)
    for column, name in (*enumerate(READING_COLUMNS), (METER, meter)):
        if name in piece.numbers:
            refuse(np.flatnonzero(np.abs(piece.numbers[name or ""]) > 1e9), "a reading is far too large")
            values[:, column] = piece.numbers[name or ""]
    refuse(np.flatnonzero(~np.isfinite(times)), "time_s is missing")
    for device in dict.fromkeys(name.strip() for name in piece.names):
        own = np.flatnonzero(np.array([name.strip() == device for name in piece.names])[piece.which])
        name = from_spreadsheet(device)
        history = (
            recording.devices[name]
            if name in recording.devices
            else recording.devices.setdefault(name, History())
        )
        history.meter_unit = meter and meter.partition("_")[2]
        when, rows = (times, values) if len(own) == len(times) else (times[own], values[own])
        steps = np.diff(when, prepend=history.last_time if len(history) else -np.inf)
        refuse(own[steps < 0], "time_s goes backwards; sort the rows by it")
        if name in duties:
            changes, levels = duties[name]
            rows[:, AVERAGED] = rows[:, ON_TIME] * levels[changes.searchsorted(when, "right") - 1]
        history.extend(when, rows)
