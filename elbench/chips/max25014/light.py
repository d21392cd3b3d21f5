"""MAX25014's light, taken as proportional to a string's average current."""

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer, Lamp, Pulse, Pulses
from ...registers.table import Codes
from .rules import drive, driven_strings, drives, used_strings
from .scales import PWM_HZ, on_time
from .table import CHANNELS


def lamps(device: Device) -> list[Lamp]:
    """Return each string with its average current, as a part of the highest ISET."""
    scale = device.magnitude("iset")
    most_ma = 1e3 * scale.value(scale.steps[-1])
    return [
        Lamp(f"OUT{string}", string, asked.on_ma * asked.duty / most_ma)
        for string, asked in zip(CHANNELS, drives(device), strict=True)
    ]


def dimmer(device: Device, setting: str) -> Dimmer | None:
    """Return how ISET or an on-time dims its strings, or None for any other setting."""
    if setting == "iset":
        return Dimmer(
            [f"OUT{n}" for n in driven_strings(device)],
            lit={"enable": 1},
            dark={"enable": 0},
            rests_on=("hdim",),
            quick_light=device.magnitude("iset").value,
        )
    if not setting.startswith("ton"):
        return None
    rests_on: tuple[str, ...] = ("iset", "fpwm", "dim_ext", "hdim")
    if device.codes["hdim"]:
        # Hybrid dimming dims all the strings that light once TON1 is not 0.
        strings = driven_strings(device.changed({"ton1": 1}))
        rests_on += ("hdim_thr",)
    else:
        strings = [int(setting[-1])]
    return Dimmer([f"OUT{n}" for n in strings], rests_on=rests_on, quick_light=on_time(device).duty)


def pulses(device: Device) -> Pulses | None:
    """Return the strings' currents over one period, or None while the DIM pin sets them."""
    codes = device.codes
    if codes["dim_ext"]:
        return None
    used = used_strings(device)
    found = []
    for string in driven_strings(device):
        asked = drive(device, string)
        start = used.index(string) / len(used) if codes["psen"] else 0.0
        found.append(Pulse(start, width=asked.duty, level=asked.on_ma))
    return Pulses(PWM_HZ[codes["fpwm"]], found, _alternatives(device))


def _alternatives(device: Device) -> list[tuple[str, Codes]]:
    """Return the changes that keep the light and may flicker less, each with its description."""
    alternatives: list[tuple[str, Codes]] = []
    for fpwm in range(device.codes["fpwm"] + 1, len(PWM_HZ)):
        alternatives.append((f"dimming at {PWM_HZ[fpwm]} Hz", _same_duties_at(device, fpwm)))
    alternatives.append(("phase shift", {"psen": 1}))
    on_times = {device.codes[f"ton{n}"] for n in used_strings(device)}
    if len(on_times) == 1:  # with unequal ones, hybrid dimming would change the light
        alternatives.append(("hybrid dimming down to 6.25 %", {"hdim": 1, "hdim_thr": 0}))
    return alternatives


def _same_duties_at(device: Device, fpwm: int) -> Codes:
    """Return the change to another FPWM code, with the on-times that keep each string's duty."""
    old_scale = on_time(device)
    new_scale = on_time(device.changed({"fpwm": fpwm}))
    change = {"fpwm": fpwm}
    for string in CHANNELS:
        duty = old_scale.duty(device.codes[f"ton{string}"])
        change[f"ton{string}"] = new_scale.nearest(duty * new_scale.period)
    return change
