"""MAX25014's resistors, soft start and temperature."""

from types import SimpleNamespace
from typing import NamedTuple

from ...devices.calculator import Input, Sheet, require, show
from ...devices.driver.chip import Device
from ...registers.units import OHM, format_quantity
from .design_inputs import (
    CURRENT,
    FSW,
    LOW_INPUT,
    OVP_VOLTS,
    R6,
    R7,
    STRINGS,
    SWITCHOVER_VOLTS,
    calculator,
    frequency_at,
    rate_load,
)
from .power_stage import POWER_STAGES


class _FsenRow(NamedTuple):
    """A row of Table 1: the resistor on FSEN, and the fail-safe current and the address that it sets."""

    ohms: int
    milliamps: int
    address: int


_FSEN = (
    _FsenRow(0, 0, 0x69),
    _FsenRow(3480, 25, 0x69),
    _FsenRow(7150, 25, 0x6F),
    _FsenRow(12_000, 50, 0x69),
    _FsenRow(18_700, 50, 0x6F),
    _FsenRow(27_400, 75, 0x69),
    _FsenRow(39_000, 75, 0x6F),
    _FsenRow(59_000, 100, 0x69),
    _FsenRow(84_500, 100, 0x6F),
)
_OVP_LEAST_VOLTS = 1.18
_OVP_MOST_VOLTS = 1.28
_LEAKAGE_AMPS = 15e-6
_CHARACTERISTICS = "Electrical Characteristics"


