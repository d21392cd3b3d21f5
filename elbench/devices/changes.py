"""What a request asks of a device, and what a change from one state to another does to its lamps."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain

from .driver.chip import Device
from .driver.steps import Plan, Write


@dataclass(frozen=True)
class Whole:
    """Asks for every setting of `device`."""

    device: Device


@dataclass(frozen=True)
class Edit:
    """Asks for some settings, given as in a file. The others stay as the chip holds them."""

    values: Mapping[str, object]


Target = Whole | Edit


@dataclass(frozen=True)
class Change:
    """One device's way from the settings that it holds to those that are wanted."""

    #: For a write-only chip that was never sent anything, its power-on settings.
    before: Device
    wanted: Device
    plan: Plan
    whole: bool
    #: What would have turned an output on was left out, because a halt came after the request.
    trimmed: bool = False
    #: The codes that an edit named and gets, also those that the chip holds already.
    granted: Mapping[str, int] = field(default_factory=dict)

    @property
    def turns_on(self) -> bool:
        """Whether the change sets an enable bit, or lights an output that was dark."""
        return bool(self.wanted.switched_on - self.before.switched_on)

    @property
    def would_light_a_reset_chip(self) -> bool:
        """Whether the plan would turn an output on if the chip had just gone back to its power-on values."""
        if not self.before.chip.readable:
            return False
        blank = self.before.changed(self.before.chip.table.power_on)
        return any(state.switched_on > blank.switched_on for state in states_on_the_way(blank, self.plan))

    @property
    def restarts(self) -> bool:
        """Whether the plan has to turn a running chip off and on again."""
        running = self.before.outputs_on and self.wanted.outputs_on
        return bool(running and self.settings_only_while_off)

    @property
    def settings_only_while_off(self) -> list[str]:
        """The edited settings that the chip only accepts while it is off."""
        fields = self.wanted.chip.table.settings
        return [name for name in self.edits if fields[name].only_while_off]

    @property
    def edits(self) -> dict[str, int]:
        """The settings that differ from before, with their new codes."""
        return {name: code for name, code in self.wanted.codes.items() if self.before.codes[name] != code}

    @property
    def may_brighten(self) -> bool:
        """Whether a lamp is lit afterwards, unless the change is known only to dim."""
        if self.turns_on:
            return True
        if not self.wanted.outputs_on:
            return False
        old = _levels(self.before)
        new = _levels(self.wanted)
        dims = any(new[key] < old[key] for key in new) or self.wanted.outputs_on < self.before.outputs_on
        return not dims or any(new[key] > old[key] for key in new)


def _levels(device: Device) -> dict[str, float]:
    """Return each lamp's calculated light, and the current that a trip would see.

    A value that a pin decides is NaN.
    """
    levels = {lamp.name: lamp.light for lamp in device.chip.lamps(device)}
    return levels | {"current": on_time_milliamps(device)}


def on_time_milliamps(device: Device) -> float:
    """Return the highest string current that the settings ask for, or 0 on a chip that has no ADC."""
    if device.chip.adc is None:
        return 0.0
    drives = device.chip.adc.drives(device)
    # A current that the DIM pin decides is NaN, and fails this comparison.
    return max((drive.on_ma for drive in drives if drive.on_ma > 0), default=0.0)


def states_on_the_way(before: Device, plan: Plan) -> Iterator[Device]:
    """Yield the settings that are in force after each of the plan's writes."""
    table = before.chip.table
    pointer = before.chip.pointer
    state = before
    waiting: dict[str, int] = {}
    for step in chain.from_iterable(plan):
        if not isinstance(step, Write):
            continue
        if step.register == pointer.update:
            state = state.changed(waiting)
        elif step.register in pointer.waits_for_update:
            waiting |= table.overwritten(state.codes, step.register, step.value)
        else:
            state = state.changed(table.overwritten(state.codes, step.register, step.value))
        yield state


def turned_off(device: Device) -> Device:
    """Return the device with the settings that All off would leave."""
    if not device.chip.readable:
        return device.changed(device.chip.table.power_on)
    states = list(states_on_the_way(device, device.chip.off_plan(device, device.codes)))
    return states[-1] if states else device
