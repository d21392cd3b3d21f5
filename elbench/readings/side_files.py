"""The bench file beside a recording, and the backups that keep an output from destroying either."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from ..benchfile.writer import dumps
from ..devices.setup import Setup
from ..errors import InputError
from ..files.outputs import Content, naming_the_cause, write_atomically
from ..files.text import open_text, unix_lines
from .events import without_events

_STARTED = "# Recording started "
_SIMULATED = ", on the simulator"
# A bench file's `format =` or `[devices`, or a column that recordings and sweeps have.
_BENCH_OR_READINGS = re.compile(
    r"""^\s*(["']?format["']?\s*=|\[\s*devices\b)|iout1_ma""", re.IGNORECASE | re.MULTILINE
)


def settings_text(held: Setup, simulated: bool, start: datetime) -> str:
    """Return the text of a recording's settings file. Its first line gives the time of day at time_s = 0."""
    first_line = _STARTED + start.isoformat(timespec="milliseconds")
    if simulated:
        first_line += _SIMULATED
    return f"{first_line}\n{without_events(unix_lines(dumps(held)))}"


def _candidates(recording: Path) -> Iterator[Path]:
    """Yield the names that a recording's settings file may have, the usual one first."""
    yield recording.parent / f"{recording.name}.toml"
    yield recording.parent / f"{recording.name}.settings.toml"
    for number in range(2, 10):
        yield recording.parent / f"{recording.name}.settings{number}.toml"


def _start_line(file: Path) -> str:
    """Return a settings file's first line without its "# ", or "" if no recording wrote the file."""
    with suppress(OSError, ValueError):
        if file.is_file():
            with file.open(encoding="utf-8-sig", errors="replace") as text:
                line = text.readline(200)
            if line.startswith(_STARTED):
                return line.removeprefix("# ").strip()
    return ""


def usual_settings_path(recording: Path) -> Path:
    """Return NAME.toml, where NAME is the recording's whole file name."""
    return next(_candidates(recording))


def settings_path(recording: Path) -> Path:
    """Return where to write a recording's settings: NAME.toml, unless no recording wrote the file there.

    Raises InputError if every other name is taken too.
    """
    if saved := saved_settings(recording):
        return saved
    for candidate in _candidates(recording):
        if not os.path.lexists(candidate):
            return candidate
    raise InputError(f"{recording}: every name for the settings beside it is taken. Choose another name")


def saved_settings(recording: Path) -> Path | None:
    """Return the bench file that was written beside the recording, if that is still there."""
    return next(filter(_start_line, _candidates(recording)), None)


def started_at(recording: Path) -> list[str]:
    """Return, in a list, what the settings file says of the recording's start. Without one, return []."""
    for candidate in _candidates(recording):
        if line := _start_line(candidate):
            return [line]
    return []


def is_simulated(recording: Path) -> bool:
    """Say whether the settings beside a recording or sweep mark it as the simulator's."""
    return any(_SIMULATED in line for line in started_at(recording))


def backup_path(path: Path) -> Path:
    """Return the first of NAME.bak, NAME.bak2 and so on that is free, for the settings beside it too."""
    target = Path(os.path.realpath(path))
    backup = target.with_name(f"{target.name}.bak")
    number = 1
    while os.path.lexists(backup) or os.path.lexists(usual_settings_path(backup)):
        number += 1
        backup = target.with_name(f"{target.name}.bak{number}")
    return backup


def kept_note(path: Path, backup: Path) -> str:
    """Return the note that tells the user of a backup."""
    return f"The earlier {path} is kept as {backup.name}"


def write_output(path: Path, content: Content) -> str:
    """Write a file, and keep a bench, recording or sweep that it replaces as a backup.

    Return a note that says so, or "" if there was no need.
    """
    if not _is_bench_or_readings(path) or (isinstance(content, str) and _already_holds(path, content)):
        write_atomically(path, content)
        return ""
    backup = backup_path(path)
    write_atomically(path, content, backup)
    if started_at(path):
        with naming_the_cause(backup):
            settings_path(path).rename(usual_settings_path(backup))
    return kept_note(path, backup)


def _is_bench_or_readings(path: Path) -> bool:
    with suppress(InputError):
        if os.path.isfile(path):
            with open_text(path) as file:
                head = file.read(1 << 16)
            # A report or a JSON export may name the same columns.
            is_markup_or_json = head.lstrip().startswith(("<", "[\n"))
            return not is_markup_or_json and bool(_BENCH_OR_READINGS.search(head))
    return False


def _already_holds(path: Path, text: str) -> bool:
    with naming_the_cause(path):
        return path.stat().st_size == len(text.encode()) and path.read_bytes() == text.encode()
