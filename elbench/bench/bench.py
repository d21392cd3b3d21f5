"""A connected bench. It is not thread-safe, except for `stop`: one thread owns it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Self, TypeVar

from ..adapters.base import Adapter, SetPin
from ..chips.base import Device, PinUse
from ..chips.checks import check_change, check_setup, errors, refuse, without_lighting
from ..chips.fault_record import FaultRecord
from ..chips.faults import Fault, Recovery
from ..chips.plan import Plan
from ..chips.sampling import Sample
from ..chips.setup import Setup
from ..chips.talk import Conversation
from ..chips.values import parse_changes
from ..errors import BenchError, InputError
from ..registers.table import Codes
from .fault_log import FaultLog
from .link import DeviceState, Link
from .runner import Pause, Runner
from .trips import trip, tripped_by

T = TypeVar("T")
_MONITOR_WATCH_SECONDS = 0.5


class Bench:
    """Methods that reach the chips serve every device that they can, and then raise BenchError."""

    def __init__(
        self, setup: Setup, adapter: Adapter, fault_log: FaultLog | None = None, time_s: float = 0.0
    ) -> None:
        """`fault_log` and `time_s` carry on from an earlier connection."""
        self.fault_log = fault_log or FaultLog()
        #: Set from any thread to drop the operation in hand before its next batch. `off` clears it.
        self.stop = Event()
        self.on_sample: Callable[[Sample], None] | None = None
        self.runner = Runner(adapter)
        self.setup = Setup()
        self._links: dict[str, Link] = {}
        self._epoch = adapter.clock.now() - time_s
        self.configure(setup)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def adapter(self) -> Adapter:
        return self.runner.adapter

    @property
    def time_s(self) -> float:
        return self.adapter.clock.now() - self._epoch

    @property
    def states(self) -> dict[str, DeviceState]:
        return {name: link.state for name, link in self._links.items()}

    @property
    def unused_pins(self) -> list[str]:
        """A message for each optional pin that this adapter does not have."""
        return [
            f"{name}: {role.upper()} is not used, because {self.adapter.description} has no pin {pin}"
            for name, link in self._links.items()
            for role, pin in link.missing_pins.items()
            if not link.unavailable
        ]

    def close(self) -> None:
        """Let go of the adapter. The lamps stay as they are."""
        self.adapter.close()

    def configure(self, setup: Setup) -> None:
        """Take on another list of devices. No register is written."""
        old = {link.device.identity: link for link in self._links.values()}
        driven_before = self._pins(PinUse.RESET, PinUse.SERIAL, PinUse.SETTING)
        held_before = self._pins(PinUse.RESET, PinUse.SERIAL)
        for name in self._links.keys() - setup.devices.keys():
            self.fault_log.update(self.time_s, name, set(), {})
        self.setup, self._links = setup, {}
        for name, device in setup.devices.items():
            link = old.pop(device.identity, None) or Link(device, self.adapter)
            link.attach(device, self.adapter)
            self._links[name] = link
        # A pin that was an output must not go on driving against the chip that now sits on it.
        if inputs := self._pins(PinUse.INPUT) & driven_before:
            self.runner.run_batch([SetPin(pin, None) for pin in sorted(inputs)])
        if self._pins(PinUse.RESET, PinUse.SERIAL) - held_before:
            self.runner.run({name: link.wake() for name, link in self._links.items()})

    def reconnect(self, adapter: Adapter) -> None:
        """Go on with an adapter that was opened again. Nothing is turned on."""
        listener, self.runner = self.runner.on_batch, Runner(adapter)
        self.runner.on_batch = listener
        for name, link in self._links.items():
            link.attach(self.setup.devices[name], adapter)
            if not link.device.chip.readable:
                link.codes = None  # its pins floated meanwhile
        self.runner.run({name: link.wake() for name, link in self._links.items()})

    def read(self, *devices: str) -> Setup:
        """The setup with the settings that the chips hold. One that cannot be read keeps the setup's."""
        self._serve({name: link.read() for name, link in self._select(devices) if link.device.chip.readable})
        return self.held_setup

    @property
    def held_setup(self) -> Setup:
        """As `read`, from what was last read."""
        held = {
            name: self.setup.devices[name].changed(link.codes or {}) for name, link in self._links.items()
        }
        return replace(self.setup, devices=held)

    def apply(self, *devices: str) -> None:
        """Give the named devices, or all, the setup's settings, and verify them."""
        links = self._select(devices)
        check_setup(replace(self.setup, devices={name: self.setup.devices[name] for name, _ in links}))
        self._serve({name: link.write(_exactly(link.device), whole=True) for name, link in links})

    def plans(self, *devices: str) -> dict[str, Plan]:
        """What `apply` would do. Only reads."""
        found = self._serve({name: link.plan(_exactly(link.device)) for name, link in self._select(devices)})
        return {name: plan for name, (_, _, plan) in found.items()}

    def set(self, device: str, /, **settings: object) -> None:
        """Change some settings, given as in a file, and leave the others as the chip holds them."""
        self._change(device, lambda held: parse_changes(held, settings))

    def set_codes(self, device: str, codes: Codes) -> None:
        self.set(device, **{name: {"code": code} for name, code in codes.items()})

    def set_without_lighting(self, device: str, codes: Codes) -> bool:
        """What is off in the chip this very moment stays off. Says whether all of `codes` was set."""
        self._change(device, partial(without_lighting, codes=codes))
        return codes.items() <= (self._links[device].codes or {}).items()

    def off(self, *devices: str) -> None:
        """Turn every output off. BenchError names each device that could not be confirmed."""
        self.stop.clear()
        self._serve({name: link.off() for name, link in self._select(devices)}, urgent=True)

    def watch(self, *devices: str) -> None:
        """One harmless look for faults, resets and inputs. Failures show in `states`."""
        links = [(name, link) for name, link in self._select(devices) if not link.unavailable]
        self._run({name: link.watch() for name, link in links})

    def faults(self) -> list[FaultRecord]:
        """Inspect every chip, and give the faults that are active and the events since the call."""
        first = len(self.fault_log.records)
        readable = [(name, link) for name, link in self._links.items() if link.device.chip.readable]
        self._serve({name: link.watch(inspect=True) for name, link in readable})
        return self.faults_since(first)

    def faults_since(self, number: int) -> list[FaultRecord]:
        return [record for record in self.fault_log.records if record.active or record.number >= number]

    def recover(self, record: FaultRecord) -> None:
        """Run the fault's own procedure, and restore the settings that were last asked of the chip."""
        ((name, link),) = self._select([record.device])
        if record.fault.recovery is Recovery.NONE:
            raise InputError(f"{name}: there is no procedure for {record.fault.name}. {record.fault.remedy}")
        if link.asked is None:
            self.read(name)
        wanted = link.device.changed(link.asked or {})
        refuse(wanted, errors(wanted))
        self._serve({name: link.prepare_recovery(record.fault)})
        self._serve({name: link.write(_exactly(wanted), whole=True)})
        self.watch(name)

    def send(self, device: Device) -> None:
        """Give a chip settings that are not the setup's, under the same rules: for a trial."""
        refuse(device, errors(device))
        ((name, link),) = self._select([device.name])
        self._serve({name: link.write(_exactly(replace(device, pins=link.device.pins)), whole=True)})

    @property
    def sampled_devices(self) -> list[str]:
        return [name for name, link in self._links.items() if link.sampler]

    def sample(self, *devices: str, more: bool = False, pause: Pause | None = None) -> list[Sample]:
        """One new conversion from each device that has an ADC. Failures show in `states`.

        `more` says that another call follows, whose conversion can then run while the caller works.
        """
        links = self._select(devices or self.sampled_devices) if self.sampled_devices else []
        taken, _ = self._run({name: link.sample(more) for name, link in links}, pause=pause)
        samples = [replace(each, time_s=each.time_s - self._epoch) for each in taken.values() if each]
        for sample in samples:
            self.fault_log.remember(sample)
            if self.on_sample:
                self.on_sample(sample)
            if fault := tripped_by(sample, self.setup.trips):
                self._trip(sample.device, fault)
        return samples

    def monitor(self, samples: int | None = None, seconds: float | None = None) -> Iterator[Sample]:
        """Sample the chips as they are, `samples` times each or for `seconds`, with time counted from now."""
        if not self.sampled_devices:
            raise InputError("no device on this bench has an ADC, so there is nothing to monitor")
        return self._monitor(samples, seconds)

    def _monitor(self, samples: int | None, seconds: float | None) -> Iterator[Sample]:
        working, failures = self.sampled_devices, dict[str, str]()
        self.watch(*([] if self.setup.trips.on_fault else working))
        start, watched, count = self.time_s, self.time_s, 0

        def watch_meanwhile(seconds: float) -> None:
            nonlocal watched
            if self.time_s - watched < _MONITOR_WATCH_SECONDS:
                self.adapter.clock.sleep(seconds, self.stop)
            else:
                watched = self.time_s
                self.watch(*([] if self.setup.trips.on_fault else working))

        while working and count != samples and (seconds is None or self.time_s - start < seconds):
            for sample in self.sample(*working, more=count + 1 != samples, pause=watch_meanwhile):
                yield replace(sample, time_s=sample.time_s - start)
            failures |= {name: why for name in working if (why := self._links[name].not_sampling)}
            working, count = [name for name in working if name not in failures], count + 1
        if failures:
            raise BenchError(failures)

    def _change(self, name: str, edits: Callable[[Device], Codes]) -> None:
        ((_, link),) = self._select([name])

        def want(held: Device | None) -> Device:
            # What a write-only chip holds is unknown until it is sent; nothing else lights with the edit.
            before = held or link.device.changed(link.device.chip.table.power_on)
            after = before.changed(edits(before))
            check_change(before, after)
            return after

        self._serve({name: link.write(want, whole=False)})

    def _pins(self, *uses: PinUse) -> frozenset[str]:
        return frozenset(pin for link in self._links.values() for pin in link.device.pins_for(*uses).values())

    def _select(self, names: Iterable[str]) -> list[tuple[str, Link]]:
        return [(name, self._links[self.setup.device(name).name]) for name in names or self._links]

    def _serve(self, conversations: Mapping[str, Conversation[T]], *, urgent: bool = False) -> dict[str, T]:
        results, failures = self._run(conversations, urgent=urgent)
        if failures:
            raise BenchError(failures)
        return results

    def _run(
        self,
        conversations: Mapping[str, Conversation[T]],
        *,
        urgent: bool = False,
        pause: Pause | None = None,
    ) -> tuple[dict[str, T], dict[str, str]]:
        try:
            return self.runner.run(conversations, None if urgent else self.stop, pause)
        finally:
            new = self._log_faults()
            if new and self.setup.trips.on_fault and not urgent:
                self._trip(new[0].device, trip(f"of {new[0].fault.name}"))

    def _log_faults(self) -> list[FaultRecord]:
        new = []
        for name, link in self._links.items():
            link.stale = self.runner.lost or link.stale
            watcher = link.watcher
            while watcher.events:
                self.fault_log.add(
                    self.time_s, name, watcher.events.pop(0), link.state.registers, active=False
                )
            if not self.fault_log.is_current(name, watcher.active):
                new += self.fault_log.update(self.time_s, name, watcher.active, link.state.registers)
        return new

    def _trip(self, device: str, fault: Fault) -> None:
        registers = self._links[device].state.registers
        try:
            self.off()
        except BenchError as error:
            fault = replace(fault, meaning=f"{fault.meaning}. Not confirmed off: {', '.join(error.failures)}")
        self.fault_log.add(self.time_s, device, fault, registers, active=False)


def _exactly(device: Device) -> Callable[[Device | None], Device]:
    return lambda held: device
