"""What each MAX25014 string really gets, and which settings do not go together."""

import math
from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem
from ...devices.driver.lamps import Drive
from ...registers.scales import exceeds
from .scales import FULL_ON, on_time
from .table import CHANNELS

_LOW_DIM_SECONDS = 50e-6


def used_strings(device: Device) -> list[int]:
    return [n for n in CHANNELS if not device.codes[f"dis{n}"]]


def driven_strings(device: Device) -> list[int]:
    """The strings that light once the chip is enabled."""
    codes = device.codes
    if codes["dim_ext"]:
        return used_strings(device)
    return [n for n in used_strings(device) if codes[f"ton{n}"] and (codes["ton1"] or not codes["hdim"])]


def outputs_on(device: Device) -> set[str]:
    if not device.codes["enable"]:
        return set()
    return {"boost", *(f"OUT{n}" for n in driven_strings(device))}


def pulse_seconds(device: Device, channel: int) -> float:
    """How long a driven string is on in each period, with internal dimming."""
    scale = on_time(device)
    if not device.codes["hdim"]:
        return min(device.value(f"ton{channel}"), scale.period)
    return min(scale.duty(device.codes["ton1"]) * 100 / device.value("hdim_thr"), 1.0) * scale.period


def drive(device: Device, channel: int) -> Drive:
    """What the string gets once the chip is enabled."""
    codes, milliamps = device.codes, device.value("iset") * 1e3
    if channel not in driven_strings(device):
        return Drive(0.0, 0.0)
    if codes["dim_ext"]:
        return Drive(math.nan if codes["hdim"] else milliamps, math.nan)
    scale = on_time(device)
    if codes["hdim"]:
        milliamps *= max(scale.duty(codes["ton1"]), device.value("hdim_thr") / 100)
    return Drive(milliamps, pulse_seconds(device, channel) / scale.period)


def drives(device: Device) -> list[Drive]:
    """Give what each string gets, which is nothing while the chip is disabled."""
    if not device.codes["enable"]:
        return [Drive(0.0, 0.0) for _ in CHANNELS]
    return [drive(device, channel) for channel in CHANNELS]


def low_dim_strings(device: Device) -> list[int]:
    internal = [] if device.codes["dim_ext"] else driven_strings(device)
    return [n for n in internal if exceeds(_LOW_DIM_SECONDS, pulse_seconds(device, n))]


def boost_gain(device: Device) -> float:
    return 1 + device.board_number("r6") / device.board_number("r7")


def current_guess(device: Device) -> str:
    guess = (
        f"the default R_IREF, {device.board_value('r_iref')}; with a smaller one more current flows. "
        "State r_iref"
    )
    return "" if "r_iref" in device.board else guess


def rules(device: Device) -> Iterator[Problem]:
    codes = device.codes
    for n in CHANNELS[:-1]:
        if codes[f"dis{n}"] and not codes[f"dis{n + 1}"]:
            yield Problem(
                f"dis{n}", f"strings are disabled from OUT4 downward, so dis{n + 1} has to be on too"
            )
    if math.isnan(boost_gain(device)) and (given := {"r6", "r7"} & set(device.board)):
        yield Problem(given.pop(), "the boost voltage needs both r6 and r7", warning=True, section="board")
    if "iset" in device.limits and (guess := current_guess(device)):
        yield Problem("iset", f"it rests on {guess}", warning=True, section="limits")
    yield from _bypassed_limits(device)
    yield from _misleading_on_times(device)


def _bypassed_limits(device: Device) -> Iterator[Problem]:
    codes = device.codes
    for n in driven_strings(device):
        ceiling, limit = device.ceiling(f"ton{n}"), device.limits.get(f"ton{n}")
        if codes["dim_ext"] and codes["enable"] and exceeds(on_time(device).period, ceiling):
            yield Problem("dim_ext", f"the DIM pin can drive string {n} past the limit of {limit} on ton{n}")
        elif n > 1 and codes["hdim"] and not codes["dim_ext"] and exceeds(device.value("ton1"), ceiling):
            yield Problem("ton1", f"hybrid dimming gives it to string {n} too, past that limit of {limit}")


def _misleading_on_times(device: Device) -> Iterator[Problem]:
    codes, scale = device.codes, on_time(device)
    if codes["dim_ext"]:
        if changed := [n for n in CHANNELS if codes[f"ton{n}"] != FULL_ON]:
            message = "the TON settings do nothing while dim_ext is on, because the DIM pin dims"
            yield Problem(f"ton{changed[0]}", message, warning=True)
        return
    for n in driven_strings(device):
        name, text = f"ton{n}", device.text(f"ton{n}")
        if codes["hdim"] and n > 1:
            if codes[name] not in (codes["ton1"], FULL_ON):
                yield Problem(name, f"hybrid dimming uses ton1 for every string, not {text}", warning=True)
        elif n in low_dim_strings(device):
            message = (
                f"{text} is low-dim mode: the current is not measured, and shorted LEDs are not detected"
            )
            yield Problem(name, message, warning=True)
        elif codes[name] != FULL_ON and exceeds(device.value(name), scale.period * 1.001):
            message = f"{text} is longer than the period at {device.text('fpwm')}, so it is 100 %"
            yield Problem(name, message, warning=True)


def idle_reasons(device: Device) -> dict[str, str]:
    codes, reasons = device.codes, dict[str, str]()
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
