"""MAX25014's power stage and its compensation."""

import math
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

from ...devices.calculator import Input, Origin, Sheet, require, show
from ...registers.units import OHM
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

#: An inductor's peak-to-peak ripple, as a part of its average current.
_RIPPLE = 0.6
#: The error amplifier's transconductance, in siemens.
_GM = 600e-6
_LOWEST_BSTMON_VOLTS = 0.6
#: The highest current-limit threshold at low input, by its typical value in millivolts.
_LOW_INPUT_LIMIT_VOLTS = {600: 0.635, 825: 0.856}
_VIN_MIN = Input("vin_min", "Lowest input voltage", "V", "6 V")
_VLED = Input("vled", "String voltage, with the sink's 0.85 V", "V", "28 V")
_DROPS = (
    Input("vd", "Diode drop", "V", "0.6 V", may_be_zero=True),
    Input("vds", "MOSFET drop when on", "V", "0.2 V", may_be_zero=True),
)
_INPUTS = (
    _VIN_MIN,
    Input("vin_max", "Highest input voltage", "V", "18 V"),
    _VLED,
    CURRENT,
    STRINGS,
    FSW,
    *_DROPS,
    Input("cout", "Output capacitance", "F", "22 µF"),
    Input("esr", "Its ESR; empty for ceramic", OHM, None),
    R6,
    R7,
    Input("ilim", "ILIM: 600 mV or 825 mV", "V", "600 mV", lambda device: device.text("ilim")),
)
_LOSS_INPUTS = (
    _VIN_MIN,
    _VLED,
    CURRENT,
    STRINGS,
    FSW,
    *_DROPS,
    Input("rds", "MOSFET on-resistance", OHM, f"50 m{OHM}"),
    Input("cgd", "Its gate-to-drain capacitance", "F", "30 pF"),
    Input("igon", "Gate current at turn-on", "A", "1 A"),
    Input("igoff", "Gate current at turn-off", "A", "1 A"),
)


@dataclass(frozen=True)
class _OperatingPoint:
    """The converter at its lowest input."""

    sepic: bool
    #: The current of all strings together.
    load: float
    #: The voltage across the inductor while the switch is on.
    inductor_volts: float
    duty: float
    fsw: float

    def equation(self, boost: int, sepic: int) -> int:
        """Return an equation's number for this topology. The datasheet has most equations once for each."""
        return sepic if self.sepic else boost

    @property
    def averages(self) -> dict[str, tuple[float, Origin]]:
        """Each inductor's average current and its equation, by the inductor's name."""
        load = self.load
        duty = self.duty
        if not self.sepic:
            return {"L": (load / (1 - duty), ("I_LED / (1 − D)", 11))}
        return {
            "L1": (load * duty * 1.1 / (1 - duty), ("1.1 × I_LED × D / (1 − D)", 14)),
            "L2": (load, ("I_LED", 15)),
        }


@dataclass(frozen=True)
class _Inductor:
    """An inductor and its current. A SEPIC's two are also taken together as one (equations 18)."""

    #: The least inductance that will do.
    least: float
    #: The standard value to fit.
    fitted: float
    #: The average current.
    average: float

    @property
    def peak(self) -> float:
        """The peak current."""
        return self.average * (1 + _RIPPLE / 2)


def _operating_point(given: SimpleNamespace, sheet: Sheet, *, sepic: bool) -> _OperatingPoint:
    """Work out the duty and the switching frequency at the lowest input."""
    out_volts = given.vled + given.vd
    inductor_volts = given.vin_min - given.vds - 0.3
    require(
        inductor_volts > 0,
        "vin_min leaves nothing across the inductor, after vds and the 0.3 V of the sense resistor",
    )
    require(sepic or out_volts > given.vin_min, "a boost cannot give less than its input; use max25014-sepic")
    if sepic:
        duty = out_volts / (inductor_volts + out_volts)
        origin = ("(V_LED + V_D) / (V_IN − V_DS − 0.3 + V_LED + V_D)", 10)
    else:
        duty = (out_volts - given.vin_min) / (out_volts - given.vds - 0.3)
        origin = ("(V_LED + V_D − V_IN) / (V_LED + V_D − V_DS − 0.3)", 9)
    sheet.add("Highest duty", 100 * duty, "%", origin)
    fsw = frequency_at(given.vin_min, given.fsw, sheet)
    return _OperatingPoint(sepic, given.current * given.strings, inductor_volts, duty, fsw)


