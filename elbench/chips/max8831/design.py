"""MAX8831's inductor, diode and external supply. Its datasheet numbers no equations."""

from types import SimpleNamespace

from ...devices.calculator import Calculator, Input, Sheet, require
from ...devices.driver.chip import Device
from ...registers.units import format_quantity
from .rules import MOST_BOOST_AMPS, boost_load

# The datasheet's sections.
_INDUCTOR = "Inductor Selection"
_DIODE = "Diode Selection"


def _boosted_current(device: Device) -> str | None:
    """Return the device's load on the boost converter as an input's text, or None if it has none."""
    load = boost_load(device)
    return format_quantity(load, "A") if load else None


def _peak(given: SimpleNamespace, sheet: Sheet) -> float:
    """Work out and return the peak inductor current, and check the converter's ratings."""
    require(given.vout > given.vin_min, "a boost cannot give less than its input")
    average = given.vout * given.current / (0.9 * given.vin_min)
    half_ripple = given.vin_min * 0.5e-6 / (2 * given.l)
    origin = ("V_OUT × I_LED / (0.9 × V_IN) + V_IN × 0.5 µs / (2 × L)", _INDUCTOR)
    peak = sheet.add("Peak inductor current", average + half_ripple, "A", origin)
    if half_ripple > average:
        sheet.notes.append("Conduction is discontinuous: rate the inductor for the 860 mA current limit.")
    sheet.rate("The peak, which LX's current limit has to allow,", peak, "A", most=0.780)
    sheet.rate("The output", given.vout, "V", most=28)
    sheet.rate("The load", given.current, "A", most=MOST_BOOST_AMPS)
    sheet.rate("The input", given.vin_min, "V", 2.7, 5.5)
    sheet.rate("The duty", 100 * (1 - given.vin_min / given.vout), "%", most=87)
    return peak


def _inductor(given: SimpleNamespace, sheet: Sheet) -> None:
    _peak(given, sheet)


def _diode(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the ratings that the Schottky diode needs."""
    peak = _peak(given, sheet)
    sheet.add("Diode average current, above", given.current, "A", ("I_LED", _DIODE))
    sheet.add("Diode peak current, above", peak, "A", ("I_PEAK", _DIODE))
    sheet.add("Diode reverse voltage, above", given.vout, "V", ("V_OUT", _DIODE))
    origin = ("the highest overvoltage threshold", "Electrical Characteristics")
    sheet.add("To survive an open string, above", 30, "V", origin)
    sheet.notes.append("Use a Schottky diode.")


def _headroom(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out whether an external supply is high enough for a string."""
    section = "Using the BOOST_CNTRL Bit"
    least = sheet.add("Supply, at least", given.vled + 0.150, "V", ("V_F + 150 mV", section))
    spare = given.supply - least
    sheet.add("Headroom" if spare >= 0 else "Short by", abs(spare), "V", ("V_SUPPLY − V_F − 150 mV", section))
    sheet.rate("The supply", given.supply, "V", least=least)
    sheet.notes.append('Only LED3 to LED5 can do this. Set their supply to "external".')


_CONVERTER_INPUTS = (
    Input("vin_min", "Lowest input voltage", "V", "3.2 V"),
    Input("vout", "Output voltage", "V", "20 V"),
    Input("current", "Total LED current", "A", "50 mA", _boosted_current),
    Input("l", "Inductance", "H", "10 µH"),
)
CALCULATORS = (
    Calculator("max8831-inductor", "MAX8831", "Peak inductor current", _CONVERTER_INPUTS, _inductor),
    Calculator("max8831-diode", "MAX8831", "Diode ratings", _CONVERTER_INPUTS, _diode),
    Calculator(
        "max8831-headroom",
        "MAX8831",
        "Headroom on an external supply",
        (
            Input("supply", "Lowest supply voltage", "V", "3.2 V"),
            Input("vled", "Highest LED forward voltage", "V", "2.2 V"),
        ),
        _headroom,
    ),
)
