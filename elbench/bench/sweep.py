"""Runs a sweep, and puts the setting back however it ends."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event

from ..chips.base import Device
from ..chips.sampling import Sample
from ..chips.sweeping import Point, Sweep, mean_of
from ..errors import BenchError, ElbenchError, InputError, PreemptedError
from .bench import Bench

_LOOK_SECONDS = 0.1
#: Given the step's value, gives the user's reading, or None while there is none yet. It must not block.
Ask = Callable[[str], str | None]


class _StoppedError(Exception):
    pass


def run_sweep(
    bench: Bench,
    sweep: Sweep,
    on_point: Callable[[Point], None] = lambda point: None,
    abort: Event | None = None,
    ask: Ask | None = None,
) -> None:
    """Fills in `sweep.points`, and `sweep.stopped` after a fault or an abort. Raises as `Bench.set` does."""
    _Run(bench, sweep, abort or Event(), ask).run(on_point)


class _Run:
    def __init__(self, bench: Bench, sweep: Sweep, abort: Event, ask: Ask | None) -> None:
        self._bench, self._sweep, self._abort, self._ask = bench, sweep, abort, ask
        self._name = sweep.device.name
        self._sampled = self._name in bench.sampled_devices
        self._first_record = len(bench.fault_log.records)

    def run(self, on_point: Callable[[Point], None]) -> None:
        bench, sweep = self._bench, self._sweep
        bench.watch()
        if faults := bench.states[self._name].faults:
            raise InputError(
                f"{self._name} has the fault {min(f.name for f in faults)}; deal with it before a sweep"
            )
        self._first_record, sweep.simulated = len(bench.fault_log.records), bench.adapter.simulated
        before = {name: self._held().codes[name] for name in sweep.at(0)}
        try:
            for code in sweep.codes:
                sweep.points.append(self._visit(code))
                on_point(sweep.points[-1])
        except _StoppedError as stop:
            sweep.stopped = str(stop)
        except BaseException as error:
            sweep.stopped = (
                "all off" if isinstance(error, PreemptedError) else str(error) or "it was interrupted"
            )
            with suppress(ElbenchError):  # the first error is the one to tell
                self._restore(before, may_light=not isinstance(error, ElbenchError))
            raise
        self._restore(before, may_light=True)

    def _held(self) -> Device:
        """What a write-only chip was never sent counts as dark, which is what `Bench.set` starts from."""
        bench, device = self._bench, self._sweep.device
        return device.changed(bench.states[self._name].codes or device.chip.table.power_on)

    def _visit(self, code: int) -> Point:
        bench, sweep = self._bench, self._sweep
        self._check()
        bench.set_codes(self._name, sweep.at(code))
        self._wait(sweep.dwell_s)
        samples: list[Sample] = []
        while self._sampled and len(samples) < sweep.samples:
            samples += bench.sample(self._name, more=len(samples) < sweep.samples - 1)
            self._check()
        typed = None if self._ask else ""
        while self._ask and (typed := self._ask(sweep.device.scale(sweep.setting).text(code))) is None:
            self._wait(_LOOK_SECONDS)
        return Point(code, mean_of(samples) if samples else None, typed or "")

    def _wait(self, seconds: float) -> None:
        """Faults and trips are watched meanwhile."""
        bench = self._bench
        end = bench.time_s + seconds
        while True:
            look_again = min(bench.time_s + _LOOK_SECONDS, end)
            while bench.sampled_devices and bench.time_s < look_again and bench.sample():
                self._check()
            bench.adapter.clock.sleep(look_again - bench.time_s, bench.stop)
            bench.watch()
            self._check()
            if bench.time_s >= end:
                return

    def _new_fault(self) -> str:
        new = [
            record
            for record in self._bench.fault_log.records[self._first_record :]
            if not record.fault.notice
        ]
        return f"{new[0].device}: {new[0].fault.name}: {new[0].fault.meaning}" if new else ""

    def _check(self) -> None:
        if self._bench.stop.is_set():
            raise PreemptedError("stopped for all off")
        if fault := self._new_fault():
            raise _StoppedError(fault)
        state = self._bench.states[self._name]
        if failure := state.stale or state.not_sampling:
            raise BenchError({self._name: failure})
        if self._abort.is_set():
            raise _StoppedError("it was aborted")

    def _restore(self, before: dict[str, int], *, may_light: bool) -> None:
        """All off comes first. What it or a fault has turned off stays off."""
        bench = self._bench
        if bench.stop.is_set():
            may_light = False
            bench.off()
        if may_light and not self._new_fault():
            bench.set_codes(self._name, before)
        elif not bench.set_without_lighting(self._name, before):
            self._sweep.stopped += f"; {self._sweep.setting} is not put back, as that would turn an output on"
