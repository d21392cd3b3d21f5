"""MAX7314's LED resistors and paralleled ports. Its datasheet numbers no equations."""

import math
from types import SimpleNamespace

from ...devices.calculator import Calculator, Input, Sheet, require
from ...registers.units import OHM

# The datasheet's sections.
_LEDS = "Driving LED Loads"
_HEAVY_LOADS = "Driving Load Currents Higher than 50mA"


def _resistor(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out an LED's series resistor, and the currents that its standard value gives."""
    resistor_volts = given.supply - given.vled - given.vol
    require(resistor_volts > 0, "the supply leaves nothing across the resistor, after vled and vol")
    fitted = sheet.part(
        "R_LED", resistor_volts / given.current, OHM, ("(V_SUPPLY − V_LED − V_OL) / I_LED", _LEDS), "E96"
    )
    current = sheet.add(
        "Current with that", resistor_volts / fitted, "A", ("(V_SUPPLY − V_LED − V_OL) / R_LED", _LEDS)
    )
    sheet.add("Power in the resistor", resistor_volts * current, "W", ("I² × R_LED", _LEDS))
    total = sheet.add(
        "Through GND, with all lit", current * given.leds, "A", ("I × LEDs", "Absolute Maximum Ratings")
    )
    sheet.rate("A port's current", max(current, given.current), "A", most=0.050)
    sheet.rate("The total current", total, "A", most=0.350)
    sheet.rate("The LEDs' supply", given.supply, "V", most=5.5)
    sheet.rate("The number of LEDs", given.leds, "", most=17)


def _parallel(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out how many ports have to share a heavy load."""
    ports = math.ceil(round(given.current / 0.050, 6))
    sheet.add("Ports in parallel", ports, "", ("I / 50 mA, rounded up", _HEAVY_LOADS))
    sheet.add("Current in each", given.current / ports, "A", ("I / ports", _HEAVY_LOADS))
    sheet.rate("The current through GND", given.current, "A", most=0.350)
    sheet.notes.append(
        "Take them all from P0 to P7 or all from P8 to P15, which switch together, and never O16. "
        "A relay needs a reverse diode."
    )


CALCULATORS = (
    Calculator(
        "max7314-resistor",
        "MAX7314",
        "LED resistor",
        (
            Input("supply", "The LEDs' supply", "V", "5 V"),
            Input("vled", "LED forward voltage", "V", "2.2 V"),
            Input("current", "LED current", "A", "14 mA"),
            Input("vol", "Port's low voltage", "V", "0.25 V", may_be_zero=True),
            Input("leds", "LEDs lit at once", "", "16", lambda device: len(device.outputs_on)),
        ),
        _resistor,
    ),
    Calculator(
        "max7314-parallel",
        "MAX7314",
        "Ports in parallel for a heavy load",
        (Input("current", "Load current", "A", "66 mA"),),
        _parallel,
    ),
)
