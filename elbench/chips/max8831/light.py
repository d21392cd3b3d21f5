"""MAX8831's light, taken as proportional to the current. A blinking string counts as lit."""

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer, Lamp
from .table import CHANNELS


def lamps(device: Device) -> list[Lamp]:
    """Return each string with its current as a part of its own full scale."""
    return [Lamp(f"LED{n}", n, _light(device, n)) for n in CHANNELS]


def _light(device: Device, string: int) -> float:
    if not device.codes[f"led{string}_enable"]:
        return 0.0
    setting = f"led{string}_current"
    scale = device.magnitude(setting)
    return device.value(setting) / scale.value(scale.steps[-1])


def dimmer(device: Device, setting: str) -> Dimmer | None:
    """Return how a current dims its string, or None for any other setting."""
    if not setting.endswith("_current"):
        return None
    led = setting.removesuffix("_current")
    return Dimmer(
        [led.upper()],
        lit={f"{led}_enable": 1},
        dark={f"{led}_enable": 0},
        ramp_s=1.25 * max(device.value(f"{led}_ramp_{way}") for way in ("up", "down")),
        unsteady=f"{led}_blink is on" if device.codes.get(f"{led}_blink") else "",
    )
