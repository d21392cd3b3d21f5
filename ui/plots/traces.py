"""What the plot draws from: each device's history, the markers, and the recording that is being made."""

import math
from bisect import insort
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from elbench.bench.interlock.trips import TRIP
from elbench.bench.monitor import METER
from elbench.devices.driver.lamps import Drive
from elbench.devices.driver.sampling import Sample
from elbench.devices.fault_record import FaultRecord
from elbench.errors import InputError
from elbench.readings.events import Event, Kind
from elbench.readings.history import History, values_of
from elbench.readings.recording import COLUMNS, RowWriter, meter_column, row

from ..state.editing import Editor
from ..state.waiting import wait_for

# Changes this close together, as in a drag, share a marker.
_MARKER_SECONDS = 0.4
#: No line is drawn across a longer time without samples.
_GAP_SECONDS = 2.5


@dataclass
class Trace:
    """One device's readings: live, or from a recording."""

    device: str
    history: History
    markers: list[Event]
    live: bool = True
    #: Added to its times.
    shift: float = 0.0


class Traces(QObject):
    #: Once a frame.
    advanced = Signal()
    recording_changed = Signal()
    #: From the thread that writes the recording.
    _noted = Signal(str)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.session = editor.session
        self.histories: dict[str, History] = defaultdict(History)
        self.latest: dict[str, Sample] = {}
        self.markers: list[Event] = []
        self.recorder: RowWriter | None = None
        self._recording_from = 0.0
        self._metered = False
        #: What the recording has been told of each device's duties, and a change that may yet be merged.
        self._duties: dict[str, str] = {}
        self._unrecorded: Event | None = None
        self._marked: set[int] = set()
        self._last_change = (-math.inf, "", "")
        self._drives: dict[str, tuple[object, list[Drive]]] = {}
        self.session.sampled.connect(self._take)
        self.session.fault.connect(self._mark_fault)
        self.session.halted.connect(lambda: self._mark_change("", "All off"))
        self.session.applied.connect(lambda: self._mark_change("", "Applied"))
        self.session.switched.connect(self._forget)
        self.session.document.renamed.connect(self._rename)
        self._noted.connect(self.session.notice)
        editor.sent.connect(self._mark_change)

    @property
    def meter_unit(self) -> str | None:
        return self.session.live.meter_unit if self.session.live else None

    @property
    def devices(self) -> list[str]:
        sampled = [name for name, device in self.session.document.setup.devices.items() if device.chip.adc]
        return sampled or [METER] * (self.meter_unit is not None)

    @property
    def recorded_s(self) -> float:
        return self.session.live.time_s - self._recording_from if self.session.live else 0.0

    def trace(self, name: str) -> Trace:
        return Trace(name, self.histories[name], self.markers)

    def drives(self, name: str) -> list[Drive]:
        state, filed = self.session.state(name), self.session.document.setup.devices.get(name)
        if not (state and state.codes and filed and filed.chip.adc):
            return [Drive(math.nan, math.nan)] * 4
        if self._drives.get(name, (None,))[0] != (key := (state.codes, filed.board)):
            self._drives[name] = (key, filed.chip.adc.drives(filed.changed(state.codes)))
        return self._drives[name][1]

    def record(self, path: Path) -> None:
        """Raises InputError."""
        live, unit = self.session.live, self.meter_unit
        if live is None or not self.devices:
            raise InputError(
                "There is nothing to record: connect to a chip that has an ADC, or show the meter"
            )
        self.stop_recording()
        header = [*COLUMNS, *([] if unit is None else [meter_column(unit)])]
        self.recorder = wait_for(lambda: RowWriter.create(path, header, self._noted.emit))
        self.recorder.start(self.session.shown_setup, simulated=live.simulated)
        self._recording_from, self._metered, self._duties = live.time_s, unit is not None, {}
        self.recording_changed.emit()

    def stop_recording(self, failure: InputError | None = None) -> None:
        self._record_the_change()
        if recorder := self.recorder:
            self.recorder = None
            self.recording_changed.emit()
            try:
                wait_for(recorder.close)
            except InputError as error:
                failure = error
            if failure:
                self.session.problem.emit(f"The recording has stopped. {failure}")

    def add_note(self, time_s: float, text: str) -> None:
        self._mark(Event(time_s, text, Kind.NOTE))

    def _forget(self) -> None:
        self.stop_recording()
        for kept in (self.histories, self.latest, self.markers):
            kept.clear()
        self._last_change = (-math.inf, "", "")

    def _rename(self, old: str, new: str) -> None:
        self.histories[new] = self.histories.pop(old, History())
        self.markers[:] = [replace(each, device=new) if each.device == old else each for each in self.markers]

    def _take(self, samples: list[Sample]) -> None:
        for name in dict.fromkeys(sample.device for sample in samples):
            own, history = [sample for sample in samples if sample.device == name], self.histories[name]
            duties, error = [drive.duty for drive in self.drives(name)], history.error
            if name in self.latest and name != METER and own[0].time_s - history.last_time > _GAP_SECONDS:
                history.extend([history.last_time], [[math.nan] * len(values_of(own[0], duties))])
            history.extend(
                [max(s.time_s, history.last_time) for s in own], [values_of(s, duties) for s in own]
            )
            history.meter_unit = history.meter_unit if self.meter_unit is None else self.meter_unit
            self.latest[name] = own[-1]
            if self.recorder and name != METER and self._duties.get(name) != repr(duties):
                self._duties[name] = repr(duties)
                self._record(Event(own[0].time_s, "", Kind.DUTY, name, duties))
            if history.error and not error:
                self.session.problem.emit(history.error)
        if self.recorder and samples:
            if samples[-1].time_s - self._last_change[0] > _MARKER_SECONDS:
                self._record_the_change()
            start = self._recording_from
            try:
                self.recorder.write(
                    row(replace(s, time_s=s.time_s - start), metered=self._metered)
                    for s in samples
                    if s.time_s >= start
                )
            except InputError as error:
                self.stop_recording(error)
        self.advanced.emit()

    def _record(self, event: Event) -> None:
        if self.recorder:
            self.recorder.note(replace(event, time_s=event.time_s - self._recording_from))

    def _record_the_change(self) -> None:
        if self._unrecorded:
            self._record(self._unrecorded)
        self._unrecorded = None

    def _mark(self, event: Event) -> None:
        insort(self.markers, event)
        self._record(event)

    def _mark_fault(self, record: FaultRecord) -> None:
        if record.number not in self._marked and not record.fault.notice:
            self._marked.add(record.number)
            own = record.fault.name != TRIP and self.devices != [METER]
            self._mark(Event(record.time_s, record.fault.title, Kind.FAULT, record.device if own else ""))

    def _mark_change(self, device: str, text: str) -> None:
        live = self.session.live
        if live is None or not text:
            return
        (last, *what), self._last_change = self._last_change, (live.time_s, device, text.split(" =")[0])
        if (
            live.time_s - last < _MARKER_SECONDS
            and tuple(what) == self._last_change[1:]
            and self.markers[-1].kind is Kind.CHANGE
        ):
            self.markers[-1] = event = replace(self.markers[-1], text=text)
        else:
            self._record_the_change()
            insort(
                self.markers,
                event := Event(live.time_s, text, Kind.CHANGE, "" if self.devices == [METER] else device),
            )
        self._unrecorded = event if self.recorder else None
