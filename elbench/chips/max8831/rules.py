"""What MAX8831's settings amount to, and the ones that mislead."""

from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem
from ...registers.scales import exceeds
from .table import BLINKERS, CHANNELS

MOST_BOOST_AMPS = 0.060


def boost_load(device: Device) -> float:
    """Return the load on the boost converter in amperes, with every blinking string lit."""
    codes = device.codes
    fed = [n for n in CHANNELS if codes[f"led{n}_enable"] and not codes.get(f"led{n}_supply")]
    return sum(device.value(f"led{n}_current") for n in fed)


def outputs_on(device: Device) -> set[str]:
    """Return the strings that are enabled. Even the lowest current is not off."""
    return {f"LED{n}" for n in CHANNELS if device.codes[f"led{n}_enable"]}


def rules(device: Device) -> Iterator[Problem]:
    """Warn of an overloaded boost converter, and of blinks that are too short for their ramps."""
    load = boost_load(device)
    if exceeds(load, MOST_BOOST_AMPS):
        message = (
            f"the strings on the boost converter take {load * 1e3:.4g} mA together, and it is rated for 60 mA"
        )
        yield Problem("led1_current", message, warning=True)
    for string in BLINKERS:
        if device.codes[f"led{string}_blink"]:
            yield from _short_blink(device, string, part="on", ramp="up", goal="its full current")
            yield from _short_blink(device, string, part="off", ramp="down", goal="dark")


def _short_blink(device: Device, string: int, *, part: str, ramp: str, goal: str) -> Iterator[Problem]:
    """Warn if that part of a string's blink ends before its ramp does."""
    needed = device.value(f"led{string}_ramp_{ramp}") * (device.codes[f"led{string}_current"] + 1) / 32
    setting = f"led{string}_blink_{part}"
    if exceeds(needed, device.value(setting)):
        message = (
            f"{device.text(setting)} is shorter than the {needed * 1e3:g} ms of the ramp {ramp}, "
            f"so the string never gets to {goal}"
        )
        yield Problem(setting, message, warning=True)


def idle_reasons(device: Device) -> dict[str, str]:
    """Return the settings that have no effect now, each with the reason."""
    reasons = {}
    for string in BLINKERS:
        if not device.codes[f"led{string}_blink"]:
            reasons[f"led{string}_blink_on"] = "blink is off"
            reasons[f"led{string}_blink_off"] = "blink is off"
    return reasons
