"""What each MAX25014 string really gets, and which settings do not go together."""

import math
from collections.abc import Iterator
from itertools import pairwise

from ...devices.driver.chip import Device, Problem
from ...devices.driver.lamps import Drive
from ...registers.scales import exceeds
from .scales import FULL_ON, on_time
from .table import CHANNELS

_LOW_DIM_SECONDS = 50e-6


def used_strings(device: Device) -> list[int]:
    """Return the strings that are not disabled."""
    return [n for n in CHANNELS if not device.codes[f"dis{n}"]]


def driven_strings(device: Device) -> list[int]:
    """Return the strings that light once the chip is enabled."""
    codes = device.codes
    if codes["dim_ext"]:
        return used_strings(device)
    if codes["hdim"] and not codes["ton1"]:  # hybrid dimming gives TON1 to every string
        return []
    return [n for n in used_strings(device) if codes[f"ton{n}"]]


def outputs_on(device: Device) -> set[str]:
    """Return the strings that are lit, and "boost" if the converter runs."""
    if not device.codes["enable"]:
        return set()
    return {"boost", *(f"OUT{n}" for n in driven_strings(device))}


def pulse_seconds(device: Device, channel: int) -> float:
    """Return how long a driven string is on in each period, with internal dimming."""
    scale = on_time(device)
    if not device.codes["hdim"]:
        return min(device.value(f"ton{channel}"), scale.period)
    percent = scale.duty(device.codes["ton1"]) * 100
    return min(percent / device.value("hdim_thr"), 1.0) * scale.period


def drive(device: Device, channel: int) -> Drive:
    """Return the current and the duty that the string gets once the chip is enabled."""
    codes = device.codes
    milliamps = device.value("iset") * 1e3
    if channel not in driven_strings(device):
        return Drive(0.0, 0.0)
    if codes["dim_ext"]:
        return Drive(math.nan if codes["hdim"] else milliamps, math.nan)
    scale = on_time(device)
    if codes["hdim"]:
        milliamps *= max(scale.duty(codes["ton1"]), device.value("hdim_thr") / 100)
    return Drive(milliamps, pulse_seconds(device, channel) / scale.period)


def drives(device: Device) -> list[Drive]:
    """Return what each string gets, which is nothing while the chip is disabled."""
    if not device.codes["enable"]:
        return [Drive(0.0, 0.0) for _ in CHANNELS]
    return [drive(device, channel) for channel in CHANNELS]


def low_dim_strings(device: Device) -> list[int]:
    """Return the strings whose pulses are too short to be measured, as far as the settings tell."""
    if device.codes["dim_ext"]:
        return []
    return [n for n in driven_strings(device) if exceeds(_LOW_DIM_SECONDS, pulse_seconds(device, n))]


def flagged_low_dim(imode: int) -> list[int]:
    """Return the strings whose LoDIM bit is set in these contents of IMODE."""
    lodim_bits = imode >> 4
    return [n for n in CHANNELS if lodim_bits & (1 << (n - 1))]


def boost_gain(device: Device) -> float:
    """Return the boost volts for each volt at BSTMON, or NaN unless R6 and R7 are both known."""
    return 1 + device.board_number("r6") / device.board_number("r7")


def current_guess(device: Device) -> str:
    """Return what the currents rest on while the board does not state R_IREF, and otherwise no text."""
    if "r_iref" in device.board:
        return ""
    return (
        f"the default R_IREF, {device.board_value('r_iref')}; with a smaller one more current flows. "
        "State r_iref"
    )


def rules(device: Device) -> Iterator[Problem]:
    """Find the settings that the chip forbids, that get round a limit, or that mislead."""
    codes = device.codes
    for string, following in pairwise(CHANNELS):
        if codes[f"dis{string}"] and not codes[f"dis{following}"]:
            message = f"strings are disabled from OUT4 downward, so dis{following} has to be on too"
            yield Problem(f"dis{string}", message)
    stated = [name for name in ("r6", "r7") if name in device.board]
    if stated and math.isnan(boost_gain(device)):
        yield Problem(stated[0], "the boost voltage needs both r6 and r7", warning=True, section="board")
    if "iset" in device.limits and (guess := current_guess(device)):
        yield Problem("iset", f"it rests on {guess}", warning=True, section="limits")
    yield from _bypassed_limits(device)
    yield from _misleading_on_times(device)


def _bypassed_limits(device: Device) -> Iterator[Problem]:
    """Find the limits on an on-time that the DIM pin or hybrid dimming would get round."""
    codes = device.codes
    for string in driven_strings(device):
        setting = f"ton{string}"
        ceiling = device.ceiling(setting)
        limit = device.limits.get(setting)
        if codes["dim_ext"]:
            if codes["enable"] and exceeds(on_time(device).period, ceiling):
                message = f"the DIM pin can drive string {string} past the limit of {limit} on {setting}"
                yield Problem("dim_ext", message)
        elif string > 1 and codes["hdim"] and exceeds(device.value("ton1"), ceiling):
            message = f"hybrid dimming gives it to string {string} too, past that limit of {limit}"
            yield Problem("ton1", message)


def _misleading_on_times(device: Device) -> Iterator[Problem]:
    """Warn of on-times that are ignored, too short to be measured, or longer than the period."""
    codes = device.codes
    if codes["dim_ext"]:
        if changed := [n for n in CHANNELS if codes[f"ton{n}"] != FULL_ON]:
            message = "the TON settings do nothing while dim_ext is on, because the DIM pin dims"
            yield Problem(f"ton{changed[0]}", message, warning=True)
        return
    for string in driven_strings(device):
        name = f"ton{string}"
        text = device.text(name)
        if codes["hdim"] and string > 1:
            if codes[name] not in (codes["ton1"], FULL_ON):
                yield Problem(name, f"hybrid dimming uses ton1 for every string, not {text}", warning=True)
        elif string in low_dim_strings(device):
            message = (
                f"{text} is low-dim mode: the current is not measured, and shorted LEDs are not detected"
            )
            yield Problem(name, message, warning=True)
        elif codes[name] != FULL_ON and exceeds(device.value(name), on_time(device).period * 1.001):
            message = f"{text} is longer than the period at {device.text('fpwm')}, so it is 100 %"
            yield Problem(name, message, warning=True)


def idle_reasons(device: Device) -> dict[str, str]:
    """Return the settings that have no effect now, each with the reason."""
    codes = device.codes
    reasons: dict[str, str] = {}
    if codes["hdim"]:
        reasons |= {
            f"ton{n}": "hybrid dimming uses TON1 (0 still turns the string off)" for n in CHANNELS[1:]
        }
    else:
        reasons["hdim_thr"] = "hybrid dimming is off"
    reasons |= {f"ton{n}": f"OUT{n} is disabled" for n in CHANNELS if codes[f"dis{n}"]}
    if codes["dim_ext"]:
        by_pin = ("fpwm", *(f"ton{n}" for n in CHANNELS))
        reasons |= dict.fromkeys(by_pin, "the DIM pin sets the brightness (DIM_EXT is on)")
    if codes["ss_off"]:
        reasons["ssl"] = "spread spectrum is off"
    return reasons
