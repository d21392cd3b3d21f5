"""The bench file that is open."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from elbench.benchfile.reader import MOST_BYTES, loads
from elbench.benchfile.writer import text_to_save
from elbench.devices.checks import check_setup
from elbench.devices.setup import Setup
from elbench.errors import InputError
from elbench.files.outputs import write_atomically
from elbench.files.text import read_text
from elbench.readings.side_files import write_output

from .waiting import wait_for


class Document(QObject):
    """Holds the open bench and its path, saves it, and signals each change."""

    changed = Signal()
    #: The devices, their wiring, their limits or the trips changed. It comes before `changed`.
    restructured = Signal()
    #: Another bench has taken the place of this one. It comes before `restructured`.
    opened = Signal()
    #: A device's old name, and its new one. It comes before `restructured`.
    renamed = Signal(str, str)

    def __init__(self) -> None:
        super().__init__()
        self.setup = Setup()
        self.path: Path | None = None
        #: The file's text when it was opened or saved. None where that is not known.
        self.on_disk: str | None = None
        self._saved: Setup | None = self.setup

    @property
    def modified(self) -> bool:
        """Whether there are unsaved changes."""
        return self.setup != self._saved

    @property
    def title(self) -> str:
        """The file's name, or the bench's if it has no file."""
        if self.path:
            return self.path.name
        return self.setup.name or "Untitled"

    def open(self, setup: Setup, path: Path | None = None, *, unsaved: bool = False) -> None:
        """Replace the open bench with another. With `unsaved`, it counts as modified from the start."""
        self.setup = setup
        self.path = path
        self._saved = None if unsaved else setup
        self.on_disk = None if unsaved else setup.source
        self.opened.emit()
        self.restructured.emit()
        self.changed.emit()

    def change(self, setup: Setup) -> None:
        """Take an edited version of the open bench. Raises InputError, and then changes nothing."""
        check_setup(setup, tolerated=self.setup)
        before = self.setup
        self.setup = setup
        for old, new in zip(before.devices.values(), setup.devices.values(), strict=False):
            if old.name not in setup.devices and new.name not in before.devices and old.chip is new.chip:
                self.renamed.emit(old.name, new.name)
        if _structure(before) != _structure(setup):
            self.restructured.emit()
        self.changed.emit()

    def changed_on_disk(self, path: Path) -> bool:
        """Return whether `path` is this bench's file, and something else has written to it."""
        with suppress(OSError):
            if self.path and path.samefile(self.path):
                try:
                    return read_text(path, MOST_BYTES) != self.on_disk
                except InputError:
                    return True
        return False

    def save(self, path: Path) -> str:
        """Write the bench to `path`.

        Another bench that it replaces is kept as a backup. Return a note that says so, or "" if there was
        none.
        """
        setup = self.setup
        is_own_file = self.path == path and not self.changed_on_disk(path)

        def write() -> tuple[Setup, str]:
            text = text_to_save(setup, path, forbidden_ok=True)
            # Read back, so that the next save starts from this text and these names.
            saved = loads(text, path.name, forbidden_ok=True)
            if not is_own_file:
                return saved, write_output(path, text)
            write_atomically(path, text)
            return saved, ""

        self._saved, note = wait_for(write)
        self.setup = self._saved
        self.path = path
        self.on_disk = self._saved.source
        self.changed.emit()
        return note


def _structure(setup: Setup) -> object:
    """Return the devices without their settings, and the trips. A change in these is a restructuring."""
    devices = {name: replace(device, codes={}) for name, device in setup.devices.items()}
    return devices, setup.trips
