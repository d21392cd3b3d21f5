"""ISET accuracy and string matching, against the Electrical Characteristics table."""

import math
from collections.abc import Iterator, Mapping
from statistics import fmean

from ...devices.driver.chip import Device
from ...devices.driver.sampling import Sample
from ...devices.sweep_plan import Sweep, plan_sweep
from ...devices.verdicts import AMMETER_MILLIAMPS, BoardCheck, Finding, Verdict
from ...errors import InputError
from .rules import drive, driven_strings, low_dim_strings, pulse_seconds
from .scales import adc_step_ma

# The ADC's errors.
_ADC_LEAST_GAIN = 0.96
_ADC_MOST_GAIN = 1.06
_ADC_OFFSET_STEPS = 4
_ADC_TOTAL_ERROR_MA = 8.0

_METER_ERROR = 0.01
#: The time that a sink may lose of each pulse.
_TURN_ON_SECONDS = 10e-6
_ACCURACY_TEST = "ISET accuracy"
_METHOD = (
    "The ADC may be off by −4 % to +6 % and 4 steps, 8 mA at most. That is more than the ±4 % allowed for "
    "ISET, so accuracy can fail here but never pass: that takes an ammeter, "
    "which is taken as good to 1 % and passes only its own string. For matching, the strings are taken "
    "to share the ADC's gain and offset, and to be read to one step."
)


def _plan(device: Device, highest: object, string: int | None = None) -> Sweep:
    """Plan a sweep of ISET up from its lowest code, with any ammeter on `string` or the first lit one.

    It goes no higher than the present current unless asked: the LEDs may not be rated for more.
    """
    if not device.codes["enable"] or device.codes["hdim"]:
        raise InputError(f"{device.name}: the board check needs the outputs on, and hybrid dimming off")
    if not set(driven_strings(device)) - set(low_dim_strings(device)):
        raise InputError(f"{device.name}: no string can be measured; give one an on-time of over 50 µs")
    if string is not None and string not in driven_strings(device):
        raise InputError(f"{device.name}: the ammeter cannot be on OUT{string}, which is not lit")
    sweep = plan_sweep(device, "iset", {"code": 0}, highest or {"code": device.codes["iset"]}, samples=16)
    sweep.metered_lamps = [f"OUT{string or driven_strings(device)[0]}"]
    return sweep


def _tolerance_ma(nominal_ma: float) -> float:
    """Return how far a current may be off: 115 to 125 mA, 96 to 104 mA and 48 to 52 mA are allowed."""
    return nominal_ma * (5 / 120 if nominal_ma > 110 else 0.04)


def _accuracy(device: Device, lamp: str, measured: str, true_range: tuple[float, float]) -> Finding:
    """Judge a string whose current is known to lie in `true_range`, in milliamps."""
    least, most = true_range
    nominal = device.value("iset") * 1e3
    verdict = Verdict.of(least - nominal, most - nominal, _tolerance_ma(nominal))
    return _accuracy_finding(device, lamp, measured, f"{least:.1f} to {most:.1f} mA", verdict)


def _accuracy_finding(device: Device, lamp: str, measured: str, possible: str, verdict: Verdict) -> Finding:
    nominal = device.value("iset") * 1e3
    tolerance = _tolerance_ma(nominal)
    allowed = f"{nominal - tolerance:.1f} to {nominal + tolerance:.1f} mA"
    return Finding(_ACCURACY_TEST, device.text("iset"), lamp, measured, possible, allowed, verdict)


def _by_ammeter(device: Device, lamp: str, average_ma: float) -> Finding:
    """Judge a string's current by an ammeter's reading.

    An ammeter averages over the period, in which the sink also takes a moment to turn on.
    """
    string = int(lamp[-1])
    duty = drive(device, string).duty
    if math.isnan(duty):
        measured = f"{average_ma:.2f} mA by the ammeter"
        return _accuracy_finding(device, lamp, measured, "DIM's duty is not known", Verdict.UNDECIDED)
    on_ma = average_ma / duty
    part_lost = 0.0 if duty == 1 else _TURN_ON_SECONDS / pulse_seconds(device, string)
    least = on_ma * (1 - _METER_ERROR)
    most = on_ma * (1 + _METER_ERROR) / max(1 - part_lost, 0.01)
    return _accuracy(device, lamp, f"{on_ma:.2f} mA by the ammeter", (least, most))


