"""The one thread that owns the adapter. It runs the window's jobs, and samples and watches in between.

There is no Qt here: the window collects what has happened on a timer.
"""

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from threading import Event, Thread
from typing import Any

from elbench.adapters.base import Adapter, Operation, Reply
from elbench.bench.bench import Bench
from elbench.bench.fault_log import FaultLog
from elbench.bench.interlock.off_report import OffReport
from elbench.bench.interlock.permits import Halt, Permit, Permits
from elbench.bench.interlock.poller import Pace, Poller
from elbench.bench.monitor import METER, metered
from elbench.devices.driver.sample_status import Gap
from elbench.devices.driver.sampling import Sample, empty_sample, gap
from elbench.devices.setup import Setup
from elbench.errors import AdapterError, ElbenchError, InputError, PreemptedError
from elbench.meters.base import Meter
from elbench.meters.choice import MeterChoice
from elbench.readings.fault_files import FaultJournal
from elbench.registers.table import Codes

from .jobs import Job, JobQueue
from .meter_slot import MeterSlot
from .outbox import Live, Outbox, Traffic

_IDLE_SECONDS = 0.25
_RETRY_SECONDS = 1.0
_PACE = Pace(watch_s=0.25, retry_s=_RETRY_SECONDS, in_turn=True)
_METER_SECONDS = 0.02
_PUBLISH_SECONDS = 0.04
Callback = Callable[[Any], None]
Opener = Callable[[Setup], Adapter]


