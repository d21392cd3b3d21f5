"""MAX14521E's light, taken as proportional to the peak voltage."""

import math

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer, Lamp
from .rules import follows_aux
from .table import CHANNELS


def lamps(device: Device) -> list[Lamp]:
    """Return each lamp with its peak as a part of 150 V, or with NaN where AUX sets it."""
    return [Lamp(f"EL{n}", n, _light(device, n)) for n in CHANNELS]


def _light(device: Device, channel: int) -> float:
    if not device.codes["enable"]:
        return 0.0
    if follows_aux(device, channel):
        return math.nan
    return device.value(f"el{channel}_peak") / 150


def dimmer(device: Device, setting: str) -> Dimmer | None:
    """Return how a peak voltage dims its lamp, or None for any other setting."""
    if not setting.endswith("_peak"):
        return None
    lamp = setting.removesuffix("_peak")
    return Dimmer([lamp.upper()], rests_on=("fel", "slope", "fsw"), ramp_s=device.value(f"{lamp}_ramp"))
