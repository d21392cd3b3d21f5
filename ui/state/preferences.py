"""What the window remembers from one start to the next."""

import json
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import QSettings

from elbench.errors import InputError
from elbench.files.folders import state_folder
from elbench.meters.choice import SIMULATED, MeterChoice

_RECENT_FILES = 8


def preferences() -> QSettings:
    """Return the window's stored settings."""
    return QSettings(str(state_folder() / "window.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    """Return the bench files that were last opened or saved, newest first."""
    stored = preferences().value("recent") or []
    if not isinstance(stored, list):  # QSettings reads a list of one back as a plain string
        stored = [stored]
    return [Path(str(name)) for name in stored]


def remember_file(path: Path) -> None:
    """Put `path` at the head of the recent files."""
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    preferences().setValue("recent", [str(each) for each in paths][:_RECENT_FILES])


def saved_meter() -> MeterChoice | None:
    """Return the meter that the user set up, or None if there is none or it cannot be read."""
    with suppress(ValueError, TypeError, InputError):
        return MeterChoice(**json.loads(str(preferences().value("meter", ""))))
    return None


def save_meter(choice: MeterChoice | None) -> None:
    preferences().setValue("meter", json.dumps(asdict(choice)) if choice else "")


def meter_for(simulated: bool) -> MeterChoice | None:
    """Return the saved meter, or else on the simulator a simulated one, so that a newcomer needs no setup."""
    if saved := saved_meter():
        return saved
    return MeterChoice(SIMULATED) if simulated else None