def _true_range(reading_ma: float, step_ma: float) -> tuple[float, float]:
    """Return the least and the most current that the ADC can read as this."""
    offset = _ADC_OFFSET_STEPS * step_ma
    least = max((reading_ma - offset) / _ADC_MOST_GAIN, reading_ma - _ADC_TOTAL_ERROR_MA, 0.0)
    most = min((reading_ma + offset) / _ADC_LEAST_GAIN, reading_ma + _ADC_TOTAL_ERROR_MA)
    return least, most


def _strapped_off(readings: Mapping[int, float | None], nothing_ma: float) -> list[int]:
    """Return the strings that the board seems to have strapped off.

    An output with 12 kΩ to ground carries nothing, and unlike an open one raises no fault.
    Outputs are left unused from OUT4 downward, and at least one conducts.
    """
    conducting = [n for n, reading in readings.items() if reading and reading > nothing_ma]
    last_conducting = max(conducting, default=4)
    return [n for n, reading in readings.items() if n > last_conducting and reading is not None]


def _by_adc(device: Device, mean: Sample) -> Iterator[Finding]:
    """Judge each string's current, and then their matching, by the ADC's readings at one ISET."""
    step_ma = adc_step_ma(device.board_number("r_iref"))
    readings = {n: mean.currents_ma[n - 1] for n in driven_strings(device)}
    strapped = _strapped_off(readings, _ADC_OFFSET_STEPS * step_ma)
    measured = {}
    for string, reading in readings.items():
        lamp = f"OUT{string}"
        if reading is None:
            yield _accuracy_finding(device, lamp, "not measured", "", Verdict.UNDECIDED)
        elif string in strapped:
            yield _accuracy_finding(device, lamp, "no current: strapped off?", "", Verdict.UNDECIDED)
        else:
            measured[string] = reading
            yield _accuracy(device, lamp, f"{reading:.1f} mA", _true_range(reading, step_ma))
    if matching := _matching(device, measured, step_ma):
        yield matching


def _matching(device: Device, measured: Mapping[int, float], step_ma: float) -> Finding | None:
    """Judge the string that is furthest from the mean.

    Return None if there is nothing to compare: fewer than two strings, or a mean that may be zero.
    """
    if len(measured) < 2:
        return None
    mean = fmean(measured.values())
    least_true_mean, _ = _true_range(mean, step_ma)
    if not least_true_mean:
        return None
    worst = max(measured, key=lambda string: abs(measured[string] - mean))
    deviation = measured[worst] - mean
    # A shared gain cancels out of the ratio. A shared offset does not.
    offset = _ADC_OFFSET_STEPS * step_ma
    percents = []
    for possible_mean in (max(mean - offset, least_true_mean), mean + offset):
        percents += [100 * (deviation + error) / possible_mean for error in (-step_ma, step_ma)]
    nominal = device.value("iset") * 1e3
    limit = 2.5 - 0.5 * min(max((nominal - 50) / 70, 0), 1)  # ±2.5 % at 50 mA and ±2 % at 120 mA
    return Finding(
        "String matching",
        device.text("iset"),
        f"OUT{worst}",
        measured=f"{100 * deviation / mean:+.2f} %",
        possible=f"{min(percents):+.2f} to {max(percents):+.2f} %",
        allowed=f"±{limit:.2f} %",
        verdict=Verdict.of(min(percents), max(percents), limit),
    )


def _judge(sweep: Sweep) -> list[Finding]:
    """Return a sweep's findings. Beside an ammeter, the ADC's accuracy findings count only if they fail."""
    found: list[Finding] = []
    for point in sweep.points:
        device = sweep.device.changed({"iset": point.code})
        by_adc = list(_by_adc(device, point.mean)) if point.mean else []
        if point.reading is not None:
            milliamps = abs(point.reading) * AMMETER_MILLIAMPS[sweep.meter_unit or "A"]
            found.append(_by_ammeter(device, sweep.metered_lamps[0], milliamps))
            by_adc = [each for each in by_adc if each.test != _ACCURACY_TEST or each.verdict is Verdict.FAIL]
        found += by_adc
    return sorted(found, key=lambda finding: finding.test)


BOARD_CHECK = BoardCheck(_plan, _judge, _METHOD)
