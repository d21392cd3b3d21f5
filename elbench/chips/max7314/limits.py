"""Limits on MAX7314's effective duty, which no limit on a single setting bounds."""

from collections.abc import Iterator

from ...devices.driver.chip import BoardValue, Device, Problem
from ...registers.scales import exceeds
from ...registers.table import Codes
from .rules import OUTPUTS, STATIC, duty, intensity_code, phases

DUTY_LIMITS = [
    BoardValue("duty", "every output", "The highest effective duty of every output", "%", bounds=(0, 100)),
    *(
        BoardValue(
            f"{output}_duty",
            "effective duty",
            f"The highest effective duty of {output.upper()}",
            "%",
            bounds=(0, 100),
        )
        for output in OUTPUTS
    ),
]


def problems(device: Device) -> Iterator[Problem]:
    """Find the outputs that pass a duty limit, and warn of other limits that do not bound a lit output."""
    if not device.limits:
        return
    # The outputs that a limit does not bound, by (limited setting, reason).
    unbounded: dict[tuple[str, str], list[str]] = {}
    for output in OUTPUTS:
        duty_limits = [name for name in ("duty", f"{output}_duty") if name in device.limits]
        if duty_limits:
            yield from _passed_duty_limits(device, output, duty_limits)
        elif duty(device.codes, output, _brightest_phase(device.codes, output)):
            for setting, why in _ineffective_limits(device, output).items():
                unbounded.setdefault((setting, why), []).append(output)
    for (setting, why), outputs in unbounded.items():
        message = (
            f"it does not bound {', '.join(outputs).upper()}, because {why}. Limit {outputs[0]}_duty, "
            "or duty, instead"
        )
        yield Problem(setting, message, warning=True, section="limits")


def _brightest_phase(codes: Codes, output: str) -> int:
    """Return the blink phase in which the output's duty is highest, or the later of two equal ones."""
    return max(reversed(phases(codes)), key=lambda phase: duty(codes, output, phase))


def _passed_duty_limits(device: Device, output: str, limits: list[str]) -> Iterator[Problem]:
    phase = _brightest_phase(device.codes, output)
    percent = 100 * duty(device.codes, output, phase)
    for name in limits:
        if exceeds(percent, device.extra_limit(name) or 0.0):
            message = (
                f"{output.upper()} would be lit {percent:.3g} % of the time, "
                f"above the limit {name} = {device.limits[name]}"
            )
            yield Problem(f"{output}_phase{phase}", message)


def _ineffective_limits(device: Device, output: str) -> dict[str, str]:
    """Return the limited settings that seem to bound a lit output and do not, each with the reason."""
    reasons = {}
    for setting in ("master", f"{output}_intensity", "o16_intensity"):
        if setting in device.limits and (why := _why_ineffective(device, output, setting)):
            reasons[setting] = why
    return reasons


def _why_ineffective(device: Device, output: str, limited: str) -> str | None:
    """Return why the limit on that setting does not hold a lit output's brightness down, or else None."""
    codes = device.codes
    if limited == "o16_intensity" and output != "o16" and not codes["global_intensity"]:
        return None if f"{output}_intensity" in device.limits else "global_intensity is off"
    if limited not in ("master", "o16_intensity") and codes["global_intensity"]:
        return "global_intensity is on"
    if codes["master"] == 0:
        return "master 0 stops PWM"
    if intensity_code(codes, output) == STATIC:
        return "16/16 ignores the master" if limited == "master" else None
    if any(codes[f"{output}_phase{phase}"] for phase in phases(codes)):
        return "a high phase bit inverts the PWM"
    return None
