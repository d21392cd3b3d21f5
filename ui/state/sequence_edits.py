"""Turns what the window shows now into steps of a sequence."""

from dataclasses import replace

from elbench.devices.driver.chip import Device
from elbench.devices.sequence import LampSequence, Step
from elbench.devices.setup import Setup
from elbench.light.timeline import Timeline
from elbench.registers.scales import Magnitude
from elbench.registers.table import Codes
from elbench.registers.units import BadValueError


def _values(device: Device, codes: Codes) -> dict[str, object]:
    """Return the codes as a file holds them: in units if that reads back the same, or else as codes."""

    def written(name: str, code: int) -> object:
        scale = device.scale(name)
        try:
            return scale.saved(code) if scale.parse(scale.saved(code)) == code else {"code": code}
        except BadValueError:
            return {"code": code}

    return {name: written(name, code) for name, code in codes.items()}


def with_state(setup: Setup, sequence: LampSequence, shown: Device, fade: Step | None) -> LampSequence:
    """Return the sequence, with the steps added that lead from its end to `shown`.

    `fade` has the time and law of a fade to it.
    """
    name = shown.name
    steps = list(sequence.steps)
    power_on = shown.chip.table.power_on
    driven = _driven_at_the_end(setup, sequence, name)
    at_the_end = {**power_on, **driven}
    changes = {setting: code for setting, code in shown.codes.items() if code != at_the_end[setting]}

    # The first state left these out because they were at power-on. A second cycle has to put them back.
    newly_driven = {setting: power_on[setting] for setting in changes if setting not in driven}
    if newly_driven:
        _add_to_the_first_state(steps, shown, newly_driven)

    faded = {}
    if fade and driven:
        faded = {
            setting: code for setting, code in changes.items() if isinstance(shown.scale(setting), Magnitude)
        }
    at_once = {setting: code for setting, code in changes.items() if setting not in faded}
    if at_once:
        steps.append(Step({name: _values(shown, at_once)}))
    if fade and faded:
        steps.append(replace(fade, values={name: _values(shown, faded)}))
    return replace(sequence, steps=tuple(steps))


def _driven_at_the_end(setup: Setup, sequence: LampSequence, name: str) -> Codes:
    """Return each setting of the device that the sequence sets, with its code after one cycle."""
    if not sequence.steps:
        return {}
    timeline = Timeline(setup, "", replace(sequence, repeat=1))
    last_codes = timeline.cycles[0].last[name].codes
    return {setting: last_codes[setting] for setting in timeline.driven.get(name, set())}


def _add_to_the_first_state(steps: list[Step], device: Device, codes: Codes) -> None:
    """Add the codes to the first step that sets the device without a fade, if there is one."""
    for index, step in enumerate(steps):
        if device.name in step.values and not step.fades:
            device_values = {**step.values[device.name], **_values(device, codes)}
            steps[index] = replace(step, values={**step.values, device.name: device_values})
            return
