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

_NUMBER = Qt.ItemDataRole.UserRole
_MOST_PAST_ROWS = 200


class FaultList(QWidget):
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
        self._shown: object = None
        self._stale = True
        self._newest: int | None = None
        self.listing.currentItemChanged.connect(self._explain)
        self.listing.itemClicked.connect(lambda item: self.picked.emit(item.text(2)))
        self.listing.itemActivated.connect(self._show_details)
        session.fault.connect(self._note)
        session.switched.connect(self._rebuild)
        session.changed.connect(self._refresh)
        self._refresh()

    @property
    def selected(self) -> FaultRecord | None:
        item = self.listing.currentItem()
        return self._session.records.get(item.data(0, _NUMBER)) if item else None

    def _note(self, record: FaultRecord) -> None:
        self._stale = True
        if record.active or (not record.fault.notice and self.selected is None):
            self._newest = record.number

    def _rebuild(self) -> None:
        self._stale = True
        self._refresh()

    def _refresh(self) -> None:
        session = self._session
        states = {name: session.state(name) for name in session.document.setup.devices}
        blind = [(name, spot) for name, state in states.items() if state for spot in state.unseen]
        if not self._stale and blind == self._shown:
            return
        self._stale, self._shown = False, blind
        keep = self._newest if self._newest is not None else self.selected and self.selected.number
        self._newest, scrolled = None, self.listing.verticalScrollBar().value() * (self._newest is None)
        records = list(reversed(session.records.values()))
        self.listing.clear()
        for record in [r for r in records if r.active] + [r for r in records if not r.active][
            :_MOST_PAST_ROWS
        ]:
            self.listing.addTopLevelItem(item := _fault_line(record))
            if record.number == keep:
                self.listing.setCurrentItem(item)
        self.not_monitored = "\n".join(f"Not monitored on {name}: {spot}" for name, spot in blind)
        self.unseen.setText(f"{len(blind)} not monitored")
        self.unseen.setAccessibleName(self.unseen.text())
        self.unseen.setToolTip(tip(*self.not_monitored.splitlines()))
        self.unseen.setEnabled(bool(blind))
        self.listing.fit(380)
        self.listing.verticalScrollBar().setValue(scrolled)
        self._explain()

    def _explain(self) -> None:
        record = self.selected
        self.inspect.setEnabled(bool(self._session.live))
        active = sum(each.active for each in self._session.records.values())
        summary = f"Active faults: {active or 'none detected'}" if self._session.live else "Not connected"
        self.remedy.say(f"{record.fault.remedy}." if record and record.active else summary)
        self.recover.setEnabled(record is not None and _can_be_recovered(record))
        self.details.setEnabled(record is not None)

    def _inspect(self) -> None:
        def tell(found: list[FaultRecord]) -> None:
            self._session.notice.emit(f"Inspected. Faults and events found: {len(found) or 'none'}")

        self._session.run(lambda bench: bench.faults(), tell)

    def _recover(self) -> None:
        if (record := self.selected) is None:
            return
        if record.fault.name == TRIP:
            self._end_the_trip(record)
            return
        name = record.device

        def work(bench: Bench) -> list[str]:
            """A string that is still open only shows so after soft start."""
            bench.recover(record)
            bench.poller.settle([name])
            state = bench.states[name]
            return [*filter(None, [state.stale]), *sorted(fault.label for fault in state.faults)]

        def tell(standing: list[str]) -> None:
            if standing:
                self._session.problem.emit(f"{name} has not recovered: {', '.join(standing)}")
            else:
                self._session.recovered.emit()
            self._session.notice.emit(
                "" if standing else f"{name} has recovered, and its settings are restored"
            )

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
    fault, state = record.fault, "⚠ active" if record.active else "past"
    # A notice has no cause worth a column: what happened is the news.
    why = fault.meaning if fault.notice or fault.name in (TRIP, BLIND) else fault.cause
    item = line([state, clock_text(record.time_s, 1), record.device, fault.label, why])
    item.setToolTip(1, tip(f"{record.when:%H:%M:%S}"))
    item.setToolTip(3, tip(fault.meaning))
    item.setData(0, _NUMBER, record.number)
    item.setForeground(0, fault_colour() if record.active else quiet_colour())
    item.setForeground(3, channel_colour(None if fault.notice else fault.channel))
    return item
