"""The bus traffic, as a table that follows, filters, searches and exports."""

from collections import deque
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QCheckBox, QTableView, QWidget

from elbench.adapters.base import Transfer, writes
from elbench.devices.driver.chip import Device
from elbench.files.tables import as_csv
from elbench.files.text import spreadsheet_text

from ..connection.outbox import Traffic
from ..dialogs import prompts
from ..state.session import Session
from ..widgets.forms import combo, entry, fit_rows
from ..widgets.labels import tip
from ..widgets.layouts import button, column, row
from ..widgets.theme import fault_colour
from .bus_rows import HEADER, READ, Row, rows_of

_MOST_ROWS = 10_000
_MOST_UNDECODED = 500
_WRITES = "Writes"
_WITH_READS = "With reads"
_WITH_POLLING = "With polling"
_SHOWN = (_WRITES, _WITH_READS, _WITH_POLLING)
_ALL_DEVICES = "All devices"
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole


class _Rows(QAbstractTableModel):
    """The table's model: the rows that pass the filters."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(HEADER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return HEADER[section]
        return None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        found = self.rows[index.row()]
        if role == _Role.DisplayRole:
            return found[index.column()]
        if role == _Role.ToolTipRole:
            return tip(found.meaning)
        if role == _Role.ForegroundRole and found.failed:
            return fault_colour()
        return None

    def replace(self, rows: list[Row]) -> None:
        self.beginResetModel()
        self.rows = rows
        self.endResetModel()

    def append(self, rows: list[Row]) -> None:
        if rows:
            self.beginInsertRows(QModelIndex(), len(self.rows), len(self.rows) + len(rows) - 1)
            self.rows += rows
            self.endInsertRows()


class BusLog(QWidget):
    """Shows the bus traffic, with the controls that filter, search and export it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._undecoded: deque[tuple[Traffic, list[Device]]] = deque(maxlen=_MOST_UNDECODED)
        self._all_rows: deque[Row] = deque(maxlen=_MOST_ROWS)
        self._model = _Rows()
        self.table = QTableView()
        self._set_up_the_table()
        self.device = combo("Device shown", [_ALL_DEVICES])
        self.shown = combo("Traffic shown", _SHOWN)
        self.search = entry("Search the bus log", "", "Search")
        self.follow = QCheckBox("Follow")
        self.follow.setChecked(True)
        clear = button("", self._clear, "Clear the bus log", "delete-outline")
        export = button("", self._export, "Export what is shown, as CSV…", "export-variant")
        self.setLayout(
            column(
                self.table, row(self.device, self.shown, self.search, self.follow, clear, export), margin=4
            )
        )
        for signal in (
            self.device.currentIndexChanged,
            self.shown.currentIndexChanged,
            self.search.textChanged,
        ):
            signal.connect(self._filter)
        self.follow.toggled.connect(self._scroll_if_following)
        bar = self.table.verticalScrollBar()
        bar.actionTriggered.connect(lambda: self.follow.setChecked(bar.sliderPosition() == bar.maximum()))
        self._in_sight = False
        session.traffic.connect(self._take)
        session.document.restructured.connect(self._list_devices)

    def _set_up_the_table(self) -> None:
        self.table.setModel(self._model)
        fit_rows(self.table, "Bus log", ("00:00.000", "backlight_2", "frame", "0x00 [0D DD] D"))

    @property
    def rows(self) -> list[Row]:
        """The rows that pass the filters."""
        return self._model.rows

    def set_in_sight(self, in_sight: bool) -> None:
        """Note whether the user can see the log, and catch up if so.

        `isVisible` cannot tell, because behind another tab the log still counts as visible.
        """
        self._in_sight = in_sight
        self._take([])

    def _take(self, batches: list[Traffic]) -> None:
        """Add new traffic to the log. Decoding waits until the log is in sight."""
        devices = list(self._session.shown_setup.devices.values())
        for batch in batches:
            if self._shows_reads or _is_more_than_reads(batch):
                self._undecoded.append((batch, devices))
        if not (self._in_sight and self._undecoded):
            return
        new_rows: list[Row] = []
        for batch, devices_then in self._undecoded:
            new_rows += rows_of(batch, devices_then)
        self._undecoded.clear()
        self._all_rows.extend(new_rows)
        self._model.append([each for each in new_rows if self._matches(each)])
        if len(self.rows) > 2 * _MOST_ROWS:
            self._filter()  # which also drops the rows that are too old to be kept
        else:
            self._scroll_if_following()

    @property
    def _shows_reads(self) -> bool:
        return self.shown.currentText() != _WRITES

    def _matches(self, found: Row) -> bool:
        """Return whether a row passes the filters for the kind of traffic, the device and the search."""
        if found.action == READ and not found.failed and not self._shows_reads:
            return False
        one_device_is_chosen = self.device.currentIndex() > 0
        if one_device_is_chosen and found.device != self.device.currentText():
            return False
        text = " ".join(found).lower()
        return all(word in text for word in self.search.text().lower().split())

    def _filter(self) -> None:
        self._session.log_polling(self.shown.currentText() == _WITH_POLLING)
        self._model.replace([each for each in self._all_rows if self._matches(each)])
        self._scroll_if_following()

    def _scroll_if_following(self) -> None:
        if self.follow.isChecked():
            self.table.scrollToBottom()

    def _list_devices(self) -> None:
        current = self.device.currentText()
        self.device.clear()
        self.device.addItems([_ALL_DEVICES, *self._session.document.setup.devices])
        self.device.setCurrentText(current)

    def _clear(self) -> None:
        self._all_rows.clear()
        self._filter()

    def _export(self) -> None:
        lines = [[spreadsheet_text(cell) for cell in each] for each in self.rows]
        text = as_csv([HEADER, *lines])
        if path := prompts.file_to_write(self, "Export the bus log", prompts.CSV_FILES, "bus.csv"):
            with self._session.reporting():
                self._session.write_file(path, lambda: text.encode("utf-8-sig"))


def _is_more_than_reads(batch: Traffic) -> bool:
    """Return whether a batch has a failure, a write, or a transfer that reads nothing, such as a probe."""
    if any(reply.error for reply in batch.replies):
        return True
    if any(writes(each) for each in batch.operations):
        return True
    return any(isinstance(each, Transfer) and not each.read for each in batch.operations)
