"""What everything that runs unattended shares: it watches while it waits, and stops at the first trouble."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from threading import Event

from ...devices.checks import trips_that_cannot_fire
from ...devices.driver.sampling import Sample
from ...errors import BenchError, ElbenchError, InputError, OverruledError, PreemptedError, TripError
from ...meters.base import Meter
from ...registers.table import Codes
from ..bench import Bench
from ..interlock.permits import Halt
from ..interlock.trips import BLIND

_METER_LOOK_SECONDS = 0.02


class StoppedError(PreemptedError):
    """A fault, a trip or the user has ended the run."""


def refuse_a_faulty_device(bench: Bench, name: str) -> None:
    """Raise InputError if the device is unavailable, or has a fault from before the user asked.

    A later fault, or a trip, is not refused here: it stops the run.
    """
    state = bench.states[name]
    if state.unavailable:
        raise InputError(f"{name} is unavailable: {state.unavailable}")
    if state.faults and not bench.tripped and not bench.halt:
        raise InputError(f"{name} has the fault {min(each.name for each in state.faults)}; clear it first")


def why_unguarded(bench: Bench) -> str:
    """Return why nothing may run unattended just now, or "" if it may.

    Either a trip has fired, or one that is set cannot see.
    """
    blind = [record for record in bench.fault_log.open_records if record.fault.name == BLIND]
    records = [bench.tripped] if bench.tripped else blind
    reasons = [f"{record.device}: {record.fault.meaning}" for record in records]
    reasons += trips_that_cannot_fire(bench.setup)
    return reasons[0] if reasons else ""


class Supervisor:
    """Makes a run's steps and waits, watches the bench meanwhile, and ends the run at the first trouble.

    Use it inside `Bench.asking`, so that a halt ends the run.
    """

    def __init__(self, bench: Bench, devices: Sequence[str], abort: Event | None) -> None:
        self.bench = bench
        self._devices = devices
        self._abort = abort or Event()
        self._first_record = len(bench.fault_log.records)
        #: A step has been tried, so there may be something to restore.
        self._changed = False
        #: Why the run ended early. Empty if it did not.
        self.stopped = ""

    def check(self) -> None:
        """Raise if the run has to end.

        That is PreemptedError for All off, BenchError if one of the run's devices does not answer, and
        StoppedError for a trip, a blind trip, a new fault, another halt or an abort.
        """
        bench = self.bench
        if bench.stop.is_set():
            raise PreemptedError("stopped by All off")
        for name in self._devices:
            if failure := bench.trouble(name):
                raise BenchError({name: failure})
        if reason := why_unguarded(bench) or self._new_fault() or self._halt():
            raise StoppedError(reason)
        if self._abort.is_set():
            raise StoppedError("it was aborted")

    def _new_fault(self) -> str:
        """Describe the first fault that was logged since the run began, or return ""."""
        for record in self.bench.fault_log.records[self._first_record :]:
            if not record.fault.notice:
                return f"{record.device}: {record.fault.name}: {record.fault.meaning}"
        return ""

    def _halt(self) -> str:
        """Describe the halt that has revoked the run's permit, by its fault if possible, or return ""."""
        halt = self.bench.halt
        if halt is Halt.FAULT:
            self.bench.watch()  # MAX8831 only names its fault when asked
            self._first_record = min(
                (record.number for record in self.bench.fault_log.open_records), default=self._first_record
            )
        if halt is None:
            return ""
        return self._new_fault() or str(halt)

    def change(self, codes: Mapping[str, Codes]) -> None:
        """Write one step's codes, by device, and check before and after that the run may go on."""
        self.check()
        self._changed = True
        try:
            self.bench.change(codes)
        except (InputError, TripError, BenchError) as error:
            self.check()
            if isinstance(error, BenchError):
                raise
            # The run was judged whole, so something outside has changed the chip since.
            raise StoppedError(str(error)) from None
        self.check()

    def wait(self, seconds: float) -> None:
        """Wait `seconds` while the bench is polled, and raise as soon as the run has to end."""
        self.bench.poller.wait(seconds, self.check)

    def settle(self, name: str, seconds: float) -> None:
        """Wait `seconds`, or the rest of the device's soft start if that is longer."""
        self.wait(max(seconds, self.bench.settling_s(name)))

    def samples(self, name: str, count: int) -> list[Sample]:
        """Take that many samples of a device, or none where it has no ADC."""
        found: list[Sample] = []
        while name in self.bench.sampled_devices and len(found) < count:
            taken = self.bench.poller.poll(more=len(found) < count - 1)
            found += [sample for sample in taken if sample.device == name]
            self.check()
        return found

    def read(self, meter: Meter) -> float:
        """Return one reading of the meter, and watch the bench until it comes. Raises MeterError."""
        reading = meter.request()
        try:
            while not reading.done():
                self.wait(_METER_LOOK_SECONDS)
        finally:
            reading.cancel()
        return reading.result()

    @contextmanager
    def restoring(self, name: str, settings: Iterable[str]) -> Iterator[None]:
        """Put those settings of the device back, however the block ends.

        A fault or an abort is not raised, and only shows in `stopped`.
        """
        held = self.bench.starting_state(name).codes
        before = {setting: held[setting] for setting in settings}
        try:
            yield
        except (StoppedError, OverruledError) as stop:
            self.stopped = str(stop)
        except BaseException as error:
            self.stopped = str(error) or "it was interrupted"
            try:
                self._restore(name, before)
            except ElbenchError:  # the first error is the one to raise
                self._give_up_restoring(name, before, error)
            raise
        try:
            self._restore(name, before)
        except BenchError as error:
            self._give_up_restoring(name, before, error)
            raise

    def _give_up_restoring(self, name: str, before: Codes, error: BaseException) -> None:
        self.bench.count_as_asked(name, before)
        note = f"{name}.{next(iter(before))} is not restored, and may still be as the run left it"
        self.stopped = f"{self.stopped or error}; {note}"
        error.add_note(note)

    def _restore(self, name: str, before: Codes) -> None:
        """Write the settings from before the run, and note in `stopped` if that was refused.

        A pending All off is run first. The gate keeps off what All off, a trip or a fault has turned off.
        """
        bench = self.bench
        if bench.stop.is_set():
            bench.try_off()
        if not self._changed:
            return
        was_tripped = bench.tripped
        why_not = self._put_back(name, before)
        if why_not and bench.tripped is not was_tripped:  # the trip cut the request short
            why_not = self._put_back(name, before)
        if bench.setup.trips.any_set:
            bench.poller.settle([name])
        self.stopped = self.stopped or why_unguarded(bench)
        if why_not:
            setting = next(iter(before))
            not_restored = f"{setting} is not restored{why_not}"
            self.stopped = f"{self.stopped}; {not_restored}" if self.stopped else not_restored

    def _put_back(self, name: str, codes: Codes) -> str:
        """Write the codes. Return "" if that worked, or else the end of a sentence that says why not."""
        try:
            report = self.bench.change({name: codes}, restores=True)
        except (InputError, TripError) as error:
            return f": {error}"
        return ", because that would turn an output on" if report.left_off else ""
