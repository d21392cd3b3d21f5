"""Plays a sequence against the clock, while faults and trips are watched."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from threading import Event

from ...devices.driver.sampling import Sample
from ...devices.judge import AboveTripError
from ...devices.sequence import LampSequence
from ...devices.setup import Setup
from ...errors import InputError, OverruledError
from ...light.timeline import State, Timeline
from ...meters.base import Meter
from ..bench import Bench
from ..interlock.poller import Pace
from ..interlock.trips import BLIND
from .drift import Drift
from .soak import GAP_SECONDS, Coverage, Played
from .supervisor import StoppedError, Supervisor, refuse_a_faulty_device

_PACE = Pace(watch_s=0.25, retry_s=0.05)
#: The longest sleep, and so the longest that an abort has to wait.
_IDLE_SECONDS = 0.05
#: A step that is this close counts as due, because sums of floats are not exact.
_ROUNDING_SECONDS = 1e-9


@dataclass(frozen=True)
class PlayRequest:
    """A sequence as the user asks for it: a bench file's, perhaps with another number of cycles."""

    name: str
    sequence: LampSequence

    def devices(self, setup: Setup) -> list[str]:
        """Return the devices that the sequence drives."""
        names: list[str] = []
        for step in self.sequence.steps:
            names += step.values if step.snapshot is None else setup.snapshots[step.snapshot].settings
        return list(dict.fromkeys(names))

    def judge(self, start: Setup) -> list[str]:
        """Judge the whole sequence from those settings, with no hardware, and return its warnings."""
        timeline = Timeline(start, self.name, self.sequence)
        if timeline.above_trip:
            raise AboveTripError(timeline.above_trip)
        return timeline.warnings

    def prepare(self, bench: Bench, meter: Meter | None = None) -> "Player":
        """Look at the chips, and plan the sequence from what they hold."""
        devices = self.devices(bench.setup)
        with bench.asking():
            bench.survey()
            for name in devices:
                refuse_a_faulty_device(bench, name)
                if bench.states[name].stale:
                    bench.read(name)  # raises, if it still does not answer
                if bench.states[name].codes is None:
                    raise InputError(
                        f"{name} cannot be read, so the sequence has nothing to start from. Apply it first"
                    )
        return Player(bench, Timeline(bench.held_setup, self.name, self.sequence), devices)


