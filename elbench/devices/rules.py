"""The rules that hold for every device, together with its chip's own."""

from ..errors import InputError
from ..registers.scales import exceeds
from .driver.chip import Device, Problem


def setting_problems(device: Device) -> list[Problem]:
    problems = []
    for name, code in device.codes.items():
        if refusal := device.scale(name).refusal(code):
            problems.append(Problem(name, f"{_value(device, name)} {refusal}"))
        elif name in device.limits and exceeds(device.value(name), device.ceiling(name)):
            limit = device.limits[name]
            problems.append(Problem(name, f"{_value(device, name)} is above its limit of {limit}"))
    return [*problems, *device.chip.rules(device)]


def _value(device: Device, name: str) -> str:
    power_on = device.codes[name] == device.chip.table.power_on[name]
    return f"{device.text(name)}, the power-on value," if power_on else device.text(name)


def errors(device: Device) -> list[Problem]:
    return [problem for problem in setting_problems(device) if not problem.warning]


def within_limits(device: Device) -> Device:
    """For a new device, whose power-on values nobody chose: those above a limit come down to it."""
    for name in device.limits.keys() & device.codes.keys():
        device = device.changed(
            {name: device.magnitude(name).nearest(device.value(name), device.ceiling(name))}
        )
    return device


def refuse(device: Device, problems: list[Problem]) -> None:
    if problems:
        raise InputError(*(problem.describe(device.name) for problem in problems))


def check_change(before: Device, after: Device) -> None:
    """Refuse a change that breaks a rule or a limit.

    A chip can be found in a state that already does. It may then be mended a setting at a time, or
    turned off, but nothing else may happen while an output is on.
    """
    old, new = {problem.setting for problem in errors(before)}, errors(after)
    edited = {name for name, code in after.codes.items() if before.codes[name] != code}
    lit_before, lit_after = before.outputs_on, after.outputs_on
    no_worse = all(problem.setting in old and problem.setting not in edited for problem in new)
    mending = len({problem.setting for problem in new}) < len(old) and lit_after <= lit_before
    if not (no_worse and (mending or not lit_after or lit_after < lit_before)):
        refuse(after, new)