def _timing(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out R_RT for a switching frequency."""
    khz = given.fsw / 1e3
    origin = ("(29260 + 0.81 × (2200 − f_SW)) / f_SW, in kΩ and kHz", 4)
    fitted = sheet.part("R_RT", 1e3 * (29260 + (2200 - khz) * 0.81) / khz, OHM, origin, "E96")
    sheet.add(
        "Frequency with that",
        1e3 * (29260 + 2200 * 0.81) / (fitted / 1e3 + 0.81),
        "Hz",
        ("31042 / (R_RT + 0.81)", 4),
    )
    sheet.rate("The switching frequency", given.fsw, "Hz", 400e3, 2.2e6)


def _reference(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out R_IREF for the highest current, and the range of ISET that it gives."""
    fitted = sheet.part(
        "R_IREF", 49.9e3 * 0.120 / given.current, OHM, ("49.9 kΩ × 120 mA / I", _CHARACTERISTICS), "E96"
    )
    highest = sheet.add(
        "Highest current with that",
        0.120 * 49.9e3 / fitted,
        "A",
        ("120 mA × 49.9 kΩ / R_IREF", _CHARACTERISTICS),
    )
    sheet.add("Lowest current", highest * 45 / 120, "A", ("45 mA × 49.9 kΩ / R_IREF", "ISET register"))
    sheet.add("Step", highest * 5 / 120, "A", ("5 mA × 49.9 kΩ / R_IREF", "ISET register"))
    sheet.rate("R_IREF", fitted, OHM, 27.5e3, 83.5e3)
    sheet.rate("The highest current", highest, "A", most=0.150)
    sheet.board["r_iref"] = format_quantity(fitted, OHM)


def _fail_safe(given: SimpleNamespace, sheet: Sheet) -> None:
    """Choose the resistor on FSEN for a fail-safe current and an address."""
    require(given.address in (1, 2), "address is 1 for 0x69, or 2 for 0x6F")
    address = 0x69 if given.address == 1 else 0x6F
    wanted_ma = given.current * 1e3
    rows = [row for row in _FSEN if row.address == address]
    # Fail-safe drives every string at full duty, so it must not round up.
    low_enough = [row for row in rows if row.milliamps <= wanted_ma + 1e-6]
    chosen = low_enough[-1] if low_enough else rows[0]
    sheet.add("Resistor from FSEN to GND", chosen.ohms, OHM, ("the row for that address", "Table 1"))
    sheet.add(
        "Fail-safe current", chosen.milliamps / 1e3, "A", ("the highest that is not above I", "Table 1")
    )
    note = f"The address is 0x{address:02X}."
    if not chosen.milliamps:
        note += " Fail-safe is disabled."
    sheet.notes.append(note)
    if abs(chosen.milliamps - wanted_ma) > 1e-6:
        choices = ", ".join(str(row.milliamps) for row in rows)
        sheet.warnings.append(f"At 0x{address:02X} the choices are {choices} mA")


def _divider(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out R6, for an overvoltage threshold in the window that the string voltages leave."""
    require(given.vled_min <= given.vled_max, "vled_min is above vled_max")
    least = sheet.add(
        "The threshold has to be above", 1.1 * (given.vled_max + 1.1), "V", ("1.1 × (V_LED(max) + 1.1 V)", 6)
    )
    most = sheet.add("and below", 2 * (given.vled_min + 0.7), "V", ("2 × (V_LED(min) + 0.7 V)", 6))
    wanted = given.ovp or (least + min(most, 50.0)) / 2
    require(wanted > OVP_VOLTS, "the threshold has to be above 1.23 V")
    r6 = sheet.part("R6", given.r7 * (wanted / OVP_VOLTS - 1), OHM, ("R7 × (V_OVP / 1.23 V − 1)", 5), "E96")
    gain = 1 + r6 / given.r7
    threshold = sheet.add("Threshold with that", OVP_VOLTS * gain, "V", ("1.23 V × (1 + R6/R7)", 5))
    sheet.add("at the least", _OVP_LEAST_VOLTS * gain, "V", ("1.18 V × (1 + R6/R7)", _CHARACTERISTICS))
    highest = sheet.add(
        "at the most", _OVP_MOST_VOLTS * gain, "V", ("1.28 V × (1 + R6/R7)", _CHARACTERISTICS)
    )
    sheet.add("Smallest output step", 2.5e-3 * gain, "V", ("2.5 mV × (1 + R6/R7)", 1))
    if least >= most:
        sheet.warnings.append("No threshold fits: the string voltage varies too widely")
    sheet.rate("The threshold", threshold, "V", least, most)
    sheet.rate("The highest threshold, which OUT_ and BOOST have to stand,", highest, "V", most=52)
    sheet.board |= {"r6": format_quantity(r6, OHM), "r7": format_quantity(given.r7, OHM)}


def _soft_start(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out how long soft start takes, without FAST_SS and with it."""
    gain = 1 + given.r6 / given.r7
    boost_volts = given.vled + 0.91
    volts_per_second = given.fdim * 0.01 * gain
    origin = ("52 ms + (V_LED + 0.91 V − 0.6 V × A) / (10 mV × A × f_DIM), A = 1 + R6/R7", 3)
    sheet.add("Soft start", 0.052 + max(boost_volts - 0.6 * gain, 0) / volts_per_second, "s", origin)
    origin = ("25 ms + |1.1 V × A − V_LED − 0.91 V| / (10 mV × A × f_DIM)", 3)
    sheet.add("With FAST_SS", 0.025 + abs(1.1 * gain - boost_volts) / volts_per_second, "s", origin)
    sheet.rate("BSTMON in regulation", boost_volts / gain, "V", 0.6, OVP_VOLTS)
    sheet.rate("The dimming frequency", given.fdim, "Hz", least=90)
    sheet.notes.append("At 100 % duty the chip steps at 100 Hz, whatever the dimming frequency.")


def _thermal(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the chip's dissipation and its junction temperature."""
    require(given.layers in (1, 4), "the datasheet gives figures for 1 layer and for 4")
    fsw = frequency_at(given.vin, given.fsw, sheet)
    if given.vin < SWITCHOVER_VOLTS and given.vled > given.vin:
        supply = given.vled
        symbol = "V_BOOST"
        source = f"Eq. 38, {LOW_INPUT}"
    else:
        supply = given.vin
        symbol = "V_IN"
        source = "Eq. 38"
    sinks = sheet.add("In the sinks", 1.1 * given.current * given.strings, "W", ("1.1 V × I_LED", 38))
    own = sheet.add("In the chip itself", supply * 0.011, "W", (f"{symbol} × 11 mA", source))
    gate = sheet.add("In the gate drive", supply * given.qg * fsw, "W", (f"{symbol} × Q_G × f_SW", source))
    total = sheet.add("Total", sinks + own + gate, "W", ("the sum of those", 38))
    theta = 36 if given.layers == 4 else 48
    junction = sheet.add("Junction", given.ambient + total * theta, "°C", (f"T_A + P × {theta} °C/W", 37))
    sheet.rate("The junction", junction, "°C", most=150)
    if 125 < junction <= 150:
        sheet.warnings.append(f"At {show(junction, '°C')} the chip raises its temperature warning, OTW")
    sheet.rate("The ambient", given.ambient, "°C", -40, 125)
    sheet.rate("The input", given.vin, "V", 2.5, 36)
    rate_load(given, sheet)


def _bleed(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the bleed resistor that keeps a sink's leakage from making a dark string glow."""
    section = "Bleed Resistors"
    sheet.add("Bleed resistor, at least", 100e3, OHM, ("100 kΩ", section))
    sheet.part("at most", given.vglow / _LEAKAGE_AMPS, OHM, ("V_GLOW / 15 µA", section), "E24", "below")
    dark = sheet.add("Across a dark string, at most", _LEAKAGE_AMPS * given.r, "V", ("15 µA × R", section))
    sheet.add("Taken from a lit string", given.vled / given.r, "A", ("V_LED / R", section))
    sheet.add("Power in the resistor", given.vled**2 / given.r, "W", ("V_LED² / R", section))
    sheet.rate("The bleed resistor", given.r, OHM, least=100e3)
    sheet.rate("The voltage across a dark string", dark, "V", most=given.vglow)


def _address_choice(device: Device) -> int:
    """Return the device's address as the FSEN calculator takes it: 1 for 0x69, or 2 for 0x6F."""
    return 1 + list(device.chip.addresses).index(device.address or 0)


CALCULATORS = (
    *POWER_STAGES,
    calculator("max25014-rt", title="Timing resistor R_RT", inputs=(FSW,), work=_timing),
    calculator(
        "max25014-iref",
        title="Reference resistor R_IREF",
        inputs=(Input("current", "Current at the highest ISET", "A", "120 mA"),),
        work=_reference,
    ),
    calculator(
        "max25014-fsen",
        title="FSEN resistor",
        inputs=(
            Input("current", "Fail-safe current; 0 mA for none", "A", "50 mA", may_be_zero=True),
            Input("address", "Address: 1 for 0x69, 2 for 0x6F", "", "1", _address_choice),
        ),
        work=_fail_safe,
    ),
    calculator(
        "max25014-ovp",
        title="Overvoltage divider",
        inputs=(
            Input("vled_min", "Lowest string voltage", "V", "25 V"),
            Input("vled_max", "Highest string voltage", "V", "30 V"),
            R7,
            Input("ovp", "Threshold; empty for mid-window", "V", None),
        ),
        work=_divider,
    ),
    calculator(
        "max25014-soft-start",
        title="Soft-start time",
        inputs=(
            Input("vled", "String voltage", "V", "27 V"),
            Input("fdim", "Dimming frequency", "Hz", "203 Hz", lambda device: device.text("fpwm")),
            R6,
            R7,
        ),
        work=_soft_start,
    ),
    calculator(
        "max25014-thermal",
        title="Junction temperature",
        inputs=(
            Input("vin", "Input voltage", "V", "14 V"),
            CURRENT,
            STRINGS,
            FSW,
            Input("qg", "MOSFET gate charge", "C", "5 nC"),
            Input("ambient", "Ambient temperature", "°C", "85 °C"),
            Input("layers", "Board layers: 1 or 4", "", "4"),
            Input("vled", "Boost output, which feeds VCC below 5.8 V in", "V", "28 V"),
        ),
        work=_thermal,
    ),
    calculator(
        "max25014-bleed",
        title="Bleed resistors across the strings",
        inputs=(
            Input("vled", "String voltage", "V", "28 V"),
            Input("r", "Bleed resistor", OHM, f"100 k{OHM}"),
            Input("vglow", "String voltage at which a glow begins", "V", "18 V"),
        ),
        work=_bleed,
    ),
)
