"""Whether a MAX8831's supplies suit each other and a 3.3 V adapter (Absolute Maximum Ratings)."""

import math
from collections.abc import Iterator

from ...devices.driver.chip import Device, Problem, Strap
from ...registers.scales import exceeds

_ADAPTER_VOLTS = 3.3
#: How far a pin may be above the supply that it is rated against.
_MARGIN_VOLTS = 0.3


def _bus_mismatch(vdd: float) -> str | None:
    """Return what is wrong with the adapter's 3.3 V at this VDD, or None if it suits."""
    if exceeds(_ADAPTER_VOLTS, vdd + _MARGIN_VOLTS):
        return "passes the absolute maximum of SDA and SCL, VDD + 0.3 V"
    if exceeds(0.7 * vdd, _ADAPTER_VOLTS):
        return "is no logic high, which is 0.7 × VDD"
    return None


def problems(device: Device) -> Iterator[Problem]:
    """Warn of a VDD that is too high for IN, or that needs a level shifter and has none."""
    vin = device.board_number("vin")
    vdd = device.board_number("vdd")
    if exceeds(vdd, vin + _MARGIN_VOLTS):
        message = f"{vdd:g} V passes its absolute maximum, IN + 0.3 V, which is {vin + _MARGIN_VOLTS:g} V"
        yield Problem("vdd", message, warning=True, section="board")
    mismatch = _bus_mismatch(vdd)
    if mismatch and not device.board_value("level_shifter"):
        message = (
            f"at {vdd:g} V, the adapter's 3.3 V {mismatch}. Fit a level shifter, and set level_shifter = true"
        )
        yield Problem("vdd", message, warning=True, section="board")


def straps(device: Device) -> list[Strap]:
    """Return the wiring picture's notes on VDD, and on a level shifter where one may be needed."""
    vin = device.board_number("vin")
    vdd = device.board_number("vdd")
    notes = [Strap("VDD", "from the board; IN + 0.3 V at most", critical=exceeds(vdd, vin + _MARGIN_VOLTS))]
    if math.isnan(vdd):
        notes.append(Strap("I2C", "level shifter if VDD is 1.8 V, as usual", critical=True))
    elif _bus_mismatch(vdd) or device.board_value("level_shifter"):
        notes.append(Strap("I2C", f"only through a level shifter to {vdd:g} V", critical=True))
    return notes
