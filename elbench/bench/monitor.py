"""Samples a bench over a stretch of time."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from numbers import Real

from ..devices.driver.chip import Device
from ..devices.driver.sampling import Sample, empty_sample
from ..errors import BenchError, InputError, MeterError
from ..meters.stream import MeterStream
from .interlock.bus import Bus
from .interlock.lookout import Lookout
from .interlock.poller import Pace, Poller

_PACE = Pace(watch_s=0.5, retry_s=1.0)
_METER_LOOK_SECONDS = 0.01
#: The device of a meter's rows on a bench that has no ADC.
METER = "meter"


def require_adc(devices: Iterable[Device]) -> None:
    """Raise InputError unless one of the devices has an ADC."""
    if not any(device.chip.adc for device in devices):
        raise InputError("no device on this bench has an ADC, so there is nothing to monitor")


def metered(sample: Sample, meter: MeterStream | None) -> Sample:
    """Return the sample with the meter's latest reading, or marked where the meter has failed."""
    if meter is None:
        return sample
    if meter.latest is None and meter.error:
        return sample.with_status(replace(sample.status, meter_failed=True))
    return replace(sample, reading=meter.latest)


class Monitor:
    """Yields a bench's samples until it has enough.

    A chip that drops out is tried again while another still works. It ends with BenchError if any did.
    """

    def __init__(
        self,
        bus: Bus,
        lookout: Lookout,
        samples: int | None = None,
        seconds: float | None = None,
        meter: MeterStream | None = None,
    ) -> None:
        if meter is None:
            require_adc(link.device for link in bus.links.values())
        for name, value in (("samples", samples), ("seconds", seconds)):
            if value is not None and not (isinstance(value, Real) and value >= 0):
                raise InputError(f"{name} = {value!r} is not a number from 0")
        if samples is not None and samples % 1:
            raise InputError(f"samples = {samples!r} is not a whole number")
        bus.runner.require_open()
        self._bus = bus
        self._lookout = lookout
        self._meter = meter
        self._most_samples = math.inf if samples is None else samples
        self._most_seconds = math.inf if seconds is None else seconds
        self._poller = Poller(bus, lookout, _PACE)
        self._poller.on_dropout = self._note_dropout
        self._failures: dict[str, str] = {}
        #: Called at once with a device that stops giving samples, and why.
        self.on_dropout: Callable[[str, str], None] = lambda device, why: None
        #: Called between two samples. Monitoring ends when it returns True.
        self.should_end: Callable[[], bool] = lambda: False

    def __iter__(self) -> Iterator[Sample]:
        sampled = self._lookout.sampled_devices
        # Unless a trip needs them, the other chips can wait until the first samples are taken.
        self._lookout.watch([] if self._bus.trips.on_fault else sampled)
        meter = self._meter
        meter_error = ""
        for sample in self._from_adcs() if sampled else self._from_the_meter():
            if meter and sampled:
                meter.poll(self._bus.now())
            if meter and meter.error != meter_error:
                meter_error = meter.error
                self.on_dropout(METER, meter_error)
            yield metered(sample, meter)
        if meter_error:
            raise MeterError(meter_error)

    def _from_the_meter(self) -> Iterator[Sample]:
        """Yield an empty sample for each reading of the meter, on a bench that has no ADC."""
        assert self._meter is not None
        start_s = self._bus.now()
        count = 0
        while self._wants_more(count, start_s) and not self.should_end():
            if self._meter.poll(self._bus.now()):
                count += 1
                yield empty_sample(self._bus.now() - start_s, METER)
            self._poller.poll(more=False, idle_s=_METER_LOOK_SECONDS)

    def _from_adcs(self) -> Iterator[Sample]:
        """Yield the ADCs' samples, and at the end raise BenchError if a device dropped out."""
        start_s = self._bus.now()
        count = 0
        while self._poller.working_adcs and self._wants_more(count, start_s):
            count += 1
            for sample in self._poller.poll(more=count < self._most_samples):
                yield replace(sample, time_s=sample.time_s - start_s)
            if self.should_end():
                break
        if self._failures:
            raise BenchError(self._failures)

    def _wants_more(self, count: int, start_s: float) -> bool:
        return count < self._most_samples and self._bus.now() - start_s < self._most_seconds

    def _note_dropout(self, device: str, cause: str) -> None:
        """Keep the cause, and call `on_dropout` the first time that this device drops out."""
        if device not in self._failures:
            self.on_dropout(device, cause)
        self._failures[device] = cause
