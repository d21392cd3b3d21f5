"""A chip's registers in hex and bits, editable under the same rules and limits as its panel."""

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from elbench.devices.decoding import field_texts
from elbench.registers.table import Register

from ..state.device_view import DeviceView
from ..widgets.labels import tip
from ..widgets.theme import quiet_colour

# The table's columns. The bits follow from the highest to the lowest, and the fields come last.
_ADDRESS = 0
_NAME = 1
HEX = 2
FIRST_BIT = 3
_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable


class RegisterView(QTableWidget):
    """A table with a row for each register: its address, name, contents, bits and fields."""

    def __init__(self, view: DeviceView) -> None:
        self._view = view
        self._registers = list(view.device.chip.table.registers.values())
        #: The bits' numbers, in the order of their columns.
        self._bits = list(reversed(range(self._registers[0].width)))
        self._fields_column = FIRST_BIT + len(self._bits)
        super().__init__(len(self._registers), self._fields_column + 1)
        self.setAccessibleName(f"{view.name} registers")
        self.setHorizontalHeaderLabels(["Addr", "Register", "Hex", *map(str, self._bits), "Fields"])
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        view.changed.connect(self.refresh)
        view.session.halted.connect(self._abandon_typing)
        view.session.interrupted.connect(self._abandon_typing)

    def _build_rows(self) -> None:
        for row, register in enumerate(self._registers):
            self._build_row(row, register)
        header = self.horizontalHeader()
        header.setMinimumSectionSize(10)
        self.resizeColumnsToContents()
        for column in range(FIRST_BIT, self._fields_column):
            header.setSectionResizeMode(column, QHeaderView.ResizeMode.Fixed)
            self.setColumnWidth(column, self.fontMetrics().horizontalAdvance("0") + 11)
        header.setStretchLastSection(True)
        self.itemChanged.connect(self._typed)
        self.itemActivated.connect(self._flip_bit)

    def _build_row(self, row: int, register: Register) -> None:
        fixed_texts = {_ADDRESS: f"{register.address:02X}", _NAME: register.name}
        for column in range(self.columnCount()):
            item = QTableWidgetItem(fixed_texts.get(column, ""))
            if column == HEX and register.settings:
                item.setFlags(_READ_ONLY | Qt.ItemFlag.ItemIsEditable)
            else:
                item.setFlags(_READ_ONLY)
            if HEX <= column < self._fields_column:
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            if column == _NAME and register.read_effect:
                item.setToolTip(
                    tip(f"Reading {register.read_effect}. This is what the fault watcher last read")
                )
            self.setItem(row, column, item)
        for field in register.fields:
            access = "Double-click to flip" if field in register.settings else field.access.value
            for bit in range(field.low, field.low + field.width):
                cell = self._cell(row, FIRST_BIT + self._bits.index(bit))
                cell.setToolTip(tip(f"{field.title}: {field.help}", access))

    def _cell(self, row: int, column: int) -> QTableWidgetItem:
        item = self.item(row, column)
        assert item is not None
        return item

    def _contents(self, register: Register) -> int | None:
        """Return the register's settings as the panel shows them, and its other bits as they were read.

        Return None for a register that has no settings and has not been read.
        """
        view = self._view
        read = view.state.registers.get(register.address) if view.state else None
        if not register.settings:
            return read
        read_only_bits = (read or 0) & ~register.writable_mask
        setting_bits = view.device.chip.table.encode(view.device.codes)[register.address]
        return read_only_bits | setting_bits

    def showEvent(self, event: QShowEvent) -> None:
        if self.item(0, 0) is None:  # not before it is wanted, which keeps the start quick
            self._build_rows()
        super().showEvent(event)
        self.refresh()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        self.refresh()

    def _abandon_typing(self) -> None:
        """Close the hex editor unsent, or leaving it after a halt would write what was typed before."""
        if self.state() == QTableWidget.State.EditingState:
            for editor in self.findChildren(QLineEdit):
                self.closeEditor(editor, QAbstractItemDelegate.EndEditHint.RevertModelCache)

    def refresh(self) -> None:
        """Bring every row up to date, unless the table is hidden or typing would be overwritten."""
        if not self.isVisible() or self.state() == QTableWidget.State.EditingState:
            return
        with QSignalBlocker(self):
            for row, register in enumerate(self._registers):
                self._refresh_row(row, register)

    def _refresh_row(self, row: int, register: Register) -> None:
        contents = self._contents(register)
        hex_text = "–" if contents is None else f"{contents:02X}"
        self._fill_cell(row, HEX, hex_text, quiet=not register.writable_mask)
        for column, bit in enumerate(self._bits, start=FIRST_BIT):
            bit_text = "" if contents is None else str((contents >> bit) & 1)
            writable = register.writable_mask & (1 << bit)
            self._fill_cell(row, column, bit_text, quiet=not writable)
        fields = "not read" if contents is None else self._fields_text(register, contents)
        self._fill_cell(row, self._fields_column, fields, quiet=False)
        self._cell(row, self._fields_column).setToolTip(tip(*fields.split(", ")))

    def _fill_cell(self, row: int, column: int, text: str, *, quiet: bool) -> None:
        cell = self._cell(row, column)
        cell.setText(text)
        cell.setForeground(quiet_colour() if quiet else self.palette().text().color())

    def _fields_text(self, register: Register, contents: int) -> str:
        """Return the signs of the settings' marks, each once, and then every field's value."""
        marks = [self._view.mark(field.name).value for field in register.settings]
        signs = "".join(dict.fromkeys(sign for sign, _meaning in marks))
        fields = ", ".join(field_texts(self._view.device, register, contents))
        return f"{signs} {fields}".strip()

    def _typed(self, item: QTableWidgetItem) -> None:
        """Write the hex number that was typed into a cell, or refuse it."""
        register = self._registers[item.row()]
        typed = item.text().strip()
        try:
            contents = int(typed.lower().removesuffix("h"), 16)
        except ValueError:
            contents = None
        if contents is not None and 0 <= contents < (1 << register.width):
            self._write(register, contents)
        else:
            self._view.session.refused.emit(
                f"{register.name}: {typed!r} is not a hex number of {register.width} bits"
            )
        self.refresh()

    def _flip_bit(self, item: QTableWidgetItem) -> None:
        if FIRST_BIT <= item.column() < self._fields_column:
            register = self._registers[item.row()]
            bit = self._bits[item.column() - FIRST_BIT]
            contents = self._contents(register) or 0
            self._write(register, contents ^ (1 << bit))

    def _write(self, register: Register, contents: int) -> None:
        """Edit the settings that `contents` changes. Refuse it if it sets a bit that is no setting."""
        view = self._view
        newly_set = contents & ~(self._contents(register) or 0)
        if not register.settings or newly_set & ~register.writable_mask:
            view.session.refused.emit(
                f"{register.name}: only the bits {register.writable_mask:02X} are settings"
            )
            return
        codes = view.device.chip.table.overwritten(view.device.codes, register.address, contents)
        changes = {name: code for name, code in codes.items() if code != view.device.codes[name]}
        if changes:
            view.edit(changes)
