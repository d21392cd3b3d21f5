"""The bench file that is open."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from elbench.chips.checks import check_setup
from elbench.chips.setup import Setup
from elbench.files.bench_reader import loads
from elbench.files.bench_writer import dumps, save


class Document(QObject):
    changed = Signal()
    #: The devices, their wiring, their limits or the trips changed. It comes before `changed`.
    restructured = Signal()
    #: Another bench has taken the place of this one. It comes before `restructured`.
    opened = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setup = Setup()
        self.path: Path | None = None
        self._saved: Setup | None = self.setup

    @property
    def modified(self) -> bool:
        return self.setup != self._saved

    @property
    def title(self) -> str:
        return self.path.name if self.path else self.setup.name or "Untitled"

    def open(self, setup: Setup, path: Path | None = None, *, unsaved: bool = False) -> None:
        self.setup, self.path, self._saved = setup, path, None if unsaved else setup
        self.opened.emit()
        self.restructured.emit()
        self.changed.emit()

    def change(self, setup: Setup) -> None:
        """Raises InputError, and then changes nothing."""
        check_setup(setup, tolerated=self.setup)
        before, self.setup = self.setup, setup
        if _structure(before) != _structure(setup):
            self.restructured.emit()
        self.changed.emit()

    def save(self, path: Path) -> None:
        save(self.setup, path)
        # Read back, so that the next save starts from this text and these names.
        self.setup = self._saved = loads(dumps(self.setup), path.name)
        self.path = path
        self.changed.emit()


def _structure(setup: Setup) -> object:
    return {name: replace(device, codes={}) for name, device in setup.devices.items()}, setup.trips
