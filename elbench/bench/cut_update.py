"""Remembers that a chip's update command may not have followed its new settings.

Such a chip reads back the settings that wait for the command, while its lamps keep the old ones. No register
shows that, so the next connection can only learn it from a file.
"""

import hashlib
from contextlib import suppress
from pathlib import Path

from ..adapters.base import Adapter
from ..devices.driver.chip import Device
from ..devices.driver.faults import Fault, Recovery
from ..files.folders import state_folder

CUT_UPDATE = Fault(
    "CUT_WRITE",
    "Write cut short",
    "A write was cut short, so the lamps may not have the voltages that the chip reads back",
    "The adapter or the chip was lost between the new peaks and their update command",
    "Apply the file, or turn the chip off",
    Recovery.REWRITE,
)


class CutUpdate:
    """Tracks whether one chip's update may be outstanding, and keeps that in a marker file."""

    def __init__(self, device: Device, adapter: Adapter) -> None:
        self._marker: Path | None = None
        self.is_possible = False
        if device.chip.pointer.waits_for_update and not adapter.simulated:
            digest = hashlib.sha256(f"{adapter.identity} {device.place}".encode()).hexdigest()
            self._marker = state_folder() / "cut-writes" / digest[:16]
            with suppress(OSError):
                self.is_possible = self._marker.exists()
        self._saved = self.is_possible

    def save(self) -> None:
        """Make or remove the marker, if that has changed. A write that completes never gets this far."""
        if self._marker is None or self._saved == self.is_possible:
            return
        self._saved = self.is_possible
        with suppress(OSError):  # a full disk must not stop the off that follows
            if self.is_possible:
                self._marker.parent.mkdir(parents=True, exist_ok=True)
                self._marker.touch()
            else:
                self._marker.unlink()
