"""What a sweep is to do, and what it found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean

from ..errors import InputError
from ..registers.scales import Magnitude, exceeds
from ..registers.units import BadValueError, parse_quantity
from .driver.chip import Device
from .driver.sample_status import combined
from .driver.sampling import Sample
from .judge import judge_steps, warnings_of
from .setup import Trips
from .values import parse_changes, setting_named

DEFAULT_DWELL = "100 ms"
DEFAULT_SAMPLES = 8


@dataclass(frozen=True)
class Point:
    """What was measured at one step of a sweep."""

    code: int
    #: The mean of the step's samples, on a chip that has an ADC.
    mean: Sample | None = None
    #: What the user read off an instrument.
    typed: str = ""
    #: The meter's reading, where there is one.
    reading: float | None = None


@dataclass
class Sweep:
    """The steps of a sweep of one setting, and the points that have been measured so far."""

    #: The device, with the settings that it had at the start.
    device: Device
    setting: str
    codes: Sequence[int]
    dwell_s: float
    samples: int = DEFAULT_SAMPLES
    points: list[Point] = field(default_factory=list)
    #: Why it ended early, if it did.
    stopped: str = ""
    simulated: bool = False
    #: The unit of the meter's readings. None without a meter.
    meter_unit: str | None = None
    #: The outputs that the meter is on, where that is not all that the setting dims.
    metered_lamps: Sequence[str] = ()

    def at(self, code: int) -> dict[str, int]:
        """Return the codes to write for one step: the swept setting's, and those tied to it."""
        return self.device.with_tied({self.setting: code})

    def judge(self, start: Device, trips: Trips) -> list[str]:
        """Judge the steps from those settings, and return the warnings. Raises InputError or TripError."""
        # The rules on a size are bounds, so for a very long sweep its ends and a selection stand for it.
        codes = [*self.codes[:: len(self.codes) // 300 + 1], self.codes[-1]]
        judge_steps(start, map(self.at, codes), trips)
        return warnings_of(start.changed(self.at(code)) for code in (codes[0], codes[-1]))


def plan_sweep(
    device: Device,
    setting: str,
    start: object,
    end: object,
    step: object = None,
    dwell: object = DEFAULT_DWELL,
    samples: int = DEFAULT_SAMPLES,
) -> Sweep:
    """Return the sweep of a setting from `start` to `end`. Values are given as in a file.

    Raises InputError unless every step keeps the rules and limits.
    """
    first = _code_of(device, setting, start)
    last = _code_of(device, setting, end)
    setting = setting_named(device.chip, setting)
    scale = device.scale(setting)
    try:
        codes: Sequence[int]
        if step and isinstance(scale, Magnitude):
            codes = _stepped(scale, first, last, step)
        else:
            codes = scale.between(first, last)
        if step and not isinstance(scale, Magnitude):
            raise BadValueError("does not apply to a setting without a size")
    except BadValueError as error:
        raise InputError(f"the step {step!r} {error}") from error
    sweep = Sweep(device, setting, codes, dwell_seconds(dwell), samples)
    sweep.judge(device, Trips())
    return sweep


def _code_of(device: Device, setting: str, raw: object) -> int:
    """Return the code for one value of a setting, given as in a file."""
    return next(iter(parse_changes(device, {setting: raw}).values()))


def _stepped(scale: Magnitude, first: int, last: int, step: object) -> list[int]:
    """Return the codes from `first` to `last` that lie nearest to each multiple of `step`, once each."""
    size = scale.measure(step)
    start = scale.value(first)
    end = scale.value(last)
    if not size > 0:
        raise BadValueError("has to be above zero")
    every = scale.between(first, last)
    count = math.floor(abs(end - start) / size * (1 + 1e-9))
    if count > 4 * len(every) and count > 4096:  # far finer than the codes
        return list(every)
    values = (start + math.copysign(size, end - start) * n for n in range(count + 1))
    inside = (
        scale.nearest(value, max(start, end)) for value in values if not exceeds(value, max(start, end))
    )
    return list(dict.fromkeys([*inside, last]))


def dwell_seconds(given: object, what: str = "dwell") -> float:
    """Return a time in seconds, which is also the unit of a bare number. `what` names it in an error."""
    dwell = f"{given:.9f}" if isinstance(given, float) else str(given)
    try:
        seconds = parse_quantity(dwell if dwell.strip()[-1:].isalpha() else f"{dwell} s", "s")[0]
    except BadValueError as error:
        raise InputError(f"the {what} {dwell!r} {error}") from error
    if seconds < 0:
        raise InputError(f"the {what} {dwell!r} is below zero")
    return seconds


def mean_of(samples: Sequence[Sample]) -> Sample:
    """Return the mean of the samples.

    A value that some of the samples lack is left out: the mean of the rest could mislead.
    """

    def mean(values: Sequence[float | None]) -> float | None:
        return None if None in values else fmean(value or 0.0 for value in values)

    return Sample(
        samples[0].time_s,
        samples[0].device,
        tuple(map(mean, zip(*(sample.currents_ma for sample in samples), strict=True))),
        mean([sample.bstmon_v for sample in samples]),
        mean([sample.vboost_v for sample in samples]),
    ).with_status(combined([sample.status for sample in samples]))
