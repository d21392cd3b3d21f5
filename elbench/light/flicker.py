"""Flicker of a chip's summed light, against IEEE 1789-2015. It is calculated from the settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..devices.driver.chip import Device
from ..devices.driver.lamps import Pulses

#: The standard's classes, best first. A flicker's rank is an index into them.
CLASSES = ("no observable effect", "low risk", "above the low-risk limit")
_NO_EFFECT, _LOW_RISK, _ABOVE_LOW_RISK = range(len(CLASSES))
# A TON of 25 % is a few ticks off a quarter of the period. A gap that short is no flicker.
_SHORTEST_PART = 1e-3


@dataclass(frozen=True)
class Flicker:
    """The frequency of a light, and its modulation in percent."""

    hertz: float
    percent: float

    @property
    def rank(self) -> int:
        """Its class in IEEE 1789, as an index into CLASSES."""
        if self.hertz < 90:
            no_effect_percent = 0.01 * self.hertz
            low_risk_percent = 0.025 * self.hertz
        else:
            no_effect_percent = 0.0333 * self.hertz
            low_risk_percent = 0.08 * self.hertz
        if self.hertz > 3000 or self.percent < no_effect_percent:
            return _NO_EFFECT
        if self.hertz > 1250 or self.percent < low_risk_percent:
            return _LOW_RISK
        return _ABOVE_LOW_RISK

    def __str__(self) -> str:
        if not self.percent:
            return f"steady light, 0 % modulation. IEEE 1789: {CLASSES[_NO_EFFECT]}"
        return f"{self.hertz:.0f} Hz, {self.percent:.0f} % modulation. IEEE 1789: {CLASSES[self.rank]}"


class _Segment(NamedTuple):
    """A part of the period in which the summed light is constant."""

    length: float
    level: float


def _segments(light: Pulses) -> Iterator[_Segment]:
    """Cut the period at every edge of a pulse. A pulse may wrap round the period's end."""
    edges = {0.0, 1.0}
    for start, width, _ in light.pulses:
        edges.add(start % 1)
        edges.add((start + width) % 1)
    for left, right in pairwise(sorted(edges)):
        middle = (left + right) / 2
        summed = sum(level for start, width, level in light.pulses if (middle - start) % 1 < width)
        yield _Segment(right - left, summed)


def _flicker_of_pulses(light: Pulses) -> Flicker | None:
    segments = list(_segments(light))
    mean = sum(length * level for length, level in segments)
    # A very short segment counts only if it gives more than 1 % of the light.
    least_light = _SHORTEST_PART * mean * 10
    levels = [level for length, level in segments if length > _SHORTEST_PART or length * level > least_light]
    high = max(levels)
    low = min(levels)
    return Flicker(light.hertz, 100 * (high - low) / (high + low)) if high > 0 else None


def flicker(device: Device) -> Flicker | None:
    """Return the device's flicker; None where nothing would be lit, or the chip does not set the pulses."""
    light = device.chip.pulses(device)
    return _flicker_of_pulses(light) if light else None


def flicker_text(device: Device) -> str:
    """Describe the device's flicker, and what would improve it. Return "" where there is nothing to say."""
    light = device.chip.pulses(device)
    now = flicker(device)
    if light is None or now is None:
        return ""
    text = f"Flicker, calculated: {now}"
    if improvements := _improvements(device, light, now):
        text += f". Better with {', or '.join(improvements)}"
    return text


def _improvements(device: Device, light: Pulses, now: Flicker) -> list[str]:
    """Name the alternatives that reach a better class, or a tenth less modulation.

    Of those that change the same settings and reach the same class, only the first is named.
    """
    if now.rank == _NO_EFFECT:
        return []
    improvements: dict[tuple[frozenset[str], int], str] = {}
    for name, codes in light.alternatives:
        other = flicker(device.changed(codes))
        if other is None:
            continue
        if other.rank < now.rank:
            gain = CLASSES[other.rank]
        elif other.percent < 0.9 * now.percent:
            gain = f"{other.percent:.0f} %"
        else:
            continue
        improvements.setdefault((frozenset(codes), other.rank), f"{name} ({gain})")
    return list(improvements.values())
