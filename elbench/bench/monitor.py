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

_WATCH_SECONDS = 0.5
_METER_LOOK_SECONDS = 0.01
#: The device of a meter's rows on a bench that has no ADC.
METER = "meter"


def require_adc(devices: Iterable[Device]) -> None:
    if not any(device.chip.adc for device in devices):
        raise InputError("no device on this bench has an ADC, so there is nothing to monitor")


def metered(sample: Sample, meter: MeterStream | None) -> Sample:
    if meter is None:
        return sample
    if meter.latest is None and meter.error:
        return sample.with_status(replace(sample.status, meter_failed=True))
    return replace(sample, reading=meter.latest)


class Monitor:
    """A chip that drops out is tried again at each look. It ends with BenchError if any did."""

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
        self._watched_at = -math.inf
        #: Called at once with a device that stops giving samples, and why.
        self.on_dropout: Callable[[str, str], None] = lambda device, why: None
        #: Asked between two samples.
        self.should_end: Callable[[], bool] = lambda: False

    def __iter__(self) -> Iterator[Sample]:
        meter, failure = self._meter, ""
        for sample in self._from_adcs() if self._lookout.sampled_devices else self._from_the_meter():
            if meter and sample.device != METER:
                meter.poll(self._bus.now())
            if meter and meter.error != failure:
                self.on_dropout(METER, failure := meter.error)
            yield metered(sample, meter)
        if failure:
            raise MeterError(failure)

    def _from_the_meter(self) -> Iterator[Sample]:
        assert self._meter is not None
        bus, start, count = self._bus, self._bus.now(), 0
        while count < self._most_samples and bus.now() - start < self._most_seconds and not self.should_end():
            if self._meter.poll(bus.now()):
                count += 1
                yield empty_sample(bus.now() - start, METER)
            self._pause(_METER_LOOK_SECONDS)

    def _from_adcs(self) -> Iterator[Sample]:
        bus, lookout = self._bus, self._lookout
        self._watch()
        start, count, retried_at = bus.now(), 0, bus.now()
        working, failures = lookout.sampled_devices, dict[str, str]()
        while working and count < self._most_samples and bus.now() - start < self._most_seconds:
            if bus.now() - retried_at > 2 * _WATCH_SECONDS:
                working, retried_at = lookout.sampled_devices, bus.now()
            count += 1
            for sample in lookout.sample(working, more=count < self._most_samples, pause=self._pause):
                yield replace(sample, time_s=sample.time_s - start)
            dropped = {name: why for name in working if (why := bus.links[name].not_sampling)}
            for name in dropped.keys() - failures.keys():
                self.on_dropout(name, dropped[name])
            failures |= dropped
            working = [name for name in working if name not in dropped]
            if self.should_end():
                break
            if bus.now() - self._watched_at > 2 * _WATCH_SECONDS:  # a slow bus leaves no pauses
                self._watch()
        if failures:
            raise BenchError(failures)

    def _watch(self) -> None:
        self._watched_at = self._bus.now()
        self._lookout.watch([] if self._bus.trips.on_fault else self._lookout.sampled_devices)

    def _pause(self, seconds: float) -> None:
        if self._bus.now() - self._watched_at < _WATCH_SECONDS:
            self._lookout.sleep(seconds)
        else:
            self._watch()
