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

_MOST_ROWS, _MOST_WAITING = 10_000, 500
_SHOWN = ("Writes", "With reads", "With polling")
_ALL = "All devices"
_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole


class _Rows(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[Row] = []

    def rowCount(self, parent: _Index | None = None) -> int:
        return len(self.rows)

    def columnCount(self, parent: _Index | None = None) -> int:
        return len(HEADER)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        return (
            HEADER[section]
            if role == _Role.DisplayRole and orientation == Qt.Orientation.Horizontal
            else None
        )

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        found = self.rows[index.row()]
        if role == _Role.DisplayRole:
            return found[index.column()]
        if role == _Role.ToolTipRole:
            return tip(found.meaning)
        return fault_colour() if role == _Role.ForegroundRole and found.failed else None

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
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._waiting: deque[tuple[Traffic, list[Device]]] = deque(maxlen=_MOST_WAITING)
        self._all: deque[Row] = deque(maxlen=_MOST_ROWS)
        self._model, self.table = _Rows(), QTableView()
        self._set_up_the_table()
        self.device, self.shown = combo("Device shown", [_ALL]), combo("Traffic shown", _SHOWN)
        self.search, self.follow = entry("Search the bus log", "", "Search"), QCheckBox("Follow")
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
        self.follow.toggled.connect(self._keep_up)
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
        return self._model.rows

    def set_in_sight(self, in_sight: bool) -> None:
        """Behind another tab it still counts as visible."""
        self._in_sight = in_sight
        self._take([])

    def _take(self, batches: list[Traffic]) -> None:
        """Decoding waits until the log is in sight."""
        devices = list(self._session.shown_setup.devices.values())
        self._waiting.extend(
            (batch, devices) for batch in batches if self.shown.currentIndex() or _is_news(batch)
        )
        if self._in_sight and self._waiting:
            new = [each for batch, known in self._waiting for each in rows_of(batch, known)]
            self._waiting.clear()
            self._all.extend(new)
            self._model.append([each for each in new if self._matches(each)])
            self._filter() if len(self.rows) > 2 * _MOST_ROWS else self._keep_up()

    def _matches(self, found: Row) -> bool:
        wanted = self.shown.currentIndex() or found.action != READ or found.failed
        ours = self.device.currentIndex() <= 0 or found.device == self.device.currentText()
        return (
            bool(wanted)
            and ours
            and all(word in " ".join(found).lower() for word in self.search.text().lower().split())
        )

    def _filter(self) -> None:
        self._session.log_polling(self.shown.currentIndex() == len(_SHOWN) - 1)
        self._model.replace([each for each in self._all if self._matches(each)])
        self._keep_up()

    def _keep_up(self) -> None:
        if self.follow.isChecked():
            self.table.scrollToBottom()

    def _list_devices(self) -> None:
        current = self.device.currentText()
        self.device.clear()
        self.device.addItems([_ALL, *self._session.document.setup.devices])
        self.device.setCurrentText(current)

    def _clear(self) -> None:
        self._all.clear()
        self._filter()

    def _export(self) -> None:
        text = as_csv([HEADER, *([spreadsheet_text(cell) for cell in each] for each in self.rows)])
        if path := prompts.file_to_write(self, "Export the bus log", prompts.CSV_FILES, "bus.csv"):
            with self._session.reporting():
                self._session.write_file(path, lambda: text.encode("utf-8-sig"))


def _is_news(batch: Traffic) -> bool:
    probes = (isinstance(each, Transfer) and not each.read for each in batch.operations)
    return any(reply.error for reply in batch.replies) or any(map(writes, batch.operations)) or any(probes)
