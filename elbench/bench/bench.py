"""A connected bench: the object that scripts, commands and the window drive.

One thread owns it. Other threads may only use its permits.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from threading import Event
from typing import Self, TypeVar

from ..adapters.base import Adapter, SetPin
from ..devices.changes import Edit, Whole
from ..devices.checks import check_setup
from ..devices.driver.chip import Chip, Device, PinUse
from ..devices.driver.sampling import Sample
from ..devices.driver.steps import Conversation, Plan
from ..devices.fault_record import FaultRecord
from ..devices.judge import as_edit, as_held, judge
from ..devices.setup import Setup
from ..errors import BenchError, InputError, TripError
from ..meters.stream import MeterStream
from ..registers.table import Codes
from .device_state import DeviceState
from .fault_log import FaultLog
from .interlock.all_off import AllOff
from .interlock.bus import Bus, Outcome
from .interlock.gate import Gate, Request
from .interlock.lookout import Lookout
from .interlock.off_report import NotOffError, OffReport
from .interlock.permits import Halt, Permit, Permits
from .interlock.poller import WAITING, Pace, Poller
from .interlock.trip_guard import TripGuard, TripState
from .interlock.trips import BLIND, TRIP
from .interlock.write_report import WriteReport
from .link import Link
from .monitor import Monitor
from .runner import Pause, Runner

T = TypeVar("T")


class Bench:
    """Reads, writes, watches and turns off the devices of one setup, through one adapter.

    Methods that reach the chips serve every device that they can, and then raise BenchError for the rest.
    """

    def __init__(
        self,
        setup: Setup,
        adapter: Adapter,
        fault_log: FaultLog | None = None,
        time_s: float = 0.0,
        permits: Permits | None = None,
        reopen: Callable[[Setup], Adapter] | None = None,
    ) -> None:
        """Connect the setup's devices to an open adapter. No register is written.

        `fault_log`, `time_s` and `permits` carry on from an earlier connection. `reopen` opens the adapter
        again for `reconnect`.
        """
        self.fault_log = fault_log or FaultLog()
        self._setup = Setup()
        self._reopen = reopen
        self._epoch = adapter.clock.now() - time_s
        self._links: dict[str, Link] = {}
        self._bus = Bus(
            Runner(adapter), self._links, self.fault_log, permits or Permits(), lambda: self.time_s
        )
        self._all_off = AllOff(self._bus)
        self._trip_guard = TripGuard(self._bus, self._all_off)
        self.lookout = Lookout(self._bus, self._all_off, self._trip_guard)
        self._gate = Gate(self._bus, self._all_off, self._trip_guard, self.lookout)
        #: The poller for a caller that has to wait, so that the trips still act meanwhile.
        self.poller = self.new_poller(WAITING)
        self.configure(setup)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def setup(self) -> Setup:
        """The devices and settings that `apply` writes. Assigning another setup writes nothing by itself."""
        return self._setup

    @setup.setter
    def setup(self, setup: Setup) -> None:
        self.runner.require_open()
        self.configure(setup)

    @property
    def runner(self) -> Runner:
        return self._bus.runner

    @property
    def adapter(self) -> Adapter:
        return self.runner.adapter

    @property
    def stop(self) -> Event:
        """The event that drops the operation in hand before its next batch.

        Any thread may set it. `off` clears it.
        """
        return self._bus.permits.stop

    @property
    def time_s(self) -> float:
        """The bench's time in seconds, which samples and fault records carry."""
        return self.adapter.clock.now() - self._epoch

    @property
    def tripped(self) -> FaultRecord | None:
        """The record of the latched trip, or None. It lasts until an output is turned on again."""
        return self._trip_guard.record

    @property
    def trip_report(self) -> OffReport | None:
        """The report of the latched trip's All off, or None."""
        return self._trip_guard.report

    @property
    def trip_message(self) -> str:
        """The latched trip's cause and what its All off achieved. Empty if no trip is latched."""
        return self._trip_guard.message

    @property
    def standing_cause(self) -> str:
        """What keeps the latched trip from ending, and every output from turning on. Empty if nothing."""
        return self._trip_guard.standing_cause

    @property
    def trips_are_blind(self) -> bool:
        """Whether a trip is set and cannot see one of its chips. False while a trip is latched."""
        return self._trip_guard.state is TripState.BLIND

    @property
    def has_written(self) -> bool:
        """Whether a request has written settings to a chip."""
        return self._gate.has_written

    @property
    def states(self) -> dict[str, DeviceState]:
        """The last known state of each device, by name. No chip is read for it."""
        return {name: link.state for name, link in self._links.items()}

    @property
    def unlisted_lit(self) -> dict[str, str]:
        """A text for each chip that is not on the bench and is lit, or may be, saying what is on."""
        return _lit_texts(self._all_off.unlisted.links)

    @property
    def unlisted_chips(self) -> list[Chip]:
        """The chips that were found on the bus and are not on the bench."""
        return [link.device.chip for link in self._all_off.unlisted.links.values()]

    @property
    def lit(self) -> dict[str, str]:
        """A text for each device that is lit, or may be, saying what is on."""
        return _lit_texts(self._links)

    @property
    def unused_pins(self) -> list[str]:
        """A message for each optional pin that this adapter does not have."""
        messages = []
        for name, link in self._links.items():
            if link.unavailable:
                continue
            messages += [
                f"{name}: {role.upper()} is not used, because {self.adapter.description} has no pin {pin}"
                for role, pin in link.missing_pins.items()
            ]
        return messages

    @property
    def outputs_off_for_unknown_reasons(self) -> list[str]:
        """The outputs that the file has on and a chip has off, perhaps for a fault that is still unread."""
        found = []
        for name, link in self._links.items():
            if link.held and link.watcher.may_hide_an_earlier_fault:
                found += [f"{name} {each}" for each in sorted(link.device.outputs_on - link.held.outputs_on)]
        return found

    def close(self) -> None:
        """Close the adapter. The lamps stay as they are, but an off that failed is tried once more."""
        try:
            if not self.runner.closed:
                self._all_off.resend(at_once=True)
        finally:
            self.runner.close()

    def configure(self, setup: Setup) -> None:
        """Switch to another setup, and keep what is known of the chips that stay.

        No register is written.
        """
        old = {link.device.identity: link for link in self._links.values()}
        driven_before = self._pins(PinUse.RESET, PinUse.SERIAL, PinUse.SETTING)
        held_before = self._pins(PinUse.RESET, PinUse.SERIAL)
        for name in self._links.keys() - setup.devices.keys():
            self.fault_log.update(self.time_s, name, set(), {})
        self._setup = setup
        self._bus.trips = setup.trips
        self._links.clear()
        self._all_off.unlisted.forget([device.address for device in setup.devices.values()])
        for name, device in setup.devices.items():
            link = old.pop(device.identity, None) or Link(device, self.adapter)
            link.attach(device, self.adapter)
            self._links[name] = link
        # A pin that was an output must not go on driving against the chip that now sits on it.
        if inputs := self._pins(PinUse.INPUT) & driven_before:
            self.lookout.maintain({"": _release_pins(sorted(inputs))})
        if self._pins(PinUse.RESET, PinUse.SERIAL) - held_before:
            self._wake()

    def reconnect(self, adapter: Adapter | None = None) -> None:
        """Open the adapter again, after a replug or `close`.

        Nothing is turned on, and an off that failed is sent again.
        """
        if adapter is None:
            if self._reopen is None:
                raise InputError("this bench was not made by connect, so it cannot open its adapter again")
            self.close()
            adapter = self._reopen(self.setup)
        listener = self.runner.on_batch
        self._bus.runner = Runner(adapter)
        self.runner.on_batch = listener
        for name, link in self._links.items():
            link.attach(self.setup.devices[name], adapter)
            if not link.device.chip.readable:
                link.codes = None  # its pins floated meanwhile
                link.stale = ""
        self._bus.permits.revoke(Halt.CONNECTION)
        self._wake()
        self._all_off.resend(at_once=True)

    def take_over_from(self, earlier: "Bench") -> None:
        """Keep what an earlier connection to this adapter saw: chips that were reset or half written."""
        if earlier.adapter.identity != self.adapter.identity:
            return
        known = {link.device.identity: link for link in earlier._links.values()}
        for link in self._links.values():
            if link.device.identity in known:
                link.take_over_from(known[link.device.identity])

    def read(self, *devices: str) -> Setup:
        """Read the named devices, or all, and return the setup with the settings that the chips hold.

        A chip that cannot be read keeps the setup's settings.
        """
        links = [(name, link) for name, link in self._select(devices) if link.device.chip.readable]
        _results_or_raise(self.lookout.read({name: link.read(faults=True) for name, link in links}))
        return self.held_setup

    @property
    def held_setup(self) -> Setup:
        """The setup with the settings that the chips held when last read. No chip is read for it."""
        held = {
            name: as_held(self.setup.devices[name], link.codes or {}) for name, link in self._links.items()
        }
        return replace(self.setup, devices=held)

    def count_as_asked(self, device: str, codes: Codes) -> None:
        """Have a recovery restore these codes, which a run could not put back, unless they light more."""
        link = self._links[device]
        asked = link.device.changed(link.asked or {})
        if asked.changed(codes).switched_on <= asked.switched_on:
            link.asked = asked.changed(codes).codes

    def starting_state(self, device: str) -> Device:
        """Return the device with the settings that an edit starts from.

        A write-only chip that was never sent any counts as dark.
        """
        return self._links[device].found.before

    @contextmanager
    def asking(self, permit: Permit | None = None, *, since_ns: int | None = None) -> Iterator[None]:
        """Make the block one request of the user's: after a halt, nothing in it turns an output on.

        `permit` is the one that was taken when the user asked. Without it, the user asks now, or did at the
        wall time `since_ns`.
        """
        with self._gate.asking(permit):
            self._bus.heed_other_processes(since_ns)
            yield

    @property
    def halt(self) -> Halt | None:
        """The halt that has revoked the permit of the current `asking` block, or None."""
        return self._gate.permit.revoked_by

    def survey(self) -> None:
        """Look at every chip at the start of a run. Only a fault that is found after this is a new one."""
        self.watch()
        self._gate.first_look_taken()

    def apply(self, *devices: str) -> WriteReport:
        """Write the setup's settings to the named devices, or to all, and verify them."""
        return self.program(devices, caller_watches=False)

    def program(self, devices: Sequence[str], *, caller_watches: bool) -> WriteReport:
        """Write the setup's settings to these devices, or to all if none is named, and verify them.

        With `caller_watches`, the caller goes on watching the bench, so soft start is not waited out.
        """
        links = self._select(devices)
        check_setup(replace(self.setup, devices={name: self.setup.devices[name] for name, _ in links}))
        return self._gate.submit(Request({name: Whole(link.device) for name, link in links}, caller_watches))

    def recall(self, snapshot: str) -> WriteReport:
        """Make a snapshot's settings the setup's, and apply them to its devices."""
        before = self.setup
        self.setup = before.at(snapshot)
        names = list(before.snapshots[snapshot].settings)
        try:
            return self.apply(*names) if names else self._gate.submit(Request({}))
        except (InputError, TripError):
            self.setup = before
            raise

    def plans(self, *devices: str) -> dict[str, Plan]:
        """Return the steps that `apply` would take, by device. The chips are only read."""
        self.read(*devices)
        links = dict(self._select(devices))
        # Reading an unavailable device raises the reason. `read` has left out the write-only ones.
        _results_or_raise(
            self.lookout.read({name: link.read() for name, link in links.items() if link.unavailable})
        )
        return {name: link.device.chip.plan(link.device, link.codes) for name, link in links.items()}

    def set(self, device: str, /, **settings: object) -> WriteReport:
        """Change some settings, given as in a file, and leave the others as the chip holds them."""
        return self.set_together({device: settings})

    def set_together(self, settings: Mapping[str, Mapping[str, object]]) -> WriteReport:
        """Change some settings of several devices in one request, given by device as in a file.

        If one setting is refused, nothing is written to any device.
        """
        return self._gate.submit(Request({name: Edit(settings[name]) for name, _ in self._select(settings)}))

    def change(self, codes: Mapping[str, Codes], *, restores: bool = False) -> WriteReport:
        """Change some settings of several devices in one request, given by device as register codes.

        Soft start is not waited out, so the caller has to go on watching the bench. `restores` marks a change
        that puts back what a run changed, which a blind trip does not hold up.
        """
        targets = {name: as_edit(codes[name]) for name, _ in self._select(codes)}
        return self._gate.submit(Request(targets, caller_watches=True, restores=restores))

    def set_codes(self, device: str, codes: Codes) -> bool:
        """Change some settings of one device, given as codes, and return whether all were set.

        After a halt, what would turn an output on is left out. The caller has to go on watching the bench.
        """
        return not self.change({device: codes}).left_off

    def send(self, device: Device) -> WriteReport:
        """Write whole settings that are not the setup's, for a trial. The usual rules apply."""
        ((name, link),) = self._select([device.name])
        return self._gate.submit(Request({name: Whole(replace(device, pins=link.device.pins))}))

    def recover(self, record: FaultRecord) -> None:
        """Run the fault's recovery procedure, and restore the settings that were last asked of the chip.

        For a trip it lights nothing, and only ends the trip if the cause is gone.
        """
        ((name, link),) = self._select([record.device])
        if record.fault.name in (TRIP, BLIND):
            self.watch()
            if record.fault.name == TRIP and not self._trip_guard.standing_cause:
                self._trip_guard.arm_again()
                self.fault_log.announce()
            return
        link.require_a_way_to_recover(record.fault)
        with self.asking():
            if link.asked is None:
                self.read(name)
            asked = link.device.changed(link.asked or {})
            targets = {name: Whole(asked.changed(link.watcher.kept_off(record.fault.channel)))}
            # The procedure darkens the chip, so whatever can refuse the settings has to come first.
            judge(targets, {name: link.found}, self.setup.trips)
            _results_or_raise(self.lookout.maintain({name: link.prepare_recovery(record.fault)}))
            self._gate.submit(Request(targets))
            if self._gate.permit.holds:
                link.asked = asked.codes  # the strings that were kept off can be recovered in their turn
        self.watch(name)

    def off(self, *devices: str) -> OffReport:
        """Turn the named devices off, or everything.

        Raises BenchError, which names each device that could not be confirmed off.
        """
        report = self.try_off(devices)
        if report.failures:
            raise NotOffError(report)
        return report

    def try_off(self, devices: Sequence[str] = ()) -> OffReport:
        """Turn the named devices off, or everything, and report the failures instead of raising them."""
        return self._all_off.run([self.setup.device(name).name for name in devices])

    def watch(self, *devices: str) -> None:
        """Look once for faults, resets and input levels, on the named devices or on all.

        The look is harmless to the chips. A failure is not raised, and shows in `states`.
        """
        self.lookout.watch([name for name, _ in self._select(devices)])

    def search_the_bus(self) -> None:
        """Find the chips that are not on the bench, for `unlisted_lit`."""
        self._all_off.search_the_bus()

    def read_unlisted(self) -> None:
        """Read again the chips that are not on the bench, to bring `unlisted_lit` up to date."""
        self.lookout.read({name: link.read() for name, link in self._all_off.unlisted.links.items()})

    def end_faults(self) -> None:
        """End every fault record and the trip, because the bench is no longer watched."""
        for name in self._links:
            self.fault_log.update(self.time_s, name, set(), {})
        self._trip_guard.release()
        self.fault_log.announce()

    def faults(self) -> list[FaultRecord]:
        """Inspect every chip, and return the active faults and the events that this call has found."""
        first = len(self.fault_log.records)
        readable = [(name, link) for name, link in self._links.items() if link.device.chip.readable]
        _results_or_raise(self.lookout.maintain({name: link.watch(inspect=True) for name, link in readable}))
        return [record for record in self.fault_log.records if record.active or record.number >= first]

    @property
    def sampled_devices(self) -> list[str]:
        """The names of the devices that have an ADC."""
        return self.lookout.sampled_devices

    def settling_s(self, *devices: str) -> float:
        """Return the seconds that the soft start of these devices, or of any, may still take."""
        return max((link.settling_s for _, link in self._select(devices)), default=0.0)

    def trouble(self, device: str) -> str:
        """Return why the device's last read or conversion failed, or "" if neither did."""
        link = self._links[device]
        return link.unavailable or link.stale or link.not_sampling

    def sample(self, *devices: str, more: bool = False, pause: Pause | None = None) -> list[Sample]:
        """Return one new conversion from each device that has an ADC, or from those named.

        `more` says that another call follows, whose conversion can then run while the caller works.
        """
        links = self._select(devices)
        if lacking := [name for name, link in links if devices and not link.sampler]:
            raise InputError(f"{lacking[0]} has no ADC, so there is nothing to sample")
        samples = self.lookout.sample([name for name, link in links if link.sampler], more=more, pause=pause)
        if failures := {name: link.not_sampling for name, link in links if link.not_sampling}:
            raise BenchError(failures)
        return samples

    def monitor(self, samples: int | None = None, seconds: float | None = None) -> Iterator[Sample]:
        """Sample the chips as they are, `samples` times each or for `seconds`, with time counted from now."""
        return iter(self.new_monitor(samples, seconds))

    def new_monitor(
        self, samples: int | None, seconds: float | None, meter: MeterStream | None = None
    ) -> Monitor:
        """Return a monitor for that many samples or seconds, whose callbacks can be set before it runs."""
        return Monitor(self._bus, self.lookout, samples, seconds, meter)

    def new_poller(self, pace: Pace) -> Poller:
        """Return a poller that watches this bench at the given pace."""
        return Poller(self._bus, self.lookout, pace)

    def _wake(self) -> None:
        """Put each chip's reset and serial pins at their idle levels."""
        self.lookout.maintain({name: link.wake() for name, link in self._links.items()})

    def _pins(self, *uses: PinUse) -> frozenset[str]:
        """Return the adapter pins that any device has for one of these uses."""
        return frozenset(pin for link in self._links.values() for pin in link.device.pins_for(*uses).values())

    def _select(self, names: Iterable[str]) -> list[tuple[str, Link]]:
        """Return the named devices' links, or all if none is named. An unknown name raises InputError."""
        return [(name, self._links[self.setup.device(name).name]) for name in names or self._links]


def _lit_texts(links: dict[str, Link]) -> dict[str, str]:
    """Return what is on, for each link that is lit or may be."""
    return {name: link.lit_text for name, link in links.items() if link.lamps.may_be_lit}


def _results_or_raise(outcome: Outcome[T]) -> dict[str, T]:
    """Return the outcome's results, or raise BenchError if any device failed."""
    results, failures = outcome
    if failures:
        raise BenchError(failures)
    return results


def _release_pins(pins: Sequence[str]) -> Conversation[None]:
    """Stop driving these pins."""
    yield [SetPin(pin, None) for pin in pins]
