"""The dialog for the bench's name, notes and trips."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QFormLayout, QPlainTextEdit, QWidget

from elbench.benchfile.device_entry import Findings
from elbench.benchfile.reader import read_trips
from elbench.benchfile.writer import trip_entries
from elbench.errors import InputError

from ..state.document import Document
from ..widgets.forms import entry
from ..widgets.labels import note
from ..widgets.layouts import button, group
from .base import Dialog


class BenchDetails(Dialog):
    """Edits the bench's name, notes and trips."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        super().__init__(parent, "Name, notes and trips")
        self._document = document
        setup = document.setup
        trips = trip_entries(setup)
        self.name = entry("name", setup.name)
        self.notes = QPlainTextEdit(setup.notes)
        self.notes.setTabChangesFocus(True)
        self.current = entry("current trip", str(trips.get("current", "")), "none; such as 110 mA")
        self.boost = entry("boost trip", str(trips.get("boost", "")), "none; such as 36 V")
        self.on_fault = QCheckBox("On any &fault")
        self.on_fault.setChecked(setup.trips.on_fault)
        name_form = QFormLayout()
        trip_form = QFormLayout()
        name_form.addRow("&Name", self.name)
        name_form.addRow("N&otes", self.notes)
        trip_form.addRow("A string's &current exceeds", self.current)
        trip_form.addRow("The &boost voltage exceeds", self.boost)
        trip_form.addRow(self.on_fault)
        caveat = note(
            "A trip acts on the next sample, and only while elbench is connected. It does not replace a fuse."
        )
        self.ok = button("OK", self._accept)
        self.lay_out(
            name_form, group("Turn everything off when", trip_form, caveat), buttons=[self.ok], close="Cancel"
        )
        self.resize(480, 400)

    def _accept(self) -> None:
        """Put the form into the bench and close, or show what is wrong with it."""
        findings = Findings()
        levels = {"current": self.current.text(), "boost": self.boost.text()}
        given = {key: text for key, text in levels.items() if text.strip()}
        trips = read_trips({**given, "on_fault": self.on_fault.isChecked()}, findings)
        with self.showing_errors():
            if findings.errors:
                raise InputError(*(message for _, message in findings.errors))
            setup = self._document.setup
            notes = self.notes.toPlainText() if self.notes.document().isModified() else setup.notes
            self._document.change(replace(setup, name=self.name.text(), notes=notes, trips=trips))
            self.accept()
