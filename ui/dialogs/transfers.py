"""An imported capture's transfers, beside the settings as they stood after the chosen one."""

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QSplitter, QTableView

from elbench.capture.listing import Listing as Transfers
from elbench.devices.driver.chip import Device

from ..widgets.forms import Listing, fit_rows
from ..widgets.labels import tip
from ..widgets.theme import fault_colour

Index = QModelIndex | QPersistentModelIndex
_HEADER = ("Line", "Time (s)", "Address", "Bytes", "Meaning")
_TIME_COLUMN = _HEADER.index("Time (s)")


class _TransferModel(QAbstractTableModel):
    """Gives Qt's table a capture's transfers, one in each row."""

    transfers = Transfers([], {})

    def rowCount(self, parent: Index | None = None) -> int:
        return len(self.transfers)

    def columnCount(self, parent: Index | None = None) -> int:
        return len(_HEADER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> object:
        is_column_heading = orientation is Qt.Orientation.Horizontal
        return _HEADER[section] if is_column_heading and role == Qt.ItemDataRole.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> object:
        transfer = self.transfers[index.row()]
        time_text = "" if transfer.time_s is None else f"{transfer.time_s:.6f}"
        cells = (str(transfer.line), time_text, transfer.address, transfer.wire, transfer.meaning)
        text = cells[index.column()]
        if role == Qt.ItemDataRole.ForegroundRole and "NACK" in transfer.meaning:
            return fault_colour()
        if role == Qt.ItemDataRole.ToolTipRole:
            return tip(text)
        return text if role == Qt.ItemDataRole.DisplayRole else None


class TransferView(QSplitter):
    """A table of transfers, beside a list of the settings after the selected one."""

    def __init__(self) -> None:
        super().__init__()
        self._model = _TransferModel(self)
        self.table = QTableView()
        self.settings = Listing("Settings after this transfer", "After this transfer", "Value")
        self.table.setModel(self._model)
        fit_rows(self.table, "Transfers", ("00000", "000.000000", "Address_", "write [0D DD DD]"))
        self.table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.table.selectionModel().currentRowChanged.connect(lambda now, _: self._show_settings(now.row()))
        self.addWidget(self.table)
        self.addWidget(self.settings)
        self.setSizes([680, 280])

    def show_transfers(self, transfers: Transfers) -> None:
        """Replace the table's rows, and select the first. The time is hidden if the capture has none."""
        self._model.beginResetModel()
        self._model.transfers = transfers
        self._model.endResetModel()
        self.table.setColumnHidden(_TIME_COLUMN, not transfers or transfers[0].time_s is None)
        self.settings.clear()
        self.table.selectRow(0)

    def _show_settings(self, number: int) -> None:
        """List the settings after transfer `number`, with those that it changed in bold."""
        if number < 0:
            return
        devices_before = self._model.transfers.devices_after(number - 1)
        devices_after = self._model.transfers.devices_after(number)
        rows: list[tuple[str, str]] = []
        changed_rows: list[int] = []
        for (before, _), (device, seen) in zip(devices_before, devices_after, strict=True):
            rows.append((device.place, "" if seen else "nothing seen yet"))
            for name in _seen_settings(device, seen):
                if before.codes[name] != device.codes[name]:
                    changed_rows.append(len(rows))
                rows.append((f"    {name}", device.text(name)))
        self.settings.fill(rows)
        for index in reversed(changed_rows):  # backwards, so that the first ends up in sight
            self._highlight_setting(index)

    def _highlight_setting(self, index: int) -> None:
        """Make a row of the settings bold, and scroll to it."""
        if item := self.settings.topLevelItem(index):
            font = item.font(0)
            font.setBold(True)
            item.setFont(0, font)
            item.setFont(1, font)
            self.settings.scrollToItem(item)


def _seen_settings(device: Device, seen: set[int]) -> list[str]:
    """Return the settings in the `seen` registers, each once. Of the others nothing is known."""
    registers = device.chip.table.registers
    names = [field.name for address in sorted(seen) for field in registers[address].settings]
    return list(dict.fromkeys(names))
