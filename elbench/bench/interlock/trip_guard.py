"""The trips' state machine."""

from collections.abc import Collection, Sequence
from enum import Enum

from ...devices.driver.faults import Fault, Recovery
from ...devices.driver.sampling import Sample
from ...devices.fault_record import FaultRecord
from ..device_state import Lamps
from .all_off import AllOff
from .bus import Bus
from .off_report import OffReport
from .trips import BLIND, TRIP, trip_fault, tripped_by

# Whether one of these is over only shows when the output is turned on again.
_SHOWN_BY_RETRY = (Recovery.REWRITE, Recovery.TOGGLE)


class TripState(Enum):
    """The state of the trips: armed, blind or tripped."""

    #: Every trip that is set can see its chips.
    ARMED = "armed"
    #: A chip that a trip watches does not answer, or its ADC does not convert.
    BLIND = "blind"
    #: A trip has turned everything off. It stays so until it is armed again.
    TRIPPED = "tripped"


class TripGuard:
    """Turns everything off when a trip's condition is met, and latches that."""

    def __init__(self, bus: Bus, all_off: AllOff) -> None:
        self._bus = bus
        self._all_off = all_off
        #: While tripped: the trip's record, and what its All off achieved.
        self.record: FaultRecord | None = None
        self.report: OffReport | None = None
        #: The numbers of the fault records that stood when the user armed the trips again.
        self._retried: set[int] = set()

    @property
    def state(self) -> TripState:
        if self.record:
            return TripState.TRIPPED
        return TripState.BLIND if self.blind_records else TripState.ARMED

    @property
    def blind_records(self) -> list[FaultRecord]:
        """The open fault records that say that a trip cannot see a chip."""
        return [record for record in self._bus.fault_log.open_records if record.fault.name == BLIND]

    @property
    def message(self) -> str:
        """The latched trip's cause, with what its All off achieved."""
        if self.record is None or self.report is None:
            return ""
        return self.report.after(_described(self.record.device, self.record.fault))

    @property
    def watched_devices(self) -> list[str]:
        """The names of the devices that some trip has to see."""
        trips = self._bus.trips
        return [
            name
            for name, link in self._bus.links.items()
            if (trips.on_fault and link.device.chip.readable) or (trips.measured and link.sampler)
        ]

    @property
    def hung_adcs(self) -> list[str]:
        """The lit devices that a trip has to measure, and whose last conversion failed.

        A dark one is left out: its ADC may only convert once the chip is on.
        """
        if not self._bus.trips.measured:
            return []
        links = self._bus.links.items()
        return [name for name, link in links if link.not_sampling and link.held and link.held.outputs_on]

    @property
    def suspects(self) -> set[str]:
        """The devices that caused the trip, or have a fault that only turning them on can show again."""
        suspects = {self.record.device} if self.record else set()
        if self._bus.trips.on_fault:
            suspects |= {record.device for record in self._faults()}
        return suspects

    @property
    def standing_cause(self) -> str:
        """The fault that keeps the trips from being armed again, as text. Empty if there is none."""
        if self.state is not TripState.TRIPPED:
            return ""
        on_fault = self._bus.trips.on_fault
        for record in self._faults():
            if record.fault.lights or (on_fault and record.fault.recovery not in _SHOWN_BY_RETRY):
                return _described(record.device, record.fault)
        return ""

    def check(self, samples: Sequence[Sample] = ()) -> None:
        """Turn everything off if a sample or an active fault meets a trip's condition.

        While a trip is latched, it fires again only if something outside has lit a lamp.
        """
        trips = self._bus.trips
        causes: list[tuple[str, Fault]] = []
        for sample in samples:
            if fault := tripped_by(sample, trips):
                causes.append((sample.device, fault))
        if trips.on_fault:
            causes += [
                (record.device, trip_fault(f"{record.fault.name}. {record.fault.meaning}"))
                for record in self._faults()
                if record.number not in self._retried
            ]
        if causes and (self.state is not TripState.TRIPPED or self._lit_from_outside()):
            self._fire(*causes[0])

    def arm_again(self) -> None:
        """Leave the tripped state. The faults that stand now do not fire it again, unless they recur."""
        if self.state is TripState.TRIPPED:
            self._retried = {record.number for record in self._faults()}
            self.release()

    def turning_on(self, names: Collection[str]) -> None:
        """Arm the trips, because the user turns these devices on."""
        self.arm_again()
        # Turning on clears a fault such as BSTUV, so one that stays has come back.
        self._retried -= {
            record.number
            for record in self._faults()
            if record.device in names and record.fault.recovery is Recovery.TOGGLE
        }

    def release(self) -> None:
        """End the latched trip's record."""
        if self.record:
            self._bus.fault_log.end(self.record)
        self.record = None
        self.report = None

    def _fire(self, device: str, fault: Fault) -> None:
        """Run All off, and latch the trip with the device's registers from before the off."""
        bus = self._bus
        registers = bus.links[device].state.registers
        report = self._all_off.run_for_a_trip()
        self.release()
        self.record = bus.fault_log.add(bus.now(), device, fault, registers, active=True)
        self.report = report

    def _lit_from_outside(self) -> bool:
        """Return whether a lamp is on although its off was confirmed."""
        return any(link.lamps is Lamps.ON and not link.off_owed for link in self._bus.links.values())

    def _faults(self) -> list[FaultRecord]:
        """Return the records of the chips' own active faults."""
        return [record for record in self._bus.fault_log.open_records if record.fault.name != BLIND]


def _described(device: str, fault: Fault) -> str:
    if fault.name == TRIP:
        return f"{device}: {fault.meaning}"
    return f"{device}: {fault.meaning} ({fault.name})"