class Worker:
    """Runs the window's jobs on the bench in a thread of its own, and polls the chips in between."""

    def __init__(self) -> None:
        self.outbox = Outbox()
        self.jobs = JobQueue()
        #: Seconds from one sample to the next; 0 is as fast as the chip converts.
        self.sample_interval = 0.0
        #: Whether sampling and watching show in the traffic too.
        self.log_polling = False
        self.permits = Permits()
        self.meters = MeterSlot()
        self._bench: Bench | None = None
        #: The bench of the connection before this one.
        self._previous_bench: Bench | None = None
        self._poller: Poller | None = None
        self._opener: Opener | None = None
        self._fault_log = FaultLog()
        self._journal = FaultJournal(simulated=False)
        self._fault_log.listeners += [self.outbox.records.append, self._journal]
        #: The bench's time when it was last closed, and the wall clock's.
        self._closed_at: tuple[float, float] | None = None
        self._next_reopen = 0.0
        self._next_unlisted_read = 0.0
        self._polling = False
        self._running = True
        self._thread = Thread(target=self._loop, name="elbench bus", daemon=True)

    # These are for the window's thread.

    def start(self) -> None:
        self._thread.start()

    def quit(self) -> None:
        """Close the adapter, after the jobs that cannot be dropped. The lamps stay as they are."""
        self.jobs.clear(stop=self.permits.stop.set)
        self.jobs.put(Job(self._quit, survives_off=True))
        self._thread.join(5)

    def connect(self, setup: Setup, opener: Opener, done: Callback) -> None:
        """Queue a new connection. `done` gets the bench's notes on unused pins, or the error."""
        self.jobs.put(Job(partial(self._open, setup, opener), done, survives_off=True))

    def disconnect(self) -> None:
        self.jobs.put(Job(self._close, survives_off=True))

    def submit(
        self,
        work: Callable[[Bench], Any],
        done: Callback,
        *,
        survives_off: bool = False,
        permit: Permit | None = None,
    ) -> None:
        """Queue work for the bench. Work that the user asked for carries the permit of that moment."""
        self.jobs.put(Job(partial(self._request, work, permit), done, survives_off, permit))

    def call(self, work: Callable[[], Any], done: Callback) -> None:
        """Queue work that needs no connection but must not run beside one, such as listing adapters."""
        self.jobs.put(Job(work, done, survives_off=True))

    def edit(self, device: str, codes: Codes, done: Callback, permit: Permit | None = None) -> None:
        """Change settings. While the edit waits, newer codes for the device take the place of older ones."""
        permit = permit or self.permits.take()
        if self.jobs.merge(device, codes, done, permit):
            return
        newest = dict(codes)
        work = partial(self._request, lambda bench: bench.set_codes(device, newest), permit)
        self.jobs.put(Job(work, done, survives_off=False, permit=permit, device=device, codes=newest))

    def all_off(self, done: Callback) -> None:
        """Put All off at the head of the queue, stop the running job, and drop those that could light."""
        off = Job(self._off, done, survives_off=True)
        dropped = self.jobs.clear(first=off, stop=self.permits.request_off)
        self._report_dropped(dropped)

    def wait(self, seconds: float = 10.0) -> bool:
        """Block until the jobs so far are done, and return False if that takes more than `seconds`.

        This is only for the moments at which the window has to wait.
        """
        reached = Event()
        self.jobs.put(Job(reached.set, survives_off=True))
        return reached.wait(seconds)

    # The rest runs in the worker's thread.

    def meter(self, choice: MeterChoice | None) -> Meter:
        """Return the chosen meter, opened. Raises InputError."""
        return self.meters.meter(choice, self._bench.adapter if self._bench else None)

    def _loop(self) -> None:
        while self._running:
            self.step()

    def step(self) -> None:
        """Run the jobs that wait now, and then one round of polling."""
        for _ in range(len(self.jobs)):
            if job := self.jobs.take():
                self._do(job)
        if self._bench is None or self._poller is None:
            self.jobs.waiting.wait(_IDLE_SECONDS if self._running else 0)
            return
        self._polling = True
        outcome = self._attempt(partial(self._poll_or_reopen, self._bench, self._poller))
        self._polling = False
        if isinstance(outcome, Exception) and not isinstance(outcome, PreemptedError):
            self.outbox.errors.append(outcome)
            self.jobs.waiting.wait(_RETRY_SECONDS)

    def _do(self, job: Job) -> None:
        """Run a job, and put its outcome into the outbox."""
        was_polling = self._polling
        self._polling = False
        self.outbox.finished.append((job, self._attempt(job.work)))
        self._polling = was_polling

    def _attempt(self, work: Callable[[], Any]) -> Any:
        """Return the result of `work`, or the error that it raised.

        An error that is not elbench's own is a bug: the queue is then dropped, and All off runs.
        """
        try:
            return work()
        except ElbenchError as error:
            return error
        except Exception as error:
            self._report_dropped(self.jobs.clear())
            with suppress(Exception):
                self._off()
            return error
        finally:
            if not self._may_skip_publishing():
                self.publish()

    def _may_skip_publishing(self) -> bool:
        """Return whether this is a quiet round of polling, soon after the state was last published.

        The window looks only thirty times a second, so not every round has to publish.
        """
        live = self.outbox.live
        bench = self._bench
        if not (self._polling and live and bench):
            return False
        if self.outbox.records or live.lost != bench.runner.lost:
            return False
        return live.permit.holds and bench.time_s < live.time_s + _PUBLISH_SECONDS

    def publish(self) -> None:
        """Put the bench's present state into the outbox."""
        bench = self._bench
        if bench is None:
            self.outbox.live = None
            return
        stream = self.meters.stream
        self.outbox.live = Live(
            adapter=bench.adapter.description,
            simulated=bench.adapter.simulated,
            pins=bench.adapter.pins,
            lost=bench.runner.lost,
            time_s=bench.time_s,
            setup=bench.setup,
            states=bench.states,
            journal_error=self._journal.error,
            permit=self.permits.take(),
            trip=bench.trip_message,
            standing_cause=bench.standing_cause,
            unlisted_lit=bench.unlisted_lit,
            meter_unit=stream.meter.unit if stream else None,
            meter_error=stream.error if stream and stream.latest is None else "",
        )

    def _poll_or_reopen(self, bench: Bench, poller: Poller) -> None:
        """Poll for one round, or try to open an adapter again that was unplugged."""
        now = bench.time_s
        if bench.runner.lost:
            self._reopen(bench)
            return
        if now >= self._next_unlisted_read:
            self._next_unlisted_read = now + _RETRY_SECONDS
            bench.read_unlisted()
        if self.meters.poll(now) and not bench.sampled_devices:
            self.outbox.samples.append(metered(empty_sample(now, METER), self.meters.stream))
        poller.sample_interval_s = self.sample_interval
        idle_s = _METER_SECONDS if self.meters.stream else _IDLE_SECONDS
        poller.poll(more=not self.sample_interval, idle_s=idle_s)

    def _edit_or_sleep(self, bench: Bench, seconds: float) -> None:
        """Serve a waiting edit, or sleep. The bus is free during a conversion, so edits cost no samples."""
        if job := self.jobs.take(only_edits=True):
            self._do(job)
        elif self.permits.stop.is_set() or not self.jobs.waiting.is_set():
            bench.adapter.clock.sleep(seconds, self.jobs.waiting)
        else:
            bench.adapter.clock.sleep(min(seconds, 0.001))  # that job has to wait for the conversion

    def _note_dropout(self, bench: Bench, device: str, cause: str) -> None:
        self.outbox.samples.append(gap(bench.time_s, device, Gap.FAILED))

    def _reopen(self, bench: Bench) -> None:
        """Try to open an unplugged adapter again, once the retry is due and unless a job comes first."""
        if self.jobs.waiting.wait(self._next_reopen - time.monotonic()) or self._opener is None:
            return
        self._next_reopen = time.monotonic() + _RETRY_SECONDS
        bench.close()
        with suppress(AdapterError):
            bench.reconnect(self._opener(bench.setup))
        if not bench.runner.lost:
            bench.watch()
            bench.search_the_bus()

    def _open(self, setup: Setup, opener: Opener) -> list[str]:
        self._close()
        self.permits.stop.clear()
        self.permits.revoke(Halt.CONNECTION)
        adapter = opener(setup)
        self._opener = opener
        self._journal.simulated = adapter.simulated
        # The bench's time runs on from the last connection, as if it had never been closed.
        closed_bench_s, closed_wall_s = self._closed_at or (0.0, time.monotonic())
        start_s = closed_bench_s + time.monotonic() - closed_wall_s
        bench = Bench(Setup(), adapter, self._fault_log, start_s, self.permits)
        self._bench = bench
        bench.lookout.listeners.on_sample = self._on_sample
        bench.lookout.listeners.on_lamps_changed = self.publish
        bench.runner.on_batch = partial(self._on_batch, bench)
        self._poller = bench.new_poller(_PACE)
        self._poller.on_free_time = partial(self._edit_or_sleep, bench)
        self._poller.on_dropout = partial(self._note_dropout, bench)
        with suppress(PreemptedError):
            bench.configure(setup)
            if self._previous_bench:
                bench.take_over_from(self._previous_bench)
            bench.watch()
            bench.search_the_bus()
        return bench.unused_pins

    def _close(self) -> None:
        bench = self._bench
        self._bench = None
        self.meters.close()
        if bench:
            self._previous_bench = bench
            self._closed_at = (bench.time_s, time.monotonic())
            self.outbox.samples.extend(
                gap(bench.time_s, name, Gap.DISCONNECTED) for name in bench.sampled_devices
            )
            bench.close()
            bench.end_faults()

    def _quit(self) -> None:
        self._running = False
        self._close()
        self._journal.close()

    def _off(self) -> OffReport:
        if self._bench is None:
            self.permits.begin_off()
        return self._connected().try_off()

    def _request(self, work: Callable[[Bench], Any], permit: Permit | None) -> Any:
        bench = self._connected()
        with bench.asking(permit):
            return work(bench)

    def _connected(self) -> Bench:
        if self._bench is None:
            raise InputError("no adapter is connected")
        return self._bench

    def _report_dropped(self, jobs: list[Job]) -> None:
        self.outbox.finished.extend((job, PreemptedError("stopped by All off")) for job in jobs)

    def _on_sample(self, sample: Sample) -> None:
        # A long job has the meter to itself, and the stream's last reading is no longer true.
        self.outbox.samples.append(metered(sample, self.meters.stream if self._polling else None))
        if not self._polling:  # a long job, such as a sweep, is taking its own samples
            self.publish()

    def _on_batch(self, bench: Bench, operations: Sequence[Operation], replies: Sequence[Reply]) -> None:
        if self.log_polling or not self._polling:
            self.outbox.traffic.append(Traffic(bench.time_s, operations, replies))
