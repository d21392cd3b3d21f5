"""MAX8831's ramp and blink envelopes."""

from ...devices.driver.chip import Device
from ...devices.driver.figures import Figure, Trace
from .table import BLINKERS, CHANNELS

_POINTS = 400


def _blink_seconds(device: Device, string: int) -> tuple[float, float] | None:
    """Return the (lit, dark) times of a string's blink, or None if it does not blink."""
    if string in BLINKERS and device.codes[f"led{string}_blink"]:
        return device.value(f"led{string}_blink_on"), device.value(f"led{string}_blink_off")
    return None


def _ramp_seconds(device: Device, string: int, direction: str) -> float:
    """Return how long a string takes to ramp "up" to its current, or "down" from it.

    A ramp passes every code at an even pace, and its setting is the time for the whole scale.
    """
    current = f"led{string}_current"
    full_scale_seconds = device.value(f"led{string}_ramp_{direction}")
    return full_scale_seconds * (device.codes[current] + 1) / len(device.scale(current).steps)


def _envelope(device: Device, string: int, seconds: float) -> Trace:
    """Trace a string's current as it blinks, or else as it is turned on, and off halfway through."""
    current = f"led{string}_current"
    scale = device.magnitude(current)
    lit, dark = _blink_seconds(device, string) or (seconds / 2, seconds)
    tick = seconds / _POINTS
    # Step 0 is dark, and step 1 is code 0.
    top_step = device.codes[current] + 1
    step = 0.0
    points = [(0.0, 0.0)]
    for index in range(_POINTS):
        middle = (index + 0.5) * tick
        if middle % (lit + dark) < lit:
            step = min(step + top_step * tick / _ramp_seconds(device, string, "up"), top_step)
        else:
            step = max(step - top_step * tick / _ramp_seconds(device, string, "down"), 0.0)
        code = round(step) - 1
        level = scale.value(code) / scale.value(top_step - 1) if code >= 0 else 0.0
        points.append(((index + 1) * tick, level))
    return Trace(f"LED{string} {device.text(current)}", string, points)


def figures(device: Device) -> list[Figure]:
    """Return a figure of each string's current, long enough for the slowest ramp and for two blinks."""
    seconds = 0.5
    for string in CHANNELS:
        for direction in ("up", "down"):
            seconds = max(seconds, 2.5 * _ramp_seconds(device, string, direction))
        if blink := _blink_seconds(device, string):
            seconds = max(seconds, 2 * sum(blink))
    traces = [_envelope(device, n, seconds) for n in CHANNELS]
    return [Figure("Turned on and off, or blinking", seconds, traces)]
