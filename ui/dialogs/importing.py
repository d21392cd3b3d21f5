"""Reads a dump, script or capture, and shows what it amounts to before it becomes the bench."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from PySide6.QtWidgets import QCheckBox, QTabWidget, QWidget

from elbench.benchfile.writer import dumps
from elbench.capture.importer import RADIXES, Imported, parse_bus_address, parse_choices, read_capture
from elbench.capture.listing import Listing
from elbench.chips import CHIPS
from elbench.devices.setup import Setup
from elbench.errors import InputError

from ..state.session import Session
from ..widgets.forms import Combo, code_view, combo, entry
from ..widgets.layouts import button, row
from .base import Dialog
from .progress import Progress, in_background
from .transfers import TransferView

_ANY = "any"
_AUTO = "auto"
#: The command's options, as the entries here are labelled.
_OPTIONS = {
    "address-bits": "Address bits",
    "chip": "Chip",
    "address": "Address",
    "radix": "Radix",
    "gap": "Gap",
    "bus": "Bus",
    "entry": "Entry",
}


class _Form(NamedTuple):
    """What the form asks for. None or an empty text leaves a choice to the importer."""

    chip: str | None
    address_bits: str | None
    radix: str | None
    address: str
    gap: str
    bus: str
    function: str
    #: The bench from which to take names, pins and board values.
    like: Setup | None


def _chosen(box: Combo) -> str | None:
    """Return the list's choice, or None for its first, which is "any" or "auto"."""
    return box.currentText() if box.currentIndex() else None


def _with_labels(text: str) -> str:
    """Replace each of the command's options in `text`, such as --gap, with its entry's label."""
    return re.sub(rf"--({'|'.join(_OPTIONS)})\b", lambda found: f"“{_OPTIONS[found[1]]}”", text)


class ImportDialog(Dialog):
    """Previews an import, and reads the file again whenever an option changes."""

    def __init__(self, session: Session, path: Path, adopt: Callable[[Setup], bool], parent: QWidget) -> None:
        """Make the dialog, and start reading. `adopt` opens a setup as the bench, and says if it did."""
        super().__init__(parent, f"Import {path.name}")
        self._session = session
        self._path = path
        self._adopt = adopt
        self._setup: Setup | None = None
        self._last_form: _Form | None = None
        self.chip = combo("chip", [_ANY, *(name for name, chip in CHIPS.items() if chip.readable)])
        self.bits = combo("address bits", [_AUTO, "7", "8"])
        self.radix = combo("radix", [_AUTO, *RADIXES])
        self.address = entry("address", "", _ANY)
        self.bus = entry("bus", "", _ANY)
        self.gap = entry("gap", "", _AUTO)
        self.function = entry("entry", "", _AUTO)
        self.function.setToolTip("A function or table to follow, or a script's arguments")
        self.gap.setToolTip("A pause that begins a new transfer, such as 200 µs")
        self.like = QCheckBox("Take names, pins and board values from the open bench")
        self.bench = code_view("Bench file")
        self.transfers = TransferView()
        self.notes = code_view("Notes")
        self.notes.setLineWrapMode(self.notes.LineWrapMode.WidgetWidth)
        self.notes.setFont(self.font())
        self.notes.setMaximumHeight(7 * self.notes.fontMetrics().lineSpacing())
        tabs = QTabWidget()
        tabs.addTab(self.transfers, "Transfers")
        tabs.addTab(self.bench, "Bench file")
        self.use = button("Open as the bench", self._use, "It writes to no chip")
        for box in (self.address, self.bus, self.gap, self.function):
            box.setMaximumWidth(90)
            box.editingFinished.connect(self._read)
        for signal in (self.chip.activated, self.bits.activated, self.radix.activated, self.like.toggled):
            signal.connect(self._read)
        self.lay_out(
            row("Chip", self.chip, "Address", self.address, "Bus", self.bus, self.like, None),
            row(
                "Address bits",
                self.bits,
                "Radix",
                self.radix,
                "Gap",
                self.gap,
                "Entry",
                self.function,
                None,
            ),
            tabs,
            self.notes,
            buttons=[self.use],
            close="Cancel",
        )
        self.resize(980, 570)
        self._read()

    def _form(self) -> _Form:
        return _Form(
            chip=_chosen(self.chip),
            address_bits=_chosen(self.bits),
            radix=_chosen(self.radix),
            address=self.address.text().strip(),
            gap=self.gap.text().strip(),
            bus=self.bus.text().strip(),
            function=self.function.text().strip(),
            like=self._session.document.setup if self.like.isChecked() else None,
        )

    def _read(self) -> None:
        """Read the file in the background, unless the form is as it was for the last read."""
        form = self._form()
        if form == self._last_form:
            return
        self._last_form = form
        self.use.setEnabled(False)
        path = self._path  # `work` runs in another thread, and must hold no widget

        def work(progress: Progress) -> Imported | InputError:
            try:
                address_bits = int(form.address_bits) if form.address_bits else None
                choices = parse_choices(address_bits, form.radix, form.gap, form.bus, form.function)
                address = parse_bus_address(form.address)
                return read_capture(path, form.chip, address, form.like, choices, progress)
            except InputError as error:
                return error

        def show_unless_outdated(outcome: Imported | InputError) -> None:
            if form is self._last_form:
                self._show(outcome)

        in_background(self, f"Reading {self._path.name}", work, self._session, show_unless_outdated)

    def _show(self, outcome: Imported | InputError) -> None:
        """Show the transfers, the notes and the bench file, or why there is no bench."""
        self.bench.clear()
        self.notes.clear()
        self.transfers.show_transfers(outcome.transfers if isinstance(outcome, Imported) else Listing([], {}))
        with self.showing_errors():
            if isinstance(outcome, InputError):
                raise InputError(_with_labels(str(outcome)))
            self.notes.setPlainText(_with_labels("\n".join([f"Read as {outcome.kind}", *outcome.notes])))
            if outcome.refusals:
                raise InputError(*map(_with_labels, outcome.refusals))
            self._setup = outcome.setup
            self.bench.setPlainText(dumps(outcome.setup))
            self.use.setEnabled(True)

    def _use(self) -> None:
        if self._setup and self._adopt(self._setup):
            self.accept()
