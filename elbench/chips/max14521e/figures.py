"""MAX14521E's lamp voltages and their ramps."""

import math

from ...devices.driver.chip import Device
from ...devices.driver.figures import Figure, Trace
from .rules import follows_aux, sets_frequency
from .table import CHANNELS

_FULL_SCALE_VOLTS = 150.0
# The datasheet names the slopes and gives no figure for them. These gains only hint at their order.
_STEEPNESS = (1.0, 1.6, 3.0, 30.0)
_POINTS = 160


def figures(device: Device) -> list[Figure]:
    """Return the lamps' waveforms and their turn-on ramps, leaving out the lamps that follow AUX."""
    channels = [n for n in CHANNELS if not follows_aux(device, n)]
    peaks = {n: device.value(f"el{n}_peak") / _FULL_SCALE_VOLTS for n in channels}
    return [_waveforms(device, peaks), _ramps(device, peaks)]


def _waveforms(device: Device, peaks: dict[int, float]) -> Figure:
    """Draw two cycles. `peaks` has each channel's peak as a part of full scale."""
    seconds = 2 / device.value("fel")
    if sets_frequency(device):
        return Figure("AUX sets the frequency", seconds, [])
    # Every lamp follows the sine of the highest one, and is clamped at its own peak.
    swing = max(peaks.values(), default=0.0) * _STEEPNESS[device.codes["slope"]]
    sine = [(seconds * i / _POINTS, swing * math.sin(4 * math.pi * i / _POINTS)) for i in range(_POINTS + 1)]
    traces = []
    for channel, peak in peaks.items():
        clamped = [(time, max(-peak, min(peak, level))) for time, level in sine]
        traces.append(Trace(f"EL{channel}", channel, clamped))
    return Figure("±150 V, slope indicative", seconds, traces, bipolar=True, lanes=False)


def _ramps(device: Device, peaks: dict[int, float]) -> Figure:
    """Draw each channel's rise to its peak, for a little longer than the slowest takes."""
    ramps = {n: device.value(f"el{n}_ramp") for n in peaks}
    seconds = max(0.1, 1.25 * max(ramps.values(), default=0.0))
    traces = [Trace(f"EL{n}", n, [(0, 0), (ramps[n], peak), (seconds, peak)]) for n, peak in peaks.items()]
    return Figure("Peak at turn-on", seconds, traces, lanes=False)
