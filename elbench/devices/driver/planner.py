"""Builds plans from a device's settings."""

from collections.abc import Iterable

from ...registers.table import Codes
from .chip import Device, PinUse
from .steps import Plan, Stage, Step, Verify, Wait, Write, set_pin

_RESET_PULSE_SECONDS = 1e-3


class Planner:
    """Builds a plan. It skips what the chip already holds, and verifies each stage's writes."""

    def __init__(self, device: Device, current: Codes | None) -> None:
        self._device = device
        self._table = device.chip.table
        #: What each register has to hold in the end.
        self.wanted = self._table.encode(device.codes)
        #: What each register holds after the steps so far, where that is known.
        self.held = {} if current is None else self._table.encode(current)
        self._stages: list[Stage] = []
        self._steps: list[Step] = []
        #: The registers to read back at the end of this stage.
        self._unverified: list[int] = []

    def write(
        self, register: int, value: int | None = None, *, always: bool = False, verified: bool = True
    ) -> None:
        """Write `value`, or else what the device's settings want there.

        The write is left out if the register holds that already, unless `always` is set.
        """
        if value is None:
            value = self.wanted[register]
        before = self.held.get(register)
        if before == value and not always:
            return
        self.held[register] = value
        self._steps.append(Write(register, value, self._describe(register, before)))
        if verified and register not in self._unverified:
            self._unverified.append(register)

    def write_all(self, registers: Iterable[int]) -> None:
        for register in registers:
            self.write(register)

    def add(self, step: Step) -> None:
        self._steps.append(step)

    def barrier(self) -> None:
        """End the stage by verifying its writes, so that what follows runs only if they succeeded."""
        for address in self._unverified:
            register = self._table.registers[address]
            self._steps.append(Verify(address, self.held[address], register.writable_mask, register.name))
        if self._steps:
            self._stages.append(tuple(self._steps))
        self._steps = []
        self._unverified = []

    def finish(self) -> Plan:
        """End the last stage, and return the plan."""
        self.barrier()
        return tuple(self._stages)

    def _describe(self, address: int, before: int | None) -> str:
        """Return the note for a write: the settings that it changes, or else all of the register's."""
        register = self._table.registers[address]
        contents = self.held[address]
        # A field that spans registers is named by where it is going, not by a value on the way.
        after = self._device.changed(self._table.overwritten(self._device.codes, address, contents))
        named_bits = 0xFF if before is None or before == contents else before ^ contents
        names = [field.name for field in register.settings if field.mask & named_bits]
        return f"{register.name}: " + ", ".join(f"{name} = {after.text(name)}" for name in names)


def wake_plan(device: Device) -> Plan:
    """Return the plan that takes the chip out of reset, and brings its serial pins to idle."""
    roles = device.pins_for(PinUse.RESET, PinUse.SERIAL)
    if not roles:
        return ()
    steps: list[Step] = [set_pin(role, True, f"{role.upper()} high") for role in roles]
    if device.chip.wake_seconds:
        steps.append(Wait(device.chip.wake_seconds))
    return (tuple(steps),)


def reset_plan(device: Device) -> Plan:
    """Return the plan that pulses the reset pin, which turns everything off.

    It is empty where the pin is not wired.
    """
    roles = device.pins_for(PinUse.RESET)
    if not roles:
        return ()
    lows = [set_pin(role, False, f"{role.upper()} low") for role in roles]
    hold_in_reset: Stage = (*lows, Wait(_RESET_PULSE_SECONDS))
    return (hold_in_reset, *wake_plan(device))
