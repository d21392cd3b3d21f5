"""HV856's light, taken as proportional to the cycles in which a lamp is driven."""

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer, Lamp
from .table import CHANNELS


def lamps(device: Device) -> list[Lamp]:
    """Return each lamp with its share of driven cycles."""
    return [Lamp(f"EL{n}", n, device.codes[f"el{n}"] / 7) for n in CHANNELS]


def dimmer(device: Device, setting: str) -> Dimmer | None:
    """Return how a level dims its lamp, or None for PWR_ON."""
    return None if setting == "pwr_on" else Dimmer([setting.upper()])
