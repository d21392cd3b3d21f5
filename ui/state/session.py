"""The window's side of the connection: it hands work to the worker, and tells what came of it."""

import logging
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QTimer, Signal

from elbench.adapters.base import Adapter
from elbench.adapters.sim import SimAdapter, SimBoard
from elbench.adapters.urls import SIMULATOR, ftdi_ports
from elbench.bench.bench import Bench
from elbench.bench.connection import DEFAULT_SPEED_HZ, open_adapter, populate
from elbench.bench.doctor import Check, examine, examine_open
from elbench.bench.interlock.off_report import OffReport, cut_the_power
from elbench.bench.interlock.permits import Permit
from elbench.bench.interlock.trips import BLIND, TRIP
from elbench.bench.interlock.write_report import WriteReport
from elbench.bench.runs.request import Run, RunRequest
from elbench.bench.scan import Found, scan
from elbench.devices.checks import trips_that_cannot_fire
from elbench.devices.fault_record import FaultRecord
from elbench.devices.setup import Setup
from elbench.errors import AdapterError, ElbenchError, HaltedError, HardwareError, InputError, PreemptedError
from elbench.files.outputs import Content
from elbench.meters.base import Meter
from elbench.meters.choice import MeterChoice
from elbench.readings.side_files import write_output
from elbench.registers.table import Codes

from ..connection.outbox import Live
from ..connection.worker import Worker
from .active_run import ActiveRun
from .bench_view import BenchView
from .garbage import Collector
from .waiting import wait_for

T = TypeVar("T")
AnyRun = TypeVar("AnyRun", bound=Run[object])
FRAME_MS = 33
_log = logging.getLogger(__name__)


