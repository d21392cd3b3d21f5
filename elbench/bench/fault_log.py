"""Every fault that was seen, with the registers and readings of that moment."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from ..devices.driver.faults import Fault
from ..devices.driver.sampling import Sample
from ..devices.fault_record import FaultRecord
from ..registers.table import Image

READINGS_KEPT_SECONDS = 3.0


class FaultLog:
    """Records when each fault begins and ends, and tells its listeners."""

    def __init__(self) -> None:
        self.records: list[FaultRecord] = []
        #: Each is called with a record when it is made, and again when its fault is over.
        self.listeners: list[Callable[[FaultRecord], None]] = []
        self._open: dict[tuple[str, Fault], FaultRecord] = {}
        self._recent: deque[Sample] = deque()
        self._unannounced: deque[FaultRecord] = deque()

    @property
    def open_records(self) -> list[FaultRecord]:
        """The records that `update` has opened, and whose faults are still active."""
        return list(self._open.values())

    def remember(self, sample: Sample) -> None:
        """Keep the sample for a few seconds, so that a fault's record can show what led up to it."""
        self._recent.append(sample)
        while self._recent[0].time_s < sample.time_s - READINGS_KEPT_SECONDS:
            self._recent.popleft()

    def add(self, time_s: float, device: str, fault: Fault, registers: Image, *, active: bool) -> FaultRecord:
        """Add a record and return it. Unless the fault is only a notice, it gets the recent samples."""
        recent = []
        if not fault.notice:
            recent = [sample for sample in self._recent if sample.time_s >= time_s - READINGS_KEPT_SECONDS]
        now = datetime.now().astimezone()
        record = FaultRecord(len(self.records), time_s, now, device, fault, active, registers, tuple(recent))
        self.records.append(record)
        self._unannounced.append(record)
        return record

    def end_those(self, device: str, faults: set[Fault]) -> None:
        """End the device's open records of these faults."""
        for fault in faults:
            if record := self._open.pop((device, fault), None):
                self.end(record)

    def end(self, record: FaultRecord) -> None:
        """Mark the record's fault as over."""
        self.records[record.number] = replace(record, active=False)
        self._unannounced.append(self.records[record.number])

    def is_current(self, device: str, active: set[Fault]) -> bool:
        """Return whether the device's open records are exactly those of the `active` faults."""
        return active == {fault for name, fault in self._open if name == device}

    def update(self, time_s: float, device: str, active: set[Fault], registers: Image) -> list[FaultRecord]:
        """Bring a device's open records in line with its active faults, and return the new records."""
        over = [fault for name, fault in self._open if name == device and fault not in active]
        for fault in over:
            self.end(self._open.pop((device, fault)))
        new = [fault for fault in active if (device, fault) not in self._open]
        new.sort(key=lambda fault: fault.name)
        for fault in new:
            self._open[device, fault] = self.add(time_s, device, fault, registers, active=True)
        return [self._open[device, fault] for fault in new]

    def announce(self) -> None:
        """Tell the listeners what has happened since the last call."""
        while self._unannounced:
            record = self._unannounced.popleft()
            for listener in self.listeners:
                listener(record)
