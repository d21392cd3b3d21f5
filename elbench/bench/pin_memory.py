"""Remembers the pins that settings drive, because opening an FTDI port floats them all.

They cannot be read beforehand: until it is opened, the port may not be in MPSSE mode.
"""

import hashlib
import json
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..adapters.base import PinMemory, SetPin
from ..devices.driver.chip import PinUse
from ..devices.setup import Setup
from ..errors import InputError
from ..files.folders import state_folder
from ..files.outputs import write_atomically

# After this the adapter may be on another board, so only a bench that names the pin gets its level back.
_TRUSTED_SECONDS = 12 * 3600


class SavedPins(PinMemory):
    """Keeps the levels of an adapter's setting pins in a file, from one connection to the next."""

    def __init__(self, setup: Setup) -> None:
        devices = setup.devices.values()
        self._named = {pin for device in devices for pin in device.pins_for(PinUse.SETTING).values()}
        self._otherwise_used = {pin for device in devices for pin in device.pins.values()} - self._named
        self._levels: dict[str, bool] = {}
        self._file = Path()

    def recall(self, adapter: str) -> Mapping[str, bool]:
        """Return the levels that were saved for this adapter and still apply, and forget the others."""
        self._file = state_folder() / "pins" / f"{hashlib.sha256(adapter.encode()).hexdigest()[:16]}.json"
        with suppress(OSError, ValueError, AttributeError):
            saved = json.loads(self._file.read_bytes())
            recent = time.time() - self._file.stat().st_mtime < _TRUSTED_SECONDS
            self._levels = {
                pin: level is True
                for pin, level in saved.items()
                if pin in self._named or (recent and pin not in self._otherwise_used)
            }
            if self._levels != saved:
                self._save()
        return self._levels

    def note(self, changes: Sequence[SetPin]) -> None:
        """Save the levels of the pins that these changes set for good, and forget the other pins changed."""
        before = dict(self._levels)
        for change in changes:
            if change.lasting and change.level is not None:
                self._levels[change.pin] = change.level
            else:
                self._levels.pop(change.pin, None)
        if self._levels != before:
            self._save()

    def _save(self) -> None:
        with suppress(OSError, InputError):  # a full disk must not stop a write to a lamp
            self._file.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._file, json.dumps(self._levels))
