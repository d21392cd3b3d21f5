"""How a command has a bench: what it says meanwhile, how it lights lamps, and how it ends."""

import os
import signal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from threading import Event

import typer

from ...adapters.urls import SIMULATOR
from ...api import connect
from ...bench.bench import Bench
from ...bench.interlock.lookout import Listeners
from ...bench.interlock.permits import Halt
from ...bench.interlock.trips import TRIP, unmeasured_strings
from ...bench.interlock.write_report import WriteReport
from ...bench.signals import on_signal, on_termination
from ...devices.checks import trips_that_cannot_fire
from ...devices.driver.sampling import Sample
from ...devices.fault_record import FaultRecord
from ...devices.setup import Setup
from ...errors import HaltedError, TripError
from ...readings.fault_files import FaultJournal
from ...readings.recording import RowWriter
from .invocation import invocation
from .notes import notes_on
from .options import Speed
from .status import Status, say, saying_in_the_background


def describe(record: FaultRecord) -> str:
    """Return a fault with its cause and remedy, on three lines."""
    fault = record.fault
    return (
        f"{record.device}: {fault.name}: {fault.meaning}.\n  Cause: {fault.cause}.\n  Remedy: {fault.remedy}."
    )


class BenchCommand:
    """Connects a command to its bench, tells of faults meanwhile, and ends it at a signal or a trip.

    A signal only sets a flag: an exception could cut a batch in two.
    """

    def __init__(self, setup: Setup, adapter: str | None, speed: Speed, force: bool) -> None:
        #: Set when the command is to end.
        self.abort = Event()
        #: The number of the first signal that came, or 0.
        self.signal = 0
        self._setup = setup
        self._connect = partial(connect, setup, adapter, speed_hz=speed.hz, force=force)
        self.simulated = adapter == SIMULATOR
        self._writer: RowWriter | None = None
        self._suspend = False
        self._warned: set[str] = set()

    def open_rows(self, path: Path | None, header: Sequence[str]) -> RowWriter:
        """Open the CSV output, or stdout. Call it before `connected`: a bad path then lights nothing."""
        if path:
            self._writer = RowWriter.create(path, header, _note)
        else:
            self._writer = RowWriter.to_stream(sys.stdout, header)
        return self._writer

    @contextmanager
    def connected(
        self, *, print_faults: bool = True, leaves_lamps: bool = False, exits_on_trip: bool = True
    ) -> Iterator[Bench]:
        """Connect, and make the block one request that dates from the start of the command.

        Ends the command with status 1 if a trip fired. `leaves_lamps` says at the end what is still on.
        """
        with ExitStack() as stack:
            stack.enter_context(on_termination(self._signalled))
            stack.enter_context(on_signal("SIGTSTP", lambda _: setattr(self, "_suspend", True)))
            stack.enter_context(saying_in_the_background(self.abort.is_set))
            if self._writer:
                stack.enter_context(self._writer.closing(self.abort.is_set))
            bench = stack.enter_context(self._connect())
            journal = FaultJournal(simulated=bench.adapter.simulated)
            bench.fault_log.listeners += [
                lambda record: self._tell_of_a_fault(bench, record, print_faults),
                journal,
            ]
            bench.lookout.listeners = Listeners(
                on_sample=partial(self._warn_of_unmeasured_strings, bench),
                on_idle=self._suspend_if_asked,
                is_ending=self.abort.is_set,
            )
            stack.enter_context(bench.asking(since_ns=invocation.started_ns))
            for note in notes_on(bench):
                _note(note)
            try:
                yield bench
            except TripError:
                if not bench.tripped:
                    raise
            finally:
                invocation.has_written = invocation.has_written or bench.has_written
                journal.close()
                if journal.error:
                    say(f"warning: {journal.error}")
                if leaves_lamps and not bench.adapter.simulated:
                    _say_what_is_lit(bench)
        if bench.tripped and exits_on_trip:
            raise typer.Exit(Status.FOUND)

    def warn(self, warnings: Iterable[str]) -> None:
        """Say each warning once."""
        for warning in warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                say(f"warning: {warning}")

    def apply(self, bench: Bench, names: Sequence[str] = (), *, watching: bool = False) -> WriteReport:
        """Apply the file. After a signal, nothing is left half lit."""
        self.end_if_signalled()
        try:
            return bench.program(names, caller_watches=watching)
        finally:
            self.undo_if_signalled(bench, names)

    def undo_if_signalled(self, bench: Bench, names: Sequence[str]) -> None:
        """After a signal, turn these devices off and end the command."""
        if self.signal:
            report = bench.try_off(names or list(bench.setup.devices))
            say("\n".join([*report.lines, "Interrupted while applying"]))
        self.end_if_signalled()

    def settled_faults(self, bench: Bench, names: Sequence[str]) -> list[str]:
        """Wait out soft start, which hides an open string, and return the devices that report a fault."""
        if not names:
            return []
        halt_before = bench.halt
        bench.adapter.clock.sleep(bench.settling_s(*names), self.abort)
        self.undo_if_signalled(bench, names)
        if self._setup.trips.on_fault:
            bench.watch()
        else:
            bench.read(*names)
        self.undo_if_signalled(bench, names)
        if bench.halt is Halt.OFF_ELSEWHERE and halt_before is not Halt.OFF_ELSEWHERE:
            raise HaltedError(f"The settings were written, but {bench.halt}")
        return [name for name in names if bench.states[name].faults]

    def apply_for_measuring(self, bench: Bench, asked: bool, *, settle: bool = True) -> None:
        """Apply the file if asked to, or on the simulator, which is blank. Every chip must answer first."""
        self.warn(trips_that_cannot_fire(self._setup))
        if not (asked or (settle and bench.adapter.simulated)):
            return
        bench.plans()
        self.warn(self.apply(bench, watching=True).warnings)
        if settle:
            bench.poller.settle(bench.sampled_devices)

    def end_if_signalled(self) -> None:
        if self.signal:
            raise typer.Exit(128 + self.signal)

    def _signalled(self, number: int) -> None:
        self.signal = self.signal or number
        self.abort.set()

    def _suspend_if_asked(self) -> None:
        """Carry out a Ctrl-Z. It has waited until here, where the process does not hold the bus."""
        if self._suspend and sys.platform != "win32":
            self._suspend = False
            say("Suspended: the lamps stay as they are, and no trip is watched until this resumes")
            os.kill(os.getpid(), signal.SIGSTOP)

    def _warn_of_unmeasured_strings(self, bench: Bench, sample: Sample) -> None:
        if self._setup.trips.current_a is None or not sample.status.low_dim:
            return
        held = bench.starting_state(sample.device)
        dark = [lamp.channel for lamp in held.chip.lamps(held) if lamp.light == 0]
        self.warn(unmeasured_strings(sample, self._setup.trips, dark))

    def _tell_of_a_fault(self, bench: Bench, record: FaultRecord, print_faults: bool) -> None:
        report = bench.trip_report
        if record.active and record.fault.name == TRIP and report:
            say(report.after(f"{record.device}: {TRIP}: {record.fault.meaning}"))
        elif record.active and print_faults:
            say(describe(record))


def _note(text: str) -> None:
    say(f"note: {text}")


def _say_what_is_lit(bench: Bench) -> None:
    if lit := "; ".join(f"{name} ({what})" for name, what in bench.lit.items()):
        say(f"Left on, or may be: {lit}. To turn them off: elbench off FILE")
