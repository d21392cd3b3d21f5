"""Adds a device, or edits its address, pins, board values and limits."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtWidgets import QFormLayout, QGridLayout, QLineEdit, QScrollArea, QTabWidget, QWidget

from elbench.adapters.base import PIN_BITS
from elbench.benchfile.device_entry import Findings, read_device
from elbench.chips import CHIPS
from elbench.devices.driver.chip import BoardValue, Chip, Device, PinUse
from elbench.devices.rules import within_limits
from elbench.devices.setup import Setup
from elbench.errors import InputError
from elbench.registers.scales import Magnitude, Scale, Value

from ..state.wording import label
from ..widgets.forms import Combo, combo, entry
from ..widgets.labels import Text, note, tip
from ..widgets.layouts import button, column, holding
from .base import Dialog

_NOT_WIRED = "not wired"
_NOT_KNOWN = "not known"
_LIMITS_IN_A_ROW = 2
_Input = Combo | QLineEdit


def _filled_in(inputs: dict[str, _Input]) -> dict[str, str]:
    """Return the text of each input that has a value."""
    texts = {}
    for key, box in inputs.items():
        text = box.currentText() if isinstance(box, Combo) else box.text()
        if text.strip() not in ("", _NOT_WIRED, _NOT_KNOWN):
            texts[key] = text.strip()
    return texts


def _board_input(spec: BoardValue, device: Device) -> _Input:
    """Make the input for a board value: a list for a choice, or an entry for a quantity."""
    if not isinstance(spec.kind, Scale):
        hint = str(spec.default or f"not known; in {spec.kind}")
        return entry(spec.name, str(device.board.get(spec.name, "")), hint)
    scale = spec.kind
    choices = [scale.text(code) for code in scale.steps]
    if spec.default is None:
        choices.insert(0, _NOT_KNOWN)
    value = device.board_value(spec.name)
    current = _NOT_KNOWN if value is None else scale.text(scale.parse(value))
    return combo(spec.name, choices, current)


def _limit_hints(device: Device) -> dict[str, str]:
    """Return the placeholder text for each limit that the device can have."""
    hints = {spec.name: f"{spec.label}, in {spec.kind}" for spec in device.chip.extra_limits}
    for name in device.codes:
        scale = device.scale(name)
        if isinstance(scale, Magnitude):
            hints[name] = f"up to {scale.text(scale.steps[-1])}"
    return hints


def _board_to_save(typed: Device, old: Device | None) -> dict[str, Value]:
    """Return the board values, without the choices left at a default that the file did not state."""
    defaults = {spec.name: spec.default for spec in typed.chip.board if isinstance(spec.kind, Scale)}
    stated = old.board if old else {}
    return {
        name: value for name, value in typed.board.items() if value != defaults.get(name) or name in stated
    }


def _limits_to_save(typed: Device, old: Device) -> dict[str, Value]:
    """Return the limits. One whose text was not edited keeps the form that it had in the file."""
    limits = {}
    for name, value in typed.limits.items():
        unedited = str(old.limits.get(name)) == value
        limits[name] = old.limits[name] if unedited else value
    return limits


class DeviceDialog(Dialog):
    """A form for one device's name, chip, wiring, board values and limits."""

    def __init__(
        self, parent: QWidget, setup: Setup, old: Device | None, commit: Callable[[Device], bool]
    ) -> None:
        """Make a form that edits `old`, or adds a device if that is None.

        OK passes the device to `commit`, which may raise InputError, or return False to keep the dialog open.
        """
        super().__init__(parent, "Edit device" if old else "Add a device")
        self._setup = setup
        self._old = old
        self._commit = commit
        self.name = entry("name", old.name if old else "", "such as backlight")
        self.chip = Combo()
        self.chip.setAccessibleName("chip")
        for chip in CHIPS.values():
            self.chip.addItem(f"{chip.name}: {chip.summary}", chip.name)
        self.chip.setCurrentIndex(self.chip.findData(old.chip.name) if old else 0)
        self.chip.setEnabled(old is None)
        self.tabs = QTabWidget()
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&Chip", self.chip)
        self.ok = button("OK", self._accept)
        self.ok.setDefault(True)
        self.lay_out(form, self.tabs, buttons=[self.ok], close="Cancel")
        self.resize(540, 430)
        self.chip.currentIndexChanged.connect(self._build_tabs)
        self._build_tabs()

    def _build_tabs(self) -> None:
        """Replace the tabs with those of the chosen chip, and suggest a name for a new device."""
        chip = CHIPS[self.chip.currentData()]
        device = self._old or Device("", chip, None, chip.table.power_on)
        if not self._old and not self.name.isModified():
            self.name.setText(self._setup.free_name(chip))
            self.name.selectAll()
        while page := self.tabs.widget(0):
            self.tabs.removeTab(0)
            page.setParent(None)
        self.tabs.addTab(self._wiring_page(chip, device), "&Wiring and board")
        self.tabs.addTab(self._limit_page(device), "&Limits")

    def _wiring_page(self, chip: Chip, device: Device) -> QWidget:
        form = QFormLayout()
        self._add_address_row(form, chip, device)
        self._add_pin_rows(form, chip, device)
        self._add_board_rows(form, chip, device)
        page = holding(form)
        page.setAutoFillBackground(True)  # a tab's own background is too pale for the dark theme
        return page

    def _add_address_row(self, form: QFormLayout, chip: Chip, device: Device) -> None:
        """Offer the chip's addresses, if it has any. A new device starts at the first that is free."""
        taken = {other.address for other in self._setup.devices.values()}
        first_free = next((address for address in chip.addresses if address not in taken), 0)
        current = device.address or first_free
        choices = [f"0x{address:02X}" for address in chip.addresses]
        self._address = combo("address", choices, f"0x{current:02X}")
        if chip.addresses:
            form.addRow("Address (7-bit)", self._address)

    def _add_pin_rows(self, form: QFormLayout, chip: Chip, device: Device) -> None:
        self._pins: dict[str, _Input] = {}
        for role in chip.pins:
            box = combo(role.name, [_NOT_WIRED, *PIN_BITS], device.pins.get(role.name, ""), role.help)
            self._pins[role.name] = box
            caption = f"{role.name.upper()} pin"
            if role.use is PinUse.SERIAL:
                caption += " (needed)"
            form.addRow(caption, box)

    def _add_board_rows(self, form: QFormLayout, chip: Chip, device: Device) -> None:
        self._board: dict[str, _Input] = {}
        for spec in chip.board:
            box = _board_input(spec, device)
            self._board[spec.name] = box
            box.setToolTip(tip(spec.help))
            form.addRow(spec.label, box)

    def _limit_page(self, device: Device) -> QWidget:
        grid = QGridLayout()
        self._limits: dict[str, _Input] = {}
        for index, (name, hint) in enumerate(_limit_hints(device).items()):
            self._limits[name] = entry(f"limit {name}", str(device.limits.get(name, "")), hint)
            line, place = divmod(index, _LIMITS_IN_A_ROW)
            caption_column = 2 * place  # each limit takes two columns: its caption and its entry
            grid.addWidget(Text(label(name)), line, caption_column)
            grid.addWidget(self._limits[name], line, caption_column + 1)
        page = QScrollArea()
        page.setWidgetResizable(True)
        page.setFrameShape(QScrollArea.Shape.NoFrame)
        remark = note("No slider, entry, register edit or file can pass a limit.")
        page.setWidget(holding(column(remark, grid, None, margin=8)))
        return page

    def _typed_device(self, name: str, chip: Chip) -> Device:
        """Read the form as if it were a device's entry in a bench file. Raises InputError."""
        raw = {
            "chip": chip.name,
            "pins": _filled_in(self._pins),
            "board": _filled_in(self._board),
            "limits": _filled_in(self._limits),
        }
        if chip.addresses:
            raw["address"] = self._address.currentText()
        findings = Findings()
        device = read_device(name, raw, findings)
        if findings.errors or device is None:
            raise InputError(*(message for _, message in findings.errors))
        return device

    def _device_to_commit(self) -> Device:
        """Return the old device with the form's changes, or a new one with its starting settings."""
        name = self.name.text().strip()
        chip = CHIPS[self.chip.currentData()]
        old = self._old
        keeps_its_name = old is not None and old.name == name
        if name in self._setup.devices and not keeps_its_name:
            raise InputError(f"there is a device called {name} already")
        typed = self._typed_device(name, chip)
        board = _board_to_save(typed, old)
        if old:
            limits = _limits_to_save(typed, old)
            return replace(old, name=name, address=typed.address, pins=typed.pins, board=board, limits=limits)
        return within_limits(replace(typed, board=board, saved_as="").changed(chip.starting))

    def _accept(self) -> None:
        with self.showing_errors():
            if self._commit(self._device_to_commit()):
                self.accept()
