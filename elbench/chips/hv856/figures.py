"""HV856's cycles out of seven."""

from ...devices.driver.chip import Device
from ...devices.driver.figures import Figure, Trace
from .table import CHANNELS

_CYCLE_SECONDS = 1 / 500
#: The corners of a driven cycle, as (part of the cycle, level).
_ONE_CYCLE = ((0.0, 0), (0.1, 1), (0.4, 1), (0.6, -1), (0.9, -1), (1.0, 0))


def figures(device: Device) -> list[Figure]:
    """Return a figure of each lamp's voltage over seven cycles."""
    traces = [_trace(n, device.codes[f"el{n}"]) for n in CHANNELS]
    title = "Seven cycles of 210 Vpp, order and shape indicative"
    return [Figure(title, 7 * _CYCLE_SECONDS, traces, bipolar=True)]


def _trace(channel: int, sevenths: int) -> Trace:
    """Spread the driven cycles evenly. The datasheet gives how many are driven, but not which."""
    points = []
    for cycle in range(7):
        driven = (cycle * sevenths) % 7 < sevenths
        for part, level in _ONE_CYCLE:
            points.append(((cycle + part) * _CYCLE_SECONDS, float(level) if driven else 0.0))
    return Trace(f"EL{channel} {sevenths}/7", channel, points)