class Session(BenchView):
    """Hands the window's requests to the worker, and turns what comes back into signals."""

    #: The samples since the last frame. It comes once a frame.
    sampled = Signal(object)
    #: The batches of bus traffic since the last frame, if there were any.
    traffic = Signal(object)
    #: A FaultRecord was made, or its fault is over.
    fault = Signal(object)
    problem = Signal(str)
    #: A problem that is only a value which was not accepted.
    refused = Signal(str)
    notice = Signal(str)
    #: All off was asked for: whatever the user was in the middle of has to end.
    halted = Signal()
    #: The permit was revoked, for whatever reason: a drag that goes on would turn outputs on again.
    interrupted = Signal()
    applied = Signal()
    #: An edit is on its way to a chip, so an earlier notice may no longer be true.
    edited = Signal()
    recovered = Signal()
    #: A connection is being made, or is back.
    connected = Signal()
    #: The connection went from the simulator to a real board, or back. Their readings must not be mixed.
    switched = Signal()
    connect_failed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.garbage = Collector()
        self._worker = Worker()
        self.url: str | None = None
        self.speed_hz = DEFAULT_SPEED_HZ
        #: Whether the next connection uses addresses that a kernel driver owns.
        self.force = False
        self.closed = False
        #: What has the bench to itself, such as "A sweep".
        self.busy = ""
        #: Whether the readings and faults so far are the simulator's.
        self.simulated = False
        self.records: dict[int, FaultRecord] = {}
        #: The permit for what the user asks now. It is only renewed once the window has shown the halt
        #: that revoked it.
        self.permit = self._worker.permits.take()
        #: Whether All off was asked for, and the controls still show the state from before it.
        self.off_is_pending = False
        self._after_connecting: Callable[[], None] | None = None
        #: The simulator's board outlives a connection, as a real one does. Only the worker touches it.
        self._board = SimBoard()
        self.document.restructured.connect(self._configure)
        self.document.opened.connect(self._report_guess)
        self.document.changed.connect(self.changed)
        self._timer = QTimer(self, interval=FRAME_MS)
        self._timer.timeout.connect(self.collect)
        self._timer.start()
        self._worker.start()

    def close(self) -> None:
        """Stop collecting, and end the worker. The lamps stay as they are."""
        self.closed = True
        self._timer.stop()
        self._worker.quit()

    def _set_busy(self, busy: str) -> None:
        self.busy = busy
        self.changed.emit()

    def require_idle(self) -> None:
        """Raise InputError if a run has the bench to itself."""
        if self.busy:
            raise InputError(f"{self.busy} is running. Wait for it, or stop it")

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show an error of the block in the window, and carry on after the block."""
        try:
            yield
        except ElbenchError as error:
            self.conclude(error)

    def write_file(self, path: Path, content: Callable[[], Content]) -> None:
        """Make the content and write it to `path`, both in another thread. Raises InputError."""
        backup = wait_for(lambda: write_output(path, content()))
        self.notice.emit(f"Wrote {path}. {backup}")

    def connect_to(self, url: str, then: Callable[[], None] | None = None) -> None:
        """Connect to the adapter at `url`, and then call `then`, unless All off was pressed meanwhile."""

        def opener(setup: Setup) -> Adapter:
            if url != SIMULATOR:
                return open_adapter(setup, url, speed_hz, force=force)
            populate(self._board, setup)
            return SimAdapter(self._board)

        def connected(outcome: list[str] | Exception) -> None:
            if isinstance(outcome, Exception):
                self.url = None
                self.changed.emit()
                self.connect_failed.emit(str(outcome))
                return
            self.notice.emit("; ".join(outcome) or f"Connected to {url}. Nothing was written")
            if then and self._after_connecting is then:  # All off clears `_after_connecting`
                then()

        self._after_connecting = then
        if self.simulated != (url == SIMULATOR):
            self.collect()
            self.simulated = url == SIMULATOR
            self.records.clear()
            if not self.simulated:
                self.forget_what_was_left()
            self.switched.emit()
        self.connected.emit()
        self.url = url
        speed_hz = self.speed_hz
        force = self.force
        self._worker.connect(self.document.setup, opener, connected)
        self.changed.emit()

    def disconnect_adapter(self) -> None:
        self.url = None
        self._worker.disconnect()
        self.changed.emit()

    def run(
        self,
        work: Callable[[Bench], T],
        then: Callable[[T], None] | None = None,
        *,
        survives_off: bool = False,
    ) -> None:
        """Do something with the bench in the worker's thread. A failure is shown in place of `then`."""
        self._worker.submit(
            work, partial(self.conclude, then=then), survives_off=survives_off, permit=self.permit
        )

    def start_run(
        self, activity: str, request: RunRequest[AnyRun], meter: MeterChoice | Meter | None = None
    ) -> ActiveRun[AnyRun]:
        """Start a sweep, board check, calibration or sequence, which then has the bench to itself.

        `activity` is what the window says is running. Raises InputError or TripError, with nothing started.
        """
        request.judge(self.shown_setup)
        active = ActiveRun[AnyRun]()
        setup = self.document.setup
        worker = self._worker

        def work(bench: Bench) -> object:
            bench.setup = setup
            active.run = request.prepare(
                bench, worker.meter(meter) if isinstance(meter, MeterChoice) else meter
            )
            return active.run.run(active.abort, worker.publish)

        def done(outcome: object) -> None:
            active.end_with(outcome)
            self._set_busy("")
            self.conclude(outcome)

        self._set_busy(activity)
        worker.submit(work, done, permit=self.permit)
        return active

    def set_sample_interval(self, seconds: float) -> None:
        """Set the time from one sample to the next. 0 is as fast as the chip converts."""
        self._worker.sample_interval = seconds

    def log_polling(self, shown: bool) -> None:
        """Choose whether sampling and watching show in `traffic` too."""
        self._worker.log_polling = shown

    def plot_the_meter(self, choice: MeterChoice | None) -> None:
        """Have the meter's readings go with the samples."""
        meters = self._worker.meters
        self.run(lambda bench: meters.start_stream(choice, bench.adapter), survives_off=True)

    def stop_plotting_the_meter(self) -> None:
        self._worker.call(self._worker.meters.stop_stream, self.conclude)

    def test_meter(self, choice: MeterChoice | None) -> Future[float]:
        """Ask a meter for one reading. The result also holds the error of a meter that does not open."""
        result = Future[float]()
        worker = self._worker

        def pass_on(reading: Future[float]) -> None:
            if error := reading.exception():
                result.set_exception(error)
            else:
                result.set_result(reading.result())

        def asked(outcome: Future[float] | Exception) -> None:
            if isinstance(outcome, Exception):
                result.set_exception(outcome)
            else:
                outcome.add_done_callback(pass_on)

        worker.call(lambda: worker.meter(choice).request(), asked)
        return result

    def list_ftdi_ports(self, then: Callable[[list[tuple[str, str]], str], None]) -> None:
        """Call `then` with each FTDI port's URL and description, and why none could be listed, if so."""

        def listed(outcome: list[tuple[str, str]] | Exception) -> None:
            if isinstance(outcome, AdapterError):
                then([], str(outcome))
            else:
                self.conclude(outcome, lambda ports: then(ports, ""))

        self._worker.call(ftdi_ports, listed)

    def scan_the_bus(self, done: Callable[[list[Found] | Exception], None]) -> None:
        """Call `done` with what answers on the bus, or with the error."""
        self._worker.submit(lambda bench: scan(bench.adapter), done)

    def check_the_connection(self, url: str | None, then: Callable[[list[Check]], None]) -> None:
        """Run the doctor's checks: on the real board that is connected, or else on the adapter at `url`."""
        setup = self.document.setup

        def examine_unconnected() -> list[Check]:
            try:
                return list(examine(setup, url, self.speed_hz, force=self.force))
            except InputError as error:
                return [Check("Adapter", False, str(error))]

        if self.live and not self.live.simulated:
            self.run(lambda bench: list(examine_open(setup, bench.adapter)), then, survives_off=True)
        else:
            self._worker.call(examine_unconnected, partial(self.conclude, then=then))

    def on_simulator(self, change: Callable[[SimBoard], object]) -> None:
        """Call `change` with the simulator's board, in the worker's thread."""
        self._worker.call(lambda: change(self._board), self.conclude)

    def conclude(self, outcome: Any, then: Callable[[Any], None] | None = None) -> None:
        """Pass a job's result to `then`, or report the error that took its place."""
        if not isinstance(outcome, Exception):
            if then:
                then(outcome)
        elif not isinstance(outcome, ElbenchError):
            raise outcome  # a bug: the application's hook logs it, and turns everything off
        elif isinstance(outcome, PreemptedError):
            _log.info("%s", outcome)
            if isinstance(outcome, HaltedError):
                self.notice.emit(str(outcome))
        else:
            _log.warning("%s", outcome)
            self.problem.emit(str(outcome))

    def send(self, name: str, codes: Codes, permit: Permit) -> None:
        """Queue an edit for a device's chip. Its codes count as pending until the worker is done with it."""

        def landed(outcome: object) -> None:
            if self._pending.get(name) is waiting:  # otherwise a newer edit is on its way
                del self._pending[name]
            if outcome is False:  # a halt came first, so what would turn an output on was left out
                self.notice.emit(f"{name} stays off where it was turned off. Apply turns it on again")
            elif isinstance(outcome, InputError | HardwareError):
                self.notice.emit(f"{name} did not take the change, but the file has it")
            self.conclude(outcome)

        waiting = {**self.pending(name), **codes}
        self._pending[name] = waiting
        self.edited.emit()
        self._worker.edit(name, codes, landed, permit)

    def apply(self, *only: str) -> None:
        """Give the named chips, or all that can be reached, the file's settings."""
        setup = self.document.setup
        names = [name for name in only or setup.devices if self.reaches(name)]

        def work(bench: Bench) -> WriteReport:
            bench.configure(setup)
            return bench.apply(*names)

        def tell(report: WriteReport) -> None:
            message = "Applied, and verified on every chip that can be read"
            if report.unwatched:
                message += f". The trips could not check {', '.join(report.unwatched)}"
            if faulty := [name for name in names if (state := self.state(name)) and state.faults]:
                message += f". Reporting a fault: {', '.join(faulty)}"
            self.notice.emit(message)

        if names:
            self.applied.emit()
            self.run(work, tell)

    def all_off(self) -> None:
        """Ask for All off, without waiting for it. With no adapter, tell the user to cut the power."""
        if self.url is None:
            self.problem.emit(f"{cut_the_power(self.document.setup.devices)}\nNo adapter is connected")
        else:
            self._ask_all_off(self._report_off)
        self.halted.emit()

    def off_now(self, names: Sequence[str] | None = None) -> str:
        """Turn the named devices off, or all, and wait for it. Return what went wrong, or ""."""
        outcomes: list[object] = []
        if names is None:
            self._ask_all_off(outcomes.append)
        else:
            self._worker.submit(lambda bench: bench.try_off(names), outcomes.append, survives_off=True)
        wait_for(self._worker.wait)
        self.collect()
        return self._off_failure(outcomes[0] if outcomes else "The adapter does not respond")

    def _ask_all_off(self, done: Callable[[Any], None]) -> None:
        def shown(outcome: object) -> None:
            self.off_is_pending = False
            done(outcome)

        self.off_is_pending = True
        self._worker.all_off(shown)
        self.permit = self._worker.permits.take()
        self._after_connecting = None

    def _report_off(self, outcome: object) -> None:
        if failure := self._off_failure(outcome):
            _log.error("%s", failure)
            self.problem.emit(failure)
        if isinstance(outcome, OffReport):
            self.notice.emit(outcome.summary)

    def _off_failure(self, outcome: object) -> str:
        """Return what to tell the user if turning off has failed, and otherwise ""."""
        if isinstance(outcome, OffReport):
            return "\n".join(outcome.lines) if outcome.failures else ""
        return f"{cut_the_power(self.document.setup.devices)}\n{outcome}"

    def collect(self) -> None:
        """Take what the worker has to tell. Results come first: the state is then at least as new."""
        outbox = self._worker.outbox
        finished = list(_drain(outbox.finished))
        before = self.live
        self.live = outbox.live
        if self.live and not self.permit.holds:
            self.permit = self.live.permit
        records = list(_drain(outbox.records))
        for record in records:
            self._take_record(record)
        self.sampled.emit(list(_drain(outbox.samples)))
        if outbox.traffic:
            self.traffic.emit(list(_drain(outbox.traffic)))
        self._report_connection_changes(before, self.live)
        for job, outcome in finished:
            if job.done:
                job.done(outcome)
        for error in _drain(outbox.errors):
            self.conclude(error)
        if finished or records or _without_time(before) != _without_time(self.live):
            self.note_what_was_left()
            self.changed.emit()

    def _take_record(self, record: FaultRecord) -> None:
        """Keep a fault's record and signal it. An active trip, or a blind one, is also shown as a problem."""
        self.records[record.number] = record
        message = f"{record.device}: {record.fault.meaning}"
        if record.active and record.fault.name == TRIP:
            self.halted.emit()
            self.problem.emit(self.live.trip if self.live and self.live.trip else message)
        elif record.active and record.fault.name == BLIND:
            self.problem.emit(message)
        self.fault.emit(record)

    def _report_connection_changes(self, before: Live | None, now: Live | None) -> None:
        if not before or not now:
            return
        if now.permit != before.permit:
            self.interrupted.emit()
        if before.lost and not now.lost:
            self.connected.emit()
            self.notice.emit("The adapter is back, and the chips have been read. Nothing was turned on")
        if now.meter_error and now.meter_error != before.meter_error:
            self.problem.emit(now.meter_error)
        if now.journal_error and not before.journal_error:
            self.problem.emit(now.journal_error)

    def _report_guess(self) -> None:
        if guess := self.document.setup.guessed:
            QTimer.singleShot(0, self, lambda: self.problem.emit(guess))

    def _configure(self) -> None:
        """Give the connected bench the file's devices and trips, after they have changed."""
        setup = self.document.setup
        simulated = self.url == SIMULATOR

        def work(bench: Bench) -> None:
            if simulated:
                populate(self._board, setup)
            bench.configure(setup)
            bench.watch()
            bench.search_the_bus()

        self._pending.clear()
        if blind := trips_that_cannot_fire(setup):
            self.problem.emit("\n".join(blind))
        if self.url:
            self.run(work, survives_off=True)


def _drain(queue: deque[T]) -> Iterator[T]:
    """Remove and yield what is in the queue now. What the worker adds meanwhile stays for the next frame."""
    for _ in range(len(queue)):
        yield queue.popleft()


def _without_time(live: Live | None) -> Live | None:
    return replace(live, time_s=0.0) if live else None
