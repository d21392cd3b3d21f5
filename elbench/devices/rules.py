"""The rules that hold for every device, together with its chip's own."""

from ..errors import InputError
from ..registers.scales import exceeds
from .driver.chip import Device, Problem


def setting_problems(device: Device) -> list[Problem]:
    """Return the errors and warnings in a device's settings: bad codes, limits and the chip's rules."""
    problems = []
    for name, code in device.codes.items():
        if refusal := device.scale(name).refusal(code):
            problems.append(Problem(name, f"{_value(device, name)} {refusal}"))
        elif name in device.limits and exceeds(device.value(name), device.ceiling(name)):
            limit = device.limits[name]
            problems.append(Problem(name, f"{_value(device, name)} is above its limit of {limit}"))
    return [*problems, *device.chip.rules(device)]


def _value(device: Device, name: str) -> str:
    """Return the setting's value for a message, marked if it is the power-on value."""
    power_on = device.codes[name] == device.chip.table.power_on[name]
    return f"{device.text(name)}, the power-on value," if power_on else device.text(name)


def errors(device: Device) -> list[Problem]:
    """Return the problems in a device's settings that are not just warnings."""
    return [problem for problem in setting_problems(device) if not problem.warning]


def within_limits(device: Device) -> Device:
    """Return the device with each setting that is above its limit brought down to it.

    This is for a new device, whose power-on values nobody chose.
    """
    for name in device.limits.keys() & device.codes.keys():
        device = device.changed(
            {name: device.magnitude(name).nearest(device.value(name), device.ceiling(name))}
        )
    return device


def refuse(device: Device, problems: list[Problem]) -> None:
    """Raise InputError with these problems, if there are any."""
    if problems:
        raise InputError(*(problem.describe(device.name) for problem in problems))


def check_change(before: Device, after: Device) -> None:
    """Refuse a change that breaks a rule or a limit.

    A chip can be found in a state that already does. It may then be mended a setting at a time, or
    turned off, but nothing else may happen while an output is on.
    """
    wrong_before = {problem.setting for problem in errors(before)}
    problems = errors(after)
    wrong_after = {problem.setting for problem in problems}
    edited = {name for name, code in after.codes.items() if before.codes[name] != code}
    lit_before = before.outputs_on
    lit_after = after.outputs_on
    no_worse = wrong_after <= wrong_before and wrong_after.isdisjoint(edited)
    mending = len(wrong_after) < len(wrong_before) and lit_after <= lit_before
    dark_or_fewer_lit = not lit_after or lit_after < lit_before
    if not (no_worse and (mending or dark_or_fewer_lit)):
        refuse(after, problems)
