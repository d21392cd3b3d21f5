"""Compares any two of: this file, the chips, a snapshot, another file."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QWidget

from elbench.benchfile.reader import load
from elbench.devices.compare import other_differences, setup_differences
from elbench.devices.setup import Setup
from elbench.errors import InputError

from ..state.session import Session
from ..state.waiting import wait_for
from ..state.wording import key_label
from ..widgets.forms import Listing, combo
from ..widgets.labels import note
from ..widgets.layouts import button, row
from . import prompts
from .base import Dialog

#: A device, a setting, and its value on the left and on the right.
_Row = tuple[str, str, str, str]


class CompareDialog(Dialog):
    """Lists the differences between two sets of settings."""

    def __init__(self, session: Session, parent: QWidget, *snapshots: str) -> None:
        """Make the dialog. It opens on the named `snapshots`, or else on the file and the chips."""
        super().__init__(parent, "Compare")
        self._session = session
        document = session.document
        self._sources: dict[str, Callable[[], Setup]] = {
            "This file": lambda: document.setup,
            "The chips": self._chips,
        }
        self._sources |= {
            f"Snapshot {name}": partial(self._snapshot, name) for name in document.setup.snapshots
        }
        chosen = [*(f"Snapshot {name}" for name in snapshots), *self._sources]
        self.left = combo("left side", self._sources, chosen[0])
        self.right = combo("right side", self._sources, chosen[1])
        self.listing = Listing("Differences", "Device", "Setting", "Left", "Right")
        self.summary = note()
        self.other = button("Another file…", self._add_file)
        self.lay_out(row(self.left, "against", self.right, self.other, None), self.listing, self.summary)
        self.resize(620, 420)
        self._shown_rows: list[_Row] | None = None
        #: The devices whose chips' settings are not known, and which are not compared.
        self._unknown: list[str] = []
        for signal in (self.left.currentIndexChanged, self.right.currentIndexChanged, session.changed):
            signal.connect(self._refresh)
        self._refresh()

    def _snapshot(self, name: str) -> Setup:
        return self._session.document.setup.at(name)

    def _chips(self) -> Setup:
        """Return the settings that the chips hold, and note the devices for which they are not known."""
        session = self._session
        if session.live is None:
            raise InputError("No adapter is connected")
        states = {name: session.state(name) for name in session.document.setup.devices}
        self._unknown = [
            name for name, state in states.items() if not state or state.stale or not state.codes
        ]
        return session.shown_setup

    def _differences(self) -> list[_Row]:
        """Return a row for each difference between the two chosen sides. Raises InputError."""
        left = self._sources[self.left.currentText()]()
        right = self._sources[self.right.currentText()]()
        differences = [*setup_differences(left, right), *other_differences(left, right)]
        return [
            (each.device, key_label(each.setting), each.left, each.right)
            for each in differences
            if each.device not in self._unknown
        ]

    def _refresh(self) -> None:
        self._unknown = []
        rows = []
        with self.showing_errors():
            rows = self._differences()
        if rows != self._shown_rows:
            self._shown_rows = rows
            self.listing.fill(rows)
        unread = f" Not known, so not compared: {', '.join(self._unknown)}." if self._unknown else ""
        self.summary.setText("" if self.error.text() else f"Differences: {len(rows) or 'none'}.{unread}")

    def _add_file(self) -> None:
        """Ask for another bench file, and put it on the right side."""
        if path := prompts.file_to_open(self, "Compare with", prompts.BENCH_FILES):
            with self._session.reporting():
                setup = wait_for(lambda: load(path, forbidden_ok=True))
                title = f"File {path.name}"
                if setup.guessed:
                    self._session.problem.emit(setup.guessed)
                if title not in self._sources:
                    self.right.addItem(title)
                self._sources[title] = lambda: setup
                self.right.setCurrentText(title)
                self._refresh()