class Player:
    """Plays one timeline on a bench, once."""

    def __init__(self, bench: Bench, timeline: Timeline, devices: Sequence[str]) -> None:
        self.timeline = timeline
        #: What has come of it so far.
        self.result = Played()
        #: Called with each sample, whose time counts from the start of the run.
        self.on_sample: Callable[[Sample], None] = lambda sample: None
        self._bench = bench
        self._names = devices
        self._written: State = timeline.cycles[0].first
        self._drifts = {name: Drift() for name in bench.sampled_devices}
        #: When the run began, on the bench's clock.
        self._began = 0.0
        #: When the next change is to be written, in seconds into the run.
        self._due = 0.0
        #: The latest cycle that was counted as skipped.
        self._last_skipped = -1
        self._finished = False

    @property
    def position(self) -> tuple[int, float]:
        """The cycle, counted from 0, and the seconds into it."""
        return self.timeline.position(self.result.seconds)

    def run(self, abort: Event | None = None, on_progress: Callable[[], None] = lambda: None) -> Played:
        """Play to the last step, where the lamps stay. At any other end its devices are turned off."""
        bench = self._bench
        result = self.result
        if self.timeline.above_trip:
            result.stopped = str(AboveTripError(self.timeline.above_trip))
            return result
        self._on_progress = on_progress
        self._begin(abort)
        try:
            with bench.asking():
                self._play_to_the_end()
        except (StoppedError, OverruledError) as stop:
            result.stopped = str(stop)
        except BaseException as error:
            result.stopped = str(error) or "it was interrupted"
            raise
        finally:
            self._sum_up()
            if result.stopped and bench.stop.is_set():
                result.off = bench.try_off()
            elif result.stopped and self._names:
                result.off = bench.try_off(self._names)
        return result

    def _begin(self, abort: Event | None) -> None:
        """Set up the supervisor, the poller and the coverage, and note the faults that are already active."""
        bench = self._bench
        result = self.result
        self._supervisor = Supervisor(bench, self._names, abort)
        self._first_record = len(bench.fault_log.records)
        self._began = bench.time_s
        self._poller = bench.new_poller(_PACE)
        self._poller.on_free_time = self._write_or_sleep
        self._poller.on_watch = self._note_watch
        self._poller.on_dropout = self._note_dropout
        readable = [name for name, device in bench.setup.devices.items() if device.chip.readable]
        self._watches = {name: Coverage(self._began) for name in readable}
        self._conversions = {name: Coverage(self._began) for name in bench.sampled_devices}
        result.not_inspected = bench.outputs_off_for_unknown_reasons
        result.write_only = [name for name in self._names if name not in readable]
        result.earlier_faults = [each for each in bench.fault_log.open_records if each.fault.name != BLIND]

    def _play_to_the_end(self) -> None:
        bench = self._bench
        self._write_what_is_due()
        while not self._finished:
            for sample in self._poller.poll(more=True, idle_s=_IDLE_SECONDS):
                self._note_sample(sample)
        self._poller.watch()
        self._end_coverage(self._conversions)
        # What the last step has lit only shows after soft start, so the watch for faults goes on until then.
        self._poller.settle(bench.sampled_devices if bench.setup.trips.any_set else self._names)
        self._supervisor.check()

    def _note_sample(self, sample: Sample) -> None:
        bench = self._bench
        self._conversions[sample.device].seen(bench.time_s)
        self._drifts[sample.device].add(self.position[0], sample, bench.starting_state(sample.device))
        self.on_sample(replace(sample, time_s=sample.time_s - self._began))

    def _note_dropout(self, device: str, cause: str) -> None:
        if device in self._conversions:
            self._conversions[device].failed(cause)

    def _note_watch(self, failures: Mapping[str, str]) -> None:
        for name, coverage in self._watches.items():
            if name in failures:
                coverage.failed(failures[name])
            else:
                coverage.seen(self._bench.time_s)
        self._supervisor.check()

    def _write_or_sleep(self, seconds: float) -> None:
        """Write the step that is due, or sleep. Also called during a conversion, which holds no step up."""
        self._supervisor.check()
        if self._finished:
            self._poller.sleep(seconds)
            return
        self._advance_to(self._bench.time_s - self._began)
        left = self._due - self.result.seconds
        if left <= _ROUNDING_SECONDS:
            self._write_what_is_due()
        else:
            self._poller.sleep(min(seconds, left))

    def _advance_to(self, seconds: float) -> None:
        """Move the run's time on, and note a gap if the process did not run for a while."""
        result = self.result
        if seconds - result.seconds > GAP_SECONDS:
            result.gaps.append((result.seconds, seconds - result.seconds))
        result.seconds = seconds

    def _write_what_is_due(self) -> None:
        """Write what the clock says now, so a step that was missed is skipped."""
        timeline = self.timeline
        result = self.result
        self._supervisor.check()
        number, time = self.position
        cycle = timeline.cycle(number)
        state = cycle.at(time)
        if changes := timeline.changes(self._written, state):
            result.steps += 1
            result.latest_s = max(result.latest_s, result.seconds - self._due)
            self._supervisor.change(changes)
        self._count_skipped_cycles()
        self._written = state
        self._due = number * timeline.seconds + cycle.after(time)
        self._finished = time >= timeline.seconds
        self._on_progress()

    def _count_skipped_cycles(self) -> None:
        """Count the cycles that lost a step between the time that was due and now."""
        skipped = self.timeline.cycles_missing_a_step(self._due, self.result.seconds)
        first_uncounted = max(skipped.start, self._last_skipped + 1)
        self.result.skipped_cycles += len(range(first_uncounted, skipped.stop))
        if skipped:
            self._last_skipped = skipped.stop - 1

    def _end_coverage(self, coverages: dict[str, Coverage]) -> None:
        """Add what these did not see to the result, and empty them."""
        result = self.result
        now = self._bench.time_s
        for name, coverage in coverages.items():
            coverage.seen(now)
            if coverage.unwatched_s:
                result.unwatched[name] = max(result.unwatched.get(name, 0.0), coverage.unwatched_s)
            if coverage.failure:
                result.failures.setdefault(name, coverage.failure)
        coverages.clear()

    def _sum_up(self) -> None:
        """Complete the result: what was not watched, the cycles, the faults and the drift."""
        bench = self._bench
        result = self.result
        for name, coverage in self._watches.items():
            if failure := bench.trouble(name):
                coverage.failed(failure)
        self._end_coverage(self._watches)
        self._end_coverage(self._conversions)
        self._count_skipped_cycles()
        cycle = self.position[0]
        whole = self._finished and not result.stopped
        cycles_ended = cycle + 1 if whole else cycle
        if not whole and self._last_skipped == cycle:  # the cycle that was stopped is not counted anyway
            result.skipped_cycles -= 1
        result.cycles = cycles_ended - result.skipped_cycles
        new = bench.fault_log.records[self._first_record :]
        result.faults = [(cycle + 1, record) for record in new if not record.fault.notice]
        for name, drift in self._drifts.items():
            found = drift.until(cycles_ended)
            result.drift |= found
            if not found and cycles_ended > 1:
                result.no_drift.append(name)
