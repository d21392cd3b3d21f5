"""One device, as its controls see it."""

from enum import Enum

from PySide6.QtCore import QObject, Signal

from elbench.devices.driver.faults import Fault
from elbench.devices.values import parse_changes
from elbench.errors import InputError, TripError
from elbench.registers.table import Codes

from .editing import Editor
from .wording import as_meant


class Mark(Enum):
    """How far a shown value can be trusted: a sign, and what it means."""

    NONE = ("", "")
    PENDING = ("…", "Being written to the chip")
    STALE = ("?", "Stale: the chip does not answer just now")
    UNKNOWN = ("?", "Unknown: this is the file's value, not the chip's")
    DIFFERS = ("≠", "The file has another value:")
    SENT = ("→", "Sent; this chip cannot be read back")


class DeviceView(QObject):
    """Gives one device's controls what they show, and passes their edits to the editor."""

    changed = Signal()

    def __init__(self, editor: Editor, name: str, parent: QObject) -> None:
        super().__init__(parent)
        self.editor = editor
        self.session = editor.session
        self.name = name
        self._read()
        self.session.changed.connect(self._update)

    def _read(self) -> None:
        self.filed = self.session.document.setup.devices[self.name]
        self.device = self.session.shown(self.name)
        self.state = self.session.state(self.name)
        if self.state and self.state.registers:
            self.device = self.device.with_board_pins(self.state.registers)
        self.pending = self.session.pending(self.name)
        self.idle = self.device.chip.idle_reasons(self.device)

    def _update(self) -> None:
        filed = self.session.document.setup.devices.get(self.name)
        if filed is None or filed.chip is not self.filed.chip:
            return  # the page is on its way out
        before = (self.filed, self.device, self.state, self.pending)
        self._read()
        if before != (self.filed, self.device, self.state, self.pending):
            self.changed.emit()

    def mark(self, setting: str) -> Mark:
        """Return the mark that says how far the setting's shown value can be trusted."""
        if self.state is None or self.state.unavailable:
            return Mark.NONE
        if setting in self.pending:
            return Mark.PENDING
        if self.state.codes is None:
            return Mark.UNKNOWN
        if self.state.stale:
            return Mark.STALE
        if (
            self.device.codes[setting] != self.filed.codes[setting]
            and setting not in self.device.unwired_settings
            and (self.name, setting) not in self.session.cycling
        ):
            return Mark.DIFFERS
        return Mark.NONE if self.device.chip.readable else Mark.SENT

    def faults_on(self, channel: int) -> list[Fault]:
        if self.state is None:
            return []
        return [fault for fault in self.state.faults if fault.channel == channel]

    def edit(self, codes: Codes, gesture: object = None) -> bool:
        """Change settings, and return whether that was accepted. A refusal is shown in the window."""
        try:
            self.editor.edit(self.name, codes, gesture)
        except (InputError, TripError) as error:
            signal = self.session.problem if isinstance(error, TripError) else self.session.refused
            signal.emit(str(error))
            self.changed.emit()  # puts the control back
            return False
        return True

    def parse(self, setting: str, typed: str) -> int | None:
        """Return the code for what was typed. If it is refused, show why and return None."""
        try:
            value = as_meant(self.device, setting, typed)
            return parse_changes(self.device, {setting: value})[setting]
        except InputError as error:
            self.session.refused.emit(str(error))
            return None
