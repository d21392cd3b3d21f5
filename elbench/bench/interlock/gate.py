"""Takes every request through the stages: ask, read, judge, write, confirm, report."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NoReturn

from ...devices.changes import Change, Edit, Target
from ...devices.judge import judge, refuse_under_a_standing_cause
from ...errors import BenchError, HaltedError, TripError
from .all_off import AllOff
from .bus import Bus
from .lookout import Lookout
from .permits import NO_PERMIT, Halt, Permit
from .poller import WAITING, Poller
from .trip_guard import TripGuard, TripState
from .write_report import WriteReport


@dataclass(frozen=True)
class Request:
    """The settings that one call wants written, by device, and how to confirm them."""

    targets: Mapping[str, Target]
    #: The caller goes on watching, as a run and the window do, so soft start is not waited out.
    caller_watches: bool = False
    #: It puts back what a run changed, so a blind trip does not hold it up.
    restores: bool = False


class Gate:
    """Takes each request through the six stages. It is the only way to write settings to a chip.

    The stages are: take a permit, read the chips, judge the request, write it, let the trips see the result,
    and report. No stage calls an earlier one.
    """

    def __init__(self, bus: Bus, all_off: AllOff, trip_guard: TripGuard, lookout: Lookout) -> None:
        self._bus = bus
        self._all_off = all_off
        self._trip_guard = trip_guard
        self._lookout = lookout
        self._poller = Poller(bus, lookout, WAITING)
        #: The permit of the current `asking` block. None outside one.
        self._permit: Permit | None = None
        #: The gate took the permit itself, and the chips have not been looked at since.
        self._first_look_due = False
        #: Whether any request has got as far as the write stage.
        self.has_written = False

    # Stage 1: ask

    @contextmanager
    def asking(self, permit: Permit | None = None) -> Iterator[None]:
        """Put the block's requests under `permit`, or under one taken now. An outer block's permit wins."""
        if self._permit is not None:
            yield
            return
        self._bus.heed_other_processes()
        self._permit = permit or self._bus.permits.take()
        self._first_look_due = permit is None
        try:
            yield
        finally:
            self._permit = None

    @property
    def permit(self) -> Permit:
        """The permit of the current `asking` block. Outside a block, one that never holds."""
        self._bus.heed_other_processes()
        return self._permit or NO_PERMIT

    def first_look_taken(self) -> None:
        """Excuse the faults that the first look after asking has found: they are older than the request."""
        if self._permit and self._first_look_due:
            self._permit = self._bus.permits.excusing_faults(self._permit)
        self._first_look_due = False

    def submit(self, request: Request) -> WriteReport:
        """Read, judge, write and confirm the request, and return its report.

        After a trip, the devices that may trip again are written first, and the rest in a second round.

        Raises InputError if the request is refused, and nothing was written then. Raises TripError if a trip
        refuses it or fires, and BenchError if a device fails.
        """
        written: dict[str, Change] = {}
        failures: dict[str, str] = {}
        with self.asking():
            self._all_off.resend(at_once=True)
            while request.targets:
                self._measure_what_no_register_shows()
                with self._bus.runner.keeping_the_turn():
                    unread = self._read(request)
                    changes = self._judge(request, unread, written)
                    this_round = self._suspects_first(changes)
                    failures |= {name: why for name, why in unread.items() if name in request.targets}
                    failures |= self._write(this_round)
                written |= {name: change for name, change in this_round.items() if name not in failures}
                later = {name: request.targets[name] for name in changes if name not in this_round}
                self._confirm(written, wait=bool(later) or not request.caller_watches)
                request = replace(request, targets=later)
        self._lookout.listeners.on_idle()
        return self._report(written, failures)

    # Stage 2: read

    def _measure_what_no_register_shows(self) -> None:
        """Sample again where FSEN keeps a trip's cause standing, or a trip's ADC has stopped converting."""
        if self._trip_guard.state is TripState.TRIPPED:
            self._lookout.sample(name for name, link in self._bus.links.items() if link.forced_on)
        if hung := self._trip_guard.hung_adcs:
            self._lookout.sample(hung)

    def _read(self, request: Request) -> dict[str, str]:
        """Read the request's devices and those that a trip watches. Return why any failed, by device."""
        links = {
            name: self._bus.links[name] for name in (*request.targets, *self._trip_guard.watched_devices)
        }
        if self._bus.trips.on_fault:
            with self._raising_a_trip():
                _, unread = self._lookout.run({name: link.watch() for name, link in links.items()})
        else:
            edited = [name for name, target in request.targets.items() if isinstance(target, Edit)]
            reads = {name: link.read(before_an_edit=name in edited) for name, link in links.items()}
            _, unread = self._lookout.read(reads)
        if any(link.watcher.has_unread_fault for link in links.values()):
            self._bus.permits.revoke(Halt.FAULT)
        self.first_look_taken()
        return unread

    # Stage 3: judge

    def _judge(
        self, request: Request, unread: Mapping[str, str], written: Collection[str]
    ) -> dict[str, Change]:
        """Return the changes for the devices that were read. Raise unless all of them may be written.

        `unread` has the causes of the failed reads. `written` are the devices that the request has served
        already.
        """
        watched = self._trip_guard.watched_devices
        if any(name in unread and isinstance(target, Edit) for name, target in request.targets.items()):
            self._fail(request, unread, "nothing was written, because another device could not be read")
        targets = {name: target for name, target in request.targets.items() if name not in unread}
        found = {name: self._bus.links[name].found for name in (*targets, *watched) if name not in unread}
        halt = self.permit.revoked_by
        try:
            changes = judge(targets, found, self._bus.trips, str(halt or ""))
        except HaltedError:
            if written:
                raise HaltedError(f"Only {', '.join(written)} was written, because {halt}") from None
            raise
        blind = [name for name in watched if name in unread or name in self._trip_guard.hung_adcs]
        if blind and not request.restores and any(change.may_brighten for change in changes.values()):
            self._fail(request, unread, f"nothing was written, because a trip cannot see {blind[0]}")
        refuse_under_a_standing_cause(changes, self._trip_guard.standing_cause)
        return changes

    def _fail(self, request: Request, unread: Mapping[str, str], why: str) -> NoReturn:
        """Revoke the permits, and raise BenchError with each failed read, and `why` for the other targets."""
        self._bus.permits.revoke(Halt.FAILED_WRITE)
        not_written = {name: why for name in request.targets if name not in unread}
        raise BenchError({**unread, **not_written})

    def _suspects_first(self, changes: dict[str, Change]) -> dict[str, Change]:
        """Return the changes that turn on a chip that may trip again, or all changes if there is none.

        Those go first, so that no other lamp has been lit if they do trip.
        """
        suspects = self._trip_guard.suspects
        return {name: each for name, each in changes.items() if name in suspects and each.turns_on} or changes

    # Stage 4: write

    def _write(self, changes: Mapping[str, Change]) -> dict[str, str]:
        """Run the changes' plans, and return why any failed, by device."""
        if turning_on := [name for name, change in changes.items() if change.turns_on]:
            self._trip_guard.turning_on(turning_on)
        self.has_written = self.has_written or bool(changes)
        permit = self.permit
        links = self._bus.links
        with (
            self._showing_as_unknown([name for name in turning_on if changes[name].whole]),
            self._raising_a_trip(),
        ):
            writes = {name: links[name].write(change, permit) for name, change in changes.items()}
            _, failures = self._lookout.run(writes)
        return failures

    @contextmanager
    def _showing_as_unknown(self, names: Collection[str]) -> Iterator[None]:
        """Keep a display from saying "off" of these devices while the block lights them."""
        self._mark_as_being_lit(names, True)
        try:
            yield
        finally:
            self._mark_as_being_lit(names, False)

    def _mark_as_being_lit(self, names: Collection[str], being_lit: bool) -> None:
        for name in names:
            self._bus.links[name].being_lit = being_lit
        if names:
            self._lookout.listeners.on_lamps_changed()

    # Stage 5: confirm

    def _confirm(self, written: Mapping[str, Change], *, wait: bool) -> None:
        """Let the trips see what got brighter. The write has been read back already.

        With `wait`, poll until soft start is over. Otherwise only look once for faults.
        """
        if not self._bus.trips.any_set:
            return
        with self._raising_a_trip():
            if wait and (brighter := [name for name, change in written.items() if change.may_brighten]):
                self._poller.settle(brighter)
            elif self._bus.trips.on_fault and any(change.turns_on for change in written.values()):
                self._lookout.watch()

    @contextmanager
    def _raising_a_trip(self) -> Iterator[None]:
        """Raise TripError after the block if a trip has fired during it."""
        before = self._trip_guard.record
        yield
        if self._trip_guard.record not in (None, before):
            raise TripError(self._trip_guard.message)

    # Stage 6: report

    def _report(self, written: Mapping[str, Change], failures: Mapping[str, str]) -> WriteReport:
        """Return the request's report. If a device failed, revoke the permits and raise BenchError."""
        if failures:
            self._bus.permits.revoke(Halt.FAILED_WRITE)  # a chip that was half changed has been turned off
            raise BenchError({name: failures[name] for name in self._bus.links if name in failures})
        return WriteReport(
            [change.wanted for change in written.values()],
            [name for name, change in written.items() if change.trimmed],
            {record.device: record.fault.meaning for record in self._trip_guard.blind_records},
        )
