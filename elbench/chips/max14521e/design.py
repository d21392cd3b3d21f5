"""MAX14521E's lamps, parts and AUX input. Its datasheet numbers no equations."""

from types import SimpleNamespace

from ...devices.calculator import Calculator, Input, Sheet, require
from ...registers.units import OHM
from .rules import HIGH_VBAT_VOLTS

# The datasheet's sections.
_LAMPS = "EL Lamp Selection"
_SNUBBER = "Snubber Selection"
_AUX = "Auxiliary Audio Input"


def _lamps(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the lamps' capacitance, and the snubber that suits it."""
    square_inches = given.area / 0.0254**2
    sheet.add("Lamp capacitance, at least", square_inches * 2.5e-9, "F", ("2.5 nF/in² × area", _LAMPS))
    most = sheet.add("Lamp capacitance, at most", square_inches * 3.5e-9, "F", ("3.5 nF/in² × area", _LAMPS))
    sheet.add("R_SN", 20, OHM, ("20 Ω", _SNUBBER))
    if most < 40e-9 and given.vdd < 5:
        sheet.add("C_SN", 330e-12, "F", ("330 pF, below 40 nF and 5 V", _SNUBBER))
    else:
        sheet.add("C_SN, more than", 330e-12, "F", ("over 330 pF, from 40 nF or 5 V", _SNUBBER))
        sheet.warnings.append(
            "330 pF is only enough below 40 nF and 5 V. Raise C_SN until a scope shows LX's spikes below 30 V"
        )
    sheet.rate("VDD", given.vdd, "V", 2.7, 5.5)


def _parts(given: SimpleNamespace, sheet: Sheet) -> None:
    """List the converter's parts, and bound the current in the inductor's primary."""
    primary = sheet.add("Tapped inductor, primary", 2.3e-6, "H", ("2.3 µH", "LX Inductor Selection"))
    sheet.add(
        "Tapped inductor, secondary", 115e-6, "H", ("115 µH, about 1:7 in turns", "LX Inductor Selection")
    )
    sheet.add("C_CS", 3.3e-9, "F", ("3.3 nF", "CCS Capacitor Selection"))
    sheet.add("Fast-recovery diode, at least", 200, "V", ("200 V", "Diode Selection"))
    origin = ("V_BAT / (L × f_SW), a whole period", "fSW Selection")
    most = sheet.add("Primary current, below", given.vbat / (primary * given.fsw), "A", origin)
    sheet.notes.append(
        "The datasheet gives no duty, so that current is a bound that we derive. Measure the real peak."
    )
    if given.isat and most > given.isat:
        sheet.warnings.append("That bound passes the saturation current: start from 1600 kHz, and measure")
    if given.vbat > HIGH_VBAT_VOLTS:
        sheet.warnings.append(f"VBAT is above {HIGH_VBAT_VOLTS} V, where a wrong FSW can destroy the chip")
    sheet.rate("The switching frequency", given.fsw, "Hz", 400e3, 1600e3)


def _aux(given: SimpleNamespace, sheet: Sheet) -> None:
    """Work out the lamp voltage and frequency that a signal on AUX gives."""
    require(given.divider in (2, 4, 8, 16), "divider is 2, 4, 8 or 16")
    volts = min(250 * given.aux, 300)
    sheet.add("Lamp voltage at that DC level", volts, "Vpp", ("250 × V_AUX, 300 Vpp at most", _AUX))
    if given.duty is not None:
        require(given.duty <= 100, "duty is above 100 %")
        sheet.add("Lamp voltage at that PWM duty", 3 * given.duty, "Vpp", ("300 Vpp × duty", _AUX))
    if given.vpp:
        sheet.add("DC level for the wanted voltage", given.vpp / 250, "V", ("V_EL / 250", _AUX))
        sheet.add("PWM duty for it", given.vpp / 3, "%", ("V_EL / 300 Vpp", _AUX))
        sheet.rate("The wanted voltage", given.vpp, "Vpp", most=300)
    origin = ("f_AUX / divider", "Table 12")
    sheet.add("Lamp frequency, with frequency modulation", given.faux / given.divider, "Hz", origin)
    sheet.notes.append("A PWM signal on AUX has to be between 100 kHz and 10 MHz.")


CALCULATORS = (
    Calculator(
        "max14521e-lamps",
        "MAX14521E",
        "Lamp capacitance and snubber",
        (
            Input("area", "Area of all lamps, in cm², mm² or in²", "m²", "40 cm²"),
            Input("vdd", "VDD", "V", "3.3 V"),
        ),
        _lamps,
    ),
    Calculator(
        "max14521e-parts",
        "MAX14521E",
        "Inductor, capacitor and diode",
        (
            Input(
                "vbat", "The inductor's supply, VBAT", "V", "3.7 V", lambda device: device.board.get("vbat")
            ),
            Input("fsw", "Switching frequency", "Hz", "1600 kHz", lambda device: device.text("fsw")),
            Input("isat", "The primary's saturation current; may be empty", "A", None),
        ),
        _parts,
    ),
    Calculator(
        "max14521e-aux",
        "MAX14521E",
        "Lamp voltage and frequency from AUX",
        (
            Input("aux", "DC level on AUX", "V", "0.6 V", may_be_zero=True),
            Input("duty", "Or a PWM duty; may be empty", "%", None, may_be_zero=True),
            Input("vpp", "Wanted voltage, peak to peak; may be empty", "V", None),
            Input("faux", "Frequency on AUX", "Hz", "4 kHz"),
            Input("divider", "AUXDIV: 2, 4, 8 or 16", "", "16", lambda device: device.text("auxdiv")),
        ),
        _aux,
    ),
)