def _stage(given: SimpleNamespace, sheet: Sheet, *, sepic: bool) -> None:
    """Work out every part of a boost or SEPIC stage, and check its ratings."""
    require(given.vin_min <= given.vin_max, "vin_min is above vin_max")
    require(round(given.ilim * 1e3) in _LOW_INPUT_LIMIT_VOLTS, "ilim is 600 mV or 825 mV")
    point = _operating_point(given, sheet, sepic=sepic)
    load = point.load
    duty = point.duty
    inductors = {name: _inductor(sheet, point, name) for name in point.averages}
    coil = _Inductor(
        least=_in_parallel([inductor.least for inductor in inductors.values()]),
        fitted=_in_parallel([inductor.fitted for inductor in inductors.values()]),
        average=sum(inductor.average for inductor in inductors.values()),
    )
    if sepic:
        coupling = load * duty / (given.vin_min * 0.02 * point.fsw)
        sheet.part("C_S, at least", coupling, "F", ("I_LED × D / (0.02 × V_IN × f_SW)", 19), "E12", "above")
    sense_ohms = _sense_resistors(given, sheet, point, coil)
    _saturation(given, sheet, point, inductors, sense_ohms)
    _switch_and_diode(given, sheet, point, coil)
    ripple = load * duty / (point.fsw * given.cout) + coil.peak * (given.esr or 0)
    origin = ("I_LED × D / (f_SW × C_OUT) + I_LP × ESR", "Output Capacitor Selection")
    sheet.add("Output ripple", ripple, "V", origin)
    _compensation(given, sheet, point, coil, sense_ohms)
    # The guaranteed duty falls from 90 % at 400 kHz to 86 % at 2.2 MHz.
    sheet.rate("The duty", 100 * duty, "%", most=90 - 4 * min(max((point.fsw - 400e3) / 1.8e6, 0), 1))
    sheet.rate("The output ripple", ripple, "V", most=0.2)
    sheet.rate("The lowest input", given.vin_min, "V", least=2.5)
    sheet.rate("The highest input", given.vin_max, "V", most=36 if sepic else min(36, given.vled))
    sheet.rate("The output", given.vled, "V", most=52)
    rate_load(given, sheet)


def _in_parallel(henries: list[float]) -> float:
    reciprocals = [1 / each for each in henries]
    return 1 / sum(reciprocals)


def _inductor(sheet: Sheet, point: _OperatingPoint, name: str) -> _Inductor:
    """Work out one inductor's value and its currents."""
    average, average_origin = point.averages[name]
    least = point.inductor_volts * point.duty / (point.fsw * average * _RIPPLE)
    origin = ("(V_IN − V_DS − 0.3) × D / (f_SW × 0.6 × I_AVG)", point.equation(13, 17))
    fitted = sheet.part(f"{name}, at least", least, "H", origin, "E12", "above")
    inductor = _Inductor(least, fitted, average)
    sheet.add(f"{name} average current", average, "A", average_origin)
    sheet.add(f"{name} peak current", inductor.peak, "A", ("1.3 × I_AVG", point.equation(12, 16)))
    return inductor


