"""The dialog for the design calculators."""

from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from elbench.chips.calculators import CALCULATORS
from elbench.devices.calculator import Calculator, Sheet
from elbench.devices.compare import setting_differences
from elbench.devices.driver.chip import Device

from ..state.session import Session
from ..widgets.forms import Listing, combo, entry
from ..widgets.labels import Text, menu_text, note
from ..widgets.layouts import button, column, row
from ..widgets.theme import warning_colour
from .base import Dialog


class DesignDialog(Dialog):
    """Shows one calculator's inputs and results, and can put its board values into the bench."""

    def __init__(self, session: Session, current: str | None, parent: QWidget) -> None:
        super().__init__(parent, "Design calculators")
        self._session = session
        self._current_device = current
        self._calculators: dict[str, Calculator] = {
            f"{each.chip}: {each.title}": each for each in CALCULATORS.values()
        }
        self._sheet = Sheet()
        chip = self._session.document.setup.devices[current].chip.name if current else ""
        fitting = next((title for title, each in self._calculators.items() if each.chip == chip), "")
        self.choice = combo("calculator", self._calculators, fitting)
        self.form = QFormLayout()
        self.entries: dict[str, QLineEdit] = {}
        self.listing = Listing("Results", "Result", "Value", "Standard value", "Equation", "Datasheet")
        self.warnings = Text("", warning_colour, wrap=True)
        self.notes = note()
        self.use = button("Use in the bench", self._use_in_bench)
        sides = row(column(self.form, None), self.listing)
        sides.setStretchFactor(self.listing, 1)
        self.lay_out(row(self.choice, None), sides, self.warnings, self.notes, buttons=[self.use])
        self.resize(1180, 560)
        self.choice.currentIndexChanged.connect(self._build_form)
        self._build_form()

    @property
    def _calculator(self) -> Calculator:
        return self._calculators[self.choice.currentText()]

    @property
    def _device(self) -> Device | None:
        """The chosen device if it is of the calculator's chip, or else the first that is."""
        devices = self._session.document.setup.devices.values()
        fitting = [device for device in devices if device.chip.name == self._calculator.chip]
        for device in fitting:
            if device.name == self._current_device:
                return device
        return fitting[0] if fitting else None

    def _build_form(self) -> None:
        """Replace the entries with those of the chosen calculator."""
        while self.form.rowCount():
            self.form.removeRow(0)
        defaults = self._calculator.defaults(self._device)
        self.entries = {}
        for each in self._calculator.inputs:
            box = entry(each.label, defaults[each.name])
            self.entries[each.name] = box
            box.setFixedWidth(110)
            box.textChanged.connect(self._calculate)
            self.form.addRow(each.label, box)
        self._calculate()

    def _calculate(self) -> None:
        self._sheet = Sheet()
        with self.showing_errors():
            typed = {name: box.text() for name, box in self.entries.items()}
            self._sheet = self._calculator.calculate(typed)
        sheet = self._sheet
        device = self._device
        self.listing.fill(result.row for result in sheet.results)
        self.warnings.say("\n".join(f"⚠ {warning}" for warning in sheet.warnings))
        self.notes.say(" ".join(sheet.notes))
        self.use.setVisible(bool(device and sheet.board))
        self.use.setText(f"Use in {menu_text(device.name)}" if device else "")

    def _use_in_bench(self) -> None:
        """Give the device the calculated board values, and say which settings change their meaning."""
        device = self._device
        if device is None:
            return
        with self.showing_errors():
            after = self._sheet.given_to(device)
            document = self._session.document
            document.change(document.setup.with_device(after))
            differences = setting_differences(device, after)
            changes = "".join(f" The same code now means {each}." for each in differences)
            values = ", ".join(f"{name} = {value}" for name, value in self._sheet.board.items())
            self.notes.say(f"{device.name} now has {values}.{changes}")
