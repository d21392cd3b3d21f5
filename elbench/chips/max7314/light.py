"""MAX7314's light, taken as proportional to the time for which an output is low."""

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer, Lamp, Pulse, Pulses
from ...registers.table import Codes
from ...registers.units import BadValueError
from .rules import OUTPUTS, STATIC, current_phase, duty, intensity_code, is_output, is_static
from .table import AS_INPUT, AS_OUTPUT

# A PWM period is 15 slots of 16 clock cycles. The master counts slots, and an intensity counts cycles.
_CLOCK_HZ = 32_000
_SLOTS = 15
_CYCLES = 16
_ALWAYS_LIT = Pulse(start=0.0, width=1.0, level=1.0)


def lamps(device: Device) -> list[Lamp]:
    """Return each output with its duty in the present blink phase."""
    phase = current_phase(device.codes)
    return [
        Lamp(output.upper(), channel, duty(device.codes, output, phase))
        for channel, output in enumerate(OUTPUTS, start=1)
    ]


def dimmer(device: Device, setting: str) -> Dimmer | None:
    """Return how the master or an intensity dims its ports, or None for any other setting.

    Raises BadValueError if it dims O16, or nothing.
    """
    if setting != "master" and setting.removesuffix("_intensity") not in OUTPUTS:
        return None
    codes = device.codes
    dimmed = _dimmed_outputs(device, setting)
    if "o16" in dimmed:
        raise BadValueError("dims O16, which cannot go from dim to dark without a flash. Use the ports alone")
    if not dimmed:
        raise BadValueError("dims nothing: no port is lit by PWM")
    rests_on = ["master", "global_intensity", *(f"{port}_phase{current_phase(codes)}" for port in dimmed)]
    if setting == "master" and codes["global_intensity"]:
        rests_on.append("o16_intensity")
    elif setting == "master":
        rests_on += [f"{port}_intensity" for port in dimmed]
    return Dimmer(
        [port.upper() for port in dimmed],
        lit={f"{port}_mode": AS_OUTPUT for port in dimmed},
        dark={f"{port}_mode": AS_INPUT for port in dimmed},
        rests_on=rests_on,
    )


def _dimmed_outputs(device: Device, setting: str) -> list[str]:
    """Return the outputs whose light the master, or one of the intensities, changes."""
    lit = [lamp.name.lower() for lamp in lamps(device) if lamp.light]
    if setting == "master":
        return [output for output in lit if intensity_code(device.codes, output) != STATIC]
    output = setting.removesuffix("_intensity")
    if output == "o16" and device.codes["global_intensity"]:
        return lit
    return [output]


def pulses(device: Device) -> Pulses | None:
    """Return the light over one period. The outputs are taken to switch together, which is the worst case."""
    codes = device.codes
    # With the master at 15/15 every slot is alike, so the light repeats fifteen times as fast.
    slots = 1 if codes["master"] == _SLOTS else _SLOTS
    found: list[Pulse] = []
    for output in OUTPUTS:
        if is_output(codes, output):
            found += _pulses_of(codes, output, slots)
    alternatives = [("the master at 15/15, dimming by intensity alone", {"master": _SLOTS})]
    return Pulses(_CLOCK_HZ / _CYCLES / slots, found, alternatives)


def _pulses_of(codes: Codes, output: str, slots: int) -> list[Pulse]:
    """Return one output's light over a period of that many slots."""
    inverted = codes[f"{output}_phase{current_phase(codes)}"]
    if is_static(codes, output):
        return [] if inverted else [_ALWAYS_LIT]
    width = (intensity_code(codes, output) + 1) / _CYCLES / slots
    starts = [slot / slots for slot in range(min(codes["master"], slots))]
    if inverted:  # the pulses are gaps in a steady light
        return [_ALWAYS_LIT, *(Pulse(start, width, level=-1.0) for start in starts)]
    return [Pulse(start, width, level=1.0) for start in starts]
