"""What the plot draws from: each device's history, the markers, and the recording that is being made."""

import math
from bisect import insort
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QObject, Signal

from elbench.bench.interlock.trips import TRIP
from elbench.bench.monitor import METER
from elbench.devices.driver.lamps import Drive
from elbench.devices.driver.sampling import STRINGS, Sample
from elbench.devices.fault_record import FaultRecord
from elbench.errors import InputError
from elbench.readings.events import Event, Kind
from elbench.readings.history import History, values_of
from elbench.readings.recording import COLUMNS, RowWriter, meter_column, row

from ..state.editing import Editor
from ..state.waiting import wait_for

#: Changes this close together, as in a drag, share a marker.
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
    #: The seconds that are added to its times, to place it on the plot's time axis.
    shift: float = 0.0


class _Change(NamedTuple):
    """When a change was made and to what, which decides whether the next one shares its marker."""

    time_s: float
    device: str
    #: The marker's text without the value, such as "ISET".
    subject: str


_NO_CHANGE = _Change(-math.inf, "", "")


class _CachedDrives(NamedTuple):
    """A device's drives, and the codes and board that they were worked out from."""

    source: object
    drives: list[Drive]


class Traces(QObject):
    """Keeps the session's samples and markers for the plot, and writes them to a recording on request."""

    #: Emitted once a frame, after the new samples have been stored.
    advanced = Signal()
    #: Emitted when a recording starts or stops.
    recording_changed = Signal()
    #: Carries a notice from the thread that writes the recording.
    _noted = Signal(str)

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self.session = editor.session
        self.histories: dict[str, History] = defaultdict(History)
        self.latest: dict[str, Sample] = {}
        self.markers: list[Event] = []
        self.recorder: RowWriter | None = None
        #: The session's time at which the recording started.
        self._recording_from = 0.0
        #: Whether the recording has a column for the meter.
        self._metered = False
        #: Each device's duties, as the recording was last told them.
        self._recorded_duties: dict[str, str] = {}
        #: A change that is kept back from the recording, as the next may yet be merged with it.
        self._pending_change: Event | None = None
        #: The numbers of the fault records that have a marker.
        self._marked_faults: set[int] = set()
        self._last_change = _NO_CHANGE
        self._drives: dict[str, _CachedDrives] = {}
        self.session.sampled.connect(self._take_samples)
        self.session.fault.connect(self._mark_fault)
        self.session.halted.connect(lambda: self._mark_change("", "All off"))
        self.session.applied.connect(lambda: self._mark_change("", "Applied"))
        self.session.switched.connect(self._forget)
        self.session.document.renamed.connect(self._rename)
        self._noted.connect(self.session.notice)
        editor.sent.connect(self._mark_change)

    @property
    def meter_unit(self) -> str | None:
        """The unit of the meter's readings, or None while no meter is plotted."""
        return self.session.live.meter_unit if self.session.live else None

    @property
    def devices(self) -> list[str]:
        """The names of the live traces: the devices with an ADC, or else the meter if it is plotted."""
        sampled = [name for name, device in self.session.document.setup.devices.items() if device.chip.adc]
        if not sampled and self.meter_unit is not None:
            return [METER]
        return sampled

    @property
    def recorded_s(self) -> float:
        """The seconds since the recording started."""
        return self.session.live.time_s - self._recording_from if self.session.live else 0.0

    def trace(self, name: str) -> Trace:
        """Return the named device's live trace."""
        return Trace(name, self.histories[name], self.markers)

    def drives(self, name: str) -> list[Drive]:
        """Return the current and duty that each of the device's strings is set to, or NaNs if unknown."""
        state = self.session.state(name)
        filed = self.session.document.setup.devices.get(name)
        if not (state and state.codes and filed and filed.chip.adc):
            return [Drive(math.nan, math.nan)] * STRINGS
        source = (state.codes, filed.board)
        if name not in self._drives or self._drives[name].source != source:
            self._drives[name] = _CachedDrives(source, filed.chip.adc.drives(filed.changed(state.codes)))
        return self._drives[name].drives

    def record(self, path: Path) -> None:
        """Start recording to `path`, in place of any running recording. Raise InputError if it cannot."""
        live = self.session.live
        unit = self.meter_unit
        if live is None or not self.devices:
            raise InputError(
                "There is nothing to record: connect to a chip that has an ADC, or show the meter"
            )
        self.stop_recording()
        header = list(COLUMNS)
        if unit is not None:
            header.append(meter_column(unit))
        self.recorder = wait_for(lambda: RowWriter.create(path, header, self._noted.emit))
        self.recorder.start(self.session.shown_setup, simulated=live.simulated)
        self._recording_from = live.time_s
        self._metered = unit is not None
        self._recorded_duties = {}
        self.recording_changed.emit()

    def stop_recording(self, failure: InputError | None = None) -> None:
        """Close the recording, if there is one. Report `failure`, or an error in closing it, as a problem."""
        self._record_pending_change()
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
        """Mark a moment with the user's text, in the plot and in the recording."""
        self._mark(Event(time_s, text, Kind.NOTE))

    def _forget(self) -> None:
        """End the recording, and drop every reading and marker."""
        self.stop_recording()
        for kept in (self.histories, self.latest, self.markers):
            kept.clear()
        self._last_change = _NO_CHANGE

    def _rename(self, old: str, new: str) -> None:
        self.histories[new] = self.histories.pop(old, History())
        self.markers[:] = [replace(each, device=new) if each.device == old else each for each in self.markers]

    def _take_samples(self, samples: list[Sample]) -> None:
        """Add one frame's samples to the histories and to the recording."""
        for name in dict.fromkeys(sample.device for sample in samples):
            self._extend_history(name, [sample for sample in samples if sample.device == name])
        self._record_samples(samples)
        self.advanced.emit()

    def _extend_history(self, name: str, samples: list[Sample]) -> None:
        """Add one device's samples to its history, and tell the recording if its duties have changed."""
        history = self.histories[name]
        duties = [drive.duty for drive in self.drives(name)]
        error_before = history.error
        first = samples[0]
        if name in self.latest and name != METER and first.time_s - history.last_time > _GAP_SECONDS:
            gap = [math.nan] * len(values_of(first, duties))
            history.extend([history.last_time], [gap])
        times = [max(sample.time_s, history.last_time) for sample in samples]
        history.extend(times, [values_of(sample, duties) for sample in samples])
        if self.meter_unit is not None:
            history.meter_unit = self.meter_unit
        self.latest[name] = samples[-1]
        # The duties are compared as text, because NaN does not equal itself.
        if self.recorder and name != METER and self._recorded_duties.get(name) != repr(duties):
            self._recorded_duties[name] = repr(duties)
            self._record_event(Event(first.time_s, "", Kind.DUTY, name, duties))
        if history.error and not error_before:
            self.session.problem.emit(history.error)

    def _record_samples(self, samples: list[Sample]) -> None:
        """Write the samples to the recording, if there is one, and stop it if that fails."""
        if not (self.recorder and samples):
            return
        if samples[-1].time_s - self._last_change.time_s > _MARKER_SECONDS:
            self._record_pending_change()
        start = self._recording_from
        try:
            self.recorder.write(
                row(replace(sample, time_s=sample.time_s - start), metered=self._metered)
                for sample in samples
                if sample.time_s >= start
            )
        except InputError as error:
            self.stop_recording(error)

    def _record_event(self, event: Event) -> None:
        if self.recorder:
            self.recorder.note(replace(event, time_s=event.time_s - self._recording_from))

    def _record_pending_change(self) -> None:
        if self._pending_change:
            self._record_event(self._pending_change)
        self._pending_change = None

    def _mark(self, event: Event) -> None:
        insort(self.markers, event)
        self._record_event(event)

    def _mark_fault(self, record: FaultRecord) -> None:
        """Mark a fault, once. A trip goes on every trace, as does any fault while only the meter has one."""
        if record.number in self._marked_faults or record.fault.notice:
            return
        self._marked_faults.add(record.number)
        on_every_trace = record.fault.name == TRIP or self.devices == [METER]
        device = "" if on_every_trace else record.device
        self._mark(Event(record.time_s, record.fault.title, Kind.FAULT, device))

    def _mark_change(self, device: str, text: str) -> None:
        """Mark a change, such as "ISET = 50 mA". One that continues the last rewrites that one's marker."""
        live = self.session.live
        if live is None or not text:
            return
        previous = self._last_change
        change = _Change(live.time_s, device, subject=text.split(" =")[0])
        self._last_change = change
        if (
            change.time_s - previous.time_s < _MARKER_SECONDS
            and change.device == previous.device
            and change.subject == previous.subject
            and self.markers[-1].kind is Kind.CHANGE
        ):
            event = replace(self.markers[-1], text=text)
            self.markers[-1] = event
        else:
            self._record_pending_change()
            on_every_trace = self.devices == [METER]
            event = Event(live.time_s, text, Kind.CHANGE, "" if on_every_trace else device)
            insort(self.markers, event)
        self._pending_change = event if self.recorder else None