def _saturation(
    given: SimpleNamespace,
    sheet: Sheet,
    point: _OperatingPoint,
    inductors: dict[str, _Inductor],
    sense_ohms: float,
) -> None:
    """Work out the saturation current that each inductor needs.

    At low input the chip lets more through than the design needs, and the inductors must carry it.
    """
    limit = 0.0
    origin: Origin
    if given.vin_min < SWITCHOVER_VOLTS:
        volts = _LOW_INPUT_LIMIT_VOLTS[round(given.ilim * 1e3)]
        origin = (f"{show(volts, 'V')} / R_CS", LOW_INPUT)
        limit = sheet.add("Current limit at low input, at most", volts / sense_ohms, "A", origin)
    total_peak = sum(inductor.peak for inductor in inductors.values())
    if limit > 1.1 * total_peak:
        origin = ("its share of that limit" if point.sepic else "that limit", LOW_INPUT)
    else:
        origin = ("1.1 × I_LP", point.equation(13, 17))
    margin = max(1.1, limit / total_peak)
    for name, inductor in inductors.items():
        sheet.add(f"{name} saturation current, at least", inductor.peak * margin, "A", origin)


def _switch_and_diode(given: SimpleNamespace, sheet: Sheet, point: _OperatingPoint, coil: _Inductor) -> None:
    """Work out the ratings that the MOSFET and the diode need, and check the divider.

    An open string takes the output to the overvoltage threshold, so that is what they have to block.
    """
    gain = 1 + given.r6 / given.r7
    threshold = sheet.add("Overvoltage threshold", OVP_VOLTS * gain, "V", ("1.23 V × (1 + R6/R7)", 5))
    blocked = max(threshold, given.vled)
    blocked_term = "V_OVP" if threshold >= given.vled else "V_LED"
    if point.sepic:
        blocked += given.vin_max
        blocked_term += " + V_IN(max)"
    origin = (f"1.3 × ({blocked_term} + V_D)", "Switching-MOSFET Selection")
    sheet.add("MOSFET voltage, at least", 1.3 * (blocked + given.vd), "V", origin)
    rms = coil.average * math.sqrt(point.duty)
    sheet.add("MOSFET current, at least", 1.3 * rms, "A", ("1.3 × I_AVG × √D", 24))
    sheet.add(
        "Diode voltage, at least",
        1.2 * blocked,
        "V",
        (f"1.2 × ({blocked_term})", "Rectifier Diode Selection"),
    )
    mean = coil.average * (1 - point.duty)
    sheet.add("Diode current, at least", 1.2 * mean, "A", ("1.2 × I_AVG × (1 − D)", 27))
    _check_divider(given, sheet, gain)


def _check_divider(given: SimpleNamespace, sheet: Sheet, gain: float) -> None:
    """Warn if the string's voltage is outside the range of outputs that this divider gain allows."""
    threshold = OVP_VOLTS * gain
    lowest = _LOWEST_BSTMON_VOLTS * gain
    sheet.rate("The overvoltage threshold", threshold, "V", most=52)
    string = show(given.vled, "V")
    if threshold < given.vled:
        sheet.warnings.append(
            f"The overvoltage threshold, {show(threshold, 'V')}, is below the string's {string}: raise R6"
        )
    if given.vled < lowest:
        sheet.warnings.append(
            f"The string's {string} is below {show(lowest, 'V')}, the lowest output that this divider "
            "allows, and the sinks would burn the rest: lower R6"
        )


def _sense_resistors(given: SimpleNamespace, sheet: Sheet, point: _OperatingPoint, coil: _Inductor) -> float:
    """Work out the current-sense and slope-compensation resistors, and return the first, R_CS."""
    # The voltage by which the falling slope outruns the rising one, which the ramp makes up.
    if point.sepic:
        excess = max(given.vled - given.vin_min, 0.0)
        excess_term = "(V_LED − V_IN)"
    else:
        excess = max(given.vled - 2 * given.vin_min, 0.0)
        excess_term = "(V_LED − 2 × V_IN)"
    four_l_fsw = 4 * coil.least * point.fsw
    most = four_l_fsw * 0.385 * 0.9 / (coil.peak * four_l_fsw + point.duty * excess * 3)
    origin = (f"0.9 × 385 mV / (I_LP + 3 × D × {excess_term} / (4 × L × f_SW))", point.equation(22, 23))
    sense_ohms = sheet.part("R_CS, at most", most, OHM, origin, "E24", "below")
    origin = (f"3 × {excess_term} × R_CS / (4 × L × f_SW × 50 µA)", point.equation(20, 21))
    if excess:
        sheet.part("R_SC", excess * sense_ohms * 3 / (four_l_fsw * 50e-6), OHM, origin, "E96")
    else:
        sheet.add("R_SC", 0, OHM, origin)
    return sense_ohms


