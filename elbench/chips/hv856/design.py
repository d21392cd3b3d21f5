"""HV856's lamp area, switch current and capacitor. Its datasheet numbers no equations."""

import math
from types import SimpleNamespace

from ...devices.calculator import Calculator, Input, Sheet
from ...registers.units import OHM
from .rules import tied

#: In square metres.
_SQUARE_INCH = 0.0254**2
_SWITCH_OHMS = 4
_SPECIFICATIONS = "Electrical Specifications"


def _lamp(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out how many outputs a lamp of this area needs."""
    section = "Test Circuit, note"
    area = sheet.add("Lamp area", given.area / _SQUARE_INCH, "in²", ("1 in² = 6.45 cm²", section))
    needed = math.ceil(round(area, 6))
    sheet.add("Outputs needed, in parallel", needed, "", ("area / 1 in², rounded up", section))
    sheet.rate("The area on each output", area / given.outputs, "in²", most=1)
    sheet.rate("The number of outputs", max(needed, given.outputs), "", most=3)
    if needed > 1:
        sheet.notes.append("Outputs in parallel need the same level: name them in the board value parallel.")


def _converter(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the switch's peak current and the storage capacitor."""
    ohms = _SWITCH_OHMS + given.dcr

    def peak_amps(duty: float, hertz: float) -> float:
        return float(given.vin / ohms * (1 - math.exp(-ohms * duty / (hertz * given.l))))

    equation = "V_IN / R × (1 − exp(−R × D / (f_SW × L))), R = 4 Ω + DCR"
    typical = peak_amps(duty=0.88, hertz=128e3)
    most = peak_amps(duty=0.94, hertz=108.8e3)
    sheet.add("Peak switch current", typical, "A", (f"{equation}, 88 %, 128 kHz", _SPECIFICATIONS))
    sheet.add("at the most", most, "A", ("at 94 %, 108.8 kHz", _SPECIFICATIONS))
    sheet.add("C_S, from", 2e-9, "F", ("2 nF", "General Description"))
    sheet.add("to", 10e-9, "F", ("10 nF", "General Description"))
    sheet.add("C_S rating, at least", 200, "V", ("200 V", "General Description"))
    sheet.add(
        "Energy left in C_S, at most", given.cs * 115**2 / 2, "J", ("C_S × (115 V)² / 2", _SPECIFICATIONS)
    )
    sheet.rate("The peak switch current", most, "A", most=0.4)
    if most > 0.7:
        sheet.warnings.append("It also passes the absolute maximum of 700 mA: use a larger inductor")
    sheet.rate("C_S", given.cs, "F", 2e-9, 10e-9)
    sheet.notes.append("The current is derived from the switch's resistance, duty and frequency.")


CALCULATORS = (
    Calculator(
        "hv856-lamp",
        "HV856",
        "Lamp area and outputs",
        (
            Input("area", "Area of the lamp, in cm², mm² or in²", "m²", "1 in²"),
            Input("outputs", "Outputs in parallel", "", "1", lambda device: len(tied(device))),
        ),
        _lamp,
    ),
    Calculator(
        "hv856-converter",
        "HV856",
        "Switch current and capacitor",
        (
            Input("vin", "The inductor's supply", "V", "3 V"),
            Input("l", "Inductance", "H", "68 µH"),
            Input("dcr", "Its resistance", OHM, f"0 {OHM}", may_be_zero=True),
            Input("cs", "Storage capacitor C_S", "F", "3.3 nF"),
        ),
        _converter,
    ),
)
