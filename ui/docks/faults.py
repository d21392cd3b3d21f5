"""Which output went dark, why, and what to do."""

from functools import partial

from PySide6.QtCore import QEvent, Qt, Signal
from PySide6.QtWidgets import QTreeWidgetItem, QWidget

from elbench.bench.bench import Bench
from elbench.bench.interlock.trips import BLIND, TRIP
from elbench.devices.driver.faults import Recovery
from elbench.devices.fault_record import FaultRecord
from elbench.readings.fault_files import export_faults

from ..dialogs import prompts
from ..dialogs.fault_details import FaultDetails
from ..state.session import Session
from ..state.waiting import wait_for
from ..state.wording import clock_text
from ..widgets.forms import Listing, line
from ..widgets.labels import Slot, tip
from ..widgets.layouts import button, column, row
from ..widgets.theme import channel_colour, fault_colour, quiet_colour

_RECORD_NUMBER = Qt.ItemDataRole.UserRole
_MOST_PAST_ROWS = 200
_STATE_COLUMN = 0
_TIME_COLUMN = 1
_DEVICE_COLUMN = 2
_FAULT_COLUMN = 3


class FaultList(QWidget):
    """Lists the active and past faults, with the remedy and the buttons for the selected one."""

    #: The device of the fault that the user picked.
    picked = Signal(str)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.listing = Listing("Faults", "State", "Time", "Device", "Fault", "Likely cause")
        self.listing.setMinimumHeight(3 * self.fontMetrics().height() + 16)
        self.remedy = Slot()
        self.recover = button(
            "Recover",
            self._recover,
            "Run this fault's procedure, restore the settings, and check the result",
            "restore",
        )
        self.details = button(
            "",
            self._show_details,
            "Details: the registers and readings of that moment",
            "information-outline",
        )
        self.inspect = button(
            "",
            self._inspect,
            "Inspect: also read what polling leaves alone, such as a MAX8831's latched status",
            "stethoscope",
        )
        self.unseen = button("", lambda: prompts.tell(self, self.not_monitored), symbol="eye-off-outline")
        export = button("", self._export, "Export the fault log…", "export-variant")
        bottom = row(self.remedy, self.recover, self.details, self.inspect, self.unseen, export)
        bottom.setStretchFactor(self.remedy, 1)
        self.setLayout(column(self.listing, bottom, margin=4))
        self.not_monitored = ""
        self._shown_blind_spots: object = None
        self._stale = True
        #: The number of a new record that the next refresh selects.
        self._select_next: int | None = None
        self.listing.currentItemChanged.connect(self._explain)
        self.listing.itemClicked.connect(lambda item: self.picked.emit(item.text(_DEVICE_COLUMN)))
        self.listing.itemActivated.connect(self._show_details)
        session.fault.connect(self._note)
        session.switched.connect(self._rebuild)
        session.changed.connect(self._refresh)
        self._refresh()

    @property
    def selected(self) -> FaultRecord | None:
        """The record of the selected line, or None."""
        item = self.listing.currentItem()
        return self._session.records.get(item.data(_STATE_COLUMN, _RECORD_NUMBER)) if item else None

    def _note(self, record: FaultRecord) -> None:
        """Mark the list as stale, and have the record selected if it deserves the user's attention."""
        self._stale = True
        if record.active or (not record.fault.notice and self.selected is None):
            self._select_next = record.number

    def _rebuild(self) -> None:
        self._stale = True
        self._refresh()

    def _refresh(self) -> None:
        blind = self._session.blind_spots()
        if not self._stale and blind == self._shown_blind_spots:
            return
        self._stale = False
        self._shown_blind_spots = blind
        if self._select_next is None:
            to_select = self.selected.number if self.selected else None
            scrolled = self.listing.verticalScrollBar().value()
        else:
            to_select = self._select_next
            scrolled = 0
        self._select_next = None
        self._list_records(to_select)
        self.not_monitored = "\n".join(f"Not monitored on {name}: {spot}" for name, spot in blind)
        self.unseen.setText(f"{len(blind)} not monitored")
        self.unseen.setAccessibleName(self.unseen.text())
        self.unseen.setToolTip(tip(*self.not_monitored.splitlines()))
        self.unseen.setEnabled(bool(blind))
        self.listing.fit(380)
        self.listing.verticalScrollBar().setValue(scrolled)
        self._explain()

    def _list_records(self, to_select: int | None) -> None:
        """List the active faults and then the past ones, newest first, and select the record `to_select`."""
        newest_first = list(reversed(self._session.records.values()))
        active = [record for record in newest_first if record.active]
        past = [record for record in newest_first if not record.active]
        self.listing.clear()
        for record in active + past[:_MOST_PAST_ROWS]:
            item = _fault_line(record)
            self.listing.addTopLevelItem(item)
            if record.number == to_select:
                self.listing.setCurrentItem(item)

    def _explain(self) -> None:
        """Show the selected fault's remedy, or else a summary, and enable the buttons that apply."""
        record = self.selected
        self.inspect.setEnabled(bool(self._session.live))
        active = sum(1 for each in self._session.records.values() if each.active)
        summary = f"Active faults: {active or 'none detected'}" if self._session.live else "Not connected"
        self.remedy.say(f"{record.fault.remedy}." if record and record.active else summary)
        self.recover.setEnabled(record is not None and _can_be_recovered(record))
        self.details.setEnabled(record is not None)

    def _inspect(self) -> None:
        def tell(found: list[FaultRecord]) -> None:
            self._session.notice.emit(f"Inspected. Faults and events found: {len(found) or 'none'}")

        self._session.run(lambda bench: bench.faults(), tell)

    def _recover(self) -> None:
        record = self.selected
        if record is None:
            return
        if record.fault.name == TRIP:
            self._end_the_trip(record)
            return
        name = record.device

        def work(bench: Bench) -> list[str]:
            """Recover the fault, and return what is still wrong with the device."""
            bench.recover(record)
            bench.poller.settle([name])  # a string that is still open only shows so after soft start
            state = bench.states[name]
            standing = sorted(fault.label for fault in state.faults)
            return [state.stale, *standing] if state.stale else standing

        def tell(standing: list[str]) -> None:
            if standing:
                self._session.problem.emit(f"{name} has not recovered: {', '.join(standing)}")
                self._session.notice.emit("")  # clears "Recovering…"
            else:
                self._session.recovered.emit()
                self._session.notice.emit(f"{name} has recovered, and its settings are restored")

        with self._session.reporting():
            self._session.require_idle()
            self._session.notice.emit(f"Recovering {name}…")
            self._session.run(work, tell)

    def _end_the_trip(self, record: FaultRecord) -> None:
        def work(bench: Bench) -> bool:
            bench.recover(record)
            return bench.tripped is None

        def tell(ended: bool) -> None:
            if ended:
                self._session.recovered.emit()
                self._session.notice.emit("The trip has ended. Nothing was turned on")
            else:
                self._session.problem.emit("The cause of the trip still stands. Recover that fault first")

        self._session.run(work, tell)

    def _show_details(self) -> None:
        if record := self.selected:
            device = self._session.document.setup.devices.get(record.device)
            FaultDetails(record, device.chip if device else None, self).show()

    def _export(self) -> None:
        kinds = "CSV, or JSON with the readings (*.csv *.json)"
        if path := prompts.file_to_write(self, "Export the fault log", kinds, "faults.csv"):
            with self._session.reporting():
                backup = wait_for(partial(export_faults, list(self._session.records.values()), path))
                self._session.notice.emit(f"Wrote {path}. {backup}")

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._rebuild()
        super().changeEvent(event)


def _can_be_recovered(record: FaultRecord) -> bool:
    return record.active and (record.fault.recovery is not Recovery.NONE or record.fault.name == TRIP)


def _fault_line(record: FaultRecord) -> QTreeWidgetItem:
    fault = record.fault
    state = "⚠ active" if record.active else "past"
    # A notice has no cause worth a column: what happened is the news.
    why = fault.meaning if fault.notice or fault.name in (TRIP, BLIND) else fault.cause
    item = line([state, clock_text(record.time_s, 1), record.device, fault.label, why])
    item.setToolTip(_TIME_COLUMN, tip(f"{record.when:%H:%M:%S}"))
    item.setToolTip(_FAULT_COLUMN, tip(fault.meaning))
    item.setData(_STATE_COLUMN, _RECORD_NUMBER, record.number)
    item.setForeground(_STATE_COLUMN, fault_colour() if record.active else quiet_colour())
    item.setForeground(_FAULT_COLUMN, channel_colour(None if fault.notice else fault.channel))
    return item