def _compensation(
    given: SimpleNamespace, sheet: Sheet, point: _OperatingPoint, coil: _Inductor, sense_ohms: float
) -> None:
    """Work out the loop's zero and pole, and the parts that compensate it."""
    load = point.load
    duty = point.duty
    gain = 1 + given.r6 / given.r7
    # The factor by which the SEPIC's equations differ from the boost's.
    factor = duty if point.sepic else 1.0
    factor_term = " × D" if point.sepic else ""
    zero = given.vled * (1 - duty) ** 2 / (2 * math.pi * coil.fitted * load * factor)
    pole = load * factor / (math.pi * given.vled * given.cout)
    origin = (f"V_LED × (1 − D)² / (2π × L × I_LED{factor_term})", point.equation(28, 29))
    sheet.add("Right-half-plane zero", zero, "Hz", origin)
    sheet.add(
        "Output pole", pole, "Hz", (f"I_LED{factor_term} / (π × V_LED × C_OUT)", point.equation(30, 31))
    )
    exact = zero * sense_ohms * load * gain * factor / (5 * pole * _GM * given.vled * (1 - duty))
    origin = (
        f"f_Z × R_CS × I_LED × (1 + R6/R7){factor_term} / (5 × f_P × GM × V_LED × (1 − D))",
        point.equation(32, 33),
    )
    resistor = sheet.part("R_COMP", exact, OHM, origin, "E96")
    sheet.part("C_COMP", 25 / (2 * math.pi * zero * resistor), "F", ("25 / (2π × f_Z × R_COMP)", 34), "E12")
    if given.esr:
        # Equation 35 multiplies by GM, which does not give farads. This puts the pole on the ESR zero.
        corrected = ("ESR × C_OUT / R_COMP", "Eq. 35, corrected")
        sheet.part("C_PAR", given.esr * given.cout / resistor, "F", corrected, "E12")


def _losses(given: SimpleNamespace, sheet: Sheet, *, sepic: bool) -> None:
    """Work out the MOSFET's conduction and switching losses."""
    point = _operating_point(given, sheet, sepic=sepic)
    origin: Origin
    if sepic:
        total = sum(average for average, _ in point.averages.values())
        origin = ("I_L1 + I_L2", 18)
    else:
        total, origin = point.averages["L"]
    current = sheet.add("Average inductor current", total, "A", origin)
    conducting = current**2 * point.duty * given.rds
    sheet.add("Conduction loss", conducting, "W", ("I_AVG² × D × R_DS(ON)", 25))
    switching = current * given.vled**2 * given.cgd * point.fsw / 2 * (1 / given.igon + 1 / given.igoff)
    origin = ("I_AVG × V_LED² × C_GD × f_SW / 2 × (1/I_GON + 1/I_GOFF)", 26)
    sheet.add("Switching loss", switching, "W", origin)
    sheet.add("Total", conducting + switching, "W", ("P_COND + P_SW", "Eq. 25, 26"))
    rate_load(given, sheet)


POWER_STAGES = (
    calculator(
        "max25014-boost",
        title="Boost stage and compensation",
        inputs=_INPUTS,
        work=partial(_stage, sepic=False),
    ),
    calculator(
        "max25014-sepic",
        title="SEPIC stage and compensation",
        inputs=_INPUTS,
        work=partial(_stage, sepic=True),
    ),
    calculator(
        "max25014-mosfet",
        title="MOSFET losses in a boost",
        inputs=_LOSS_INPUTS,
        work=partial(_losses, sepic=False),
    ),
    calculator(
        "max25014-sepic-mosfet",
        title="MOSFET losses in a SEPIC",
        inputs=_LOSS_INPUTS,
        work=partial(_losses, sepic=True),
    ),
)
