"""MAX25014's four PWM trains."""

from ...devices.driver.chip import Device
from ...devices.driver.figures import Figure, Trace, pulse_train
from .rules import drive, used_strings
from .scales import on_time
from .table import CHANNELS


def figures(device: Device) -> list[Figure]:
    """Return a figure of each string's current over two PWM periods, as a part of ISET."""
    period = on_time(device).period
    if device.codes["dim_ext"]:
        return [Figure("The DIM pin sets the pulses, so they cannot be calculated", 2 * period, [])]
    used = used_strings(device)
    traces = []
    for string in CHANNELS:
        asked = drive(device, string)
        start = period * used.index(string) / len(used) if device.codes["psen"] and string in used else 0.0
        level = asked.on_ma / (device.value("iset") * 1e3)
        points = pulse_train(period, start, asked.duty * period, level, 2 * period)
        traces.append(Trace(f"OUT{string} {asked.on_ma:.3g} mA", string, points))
    return [Figure("String currents", 2 * period, traces)]
