"""A bench's plans, flattened into the lines that the templates print."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import chain
from typing import NamedTuple

from ..devices.driver.chip import Device, PinUse
from ..devices.driver.devicetree import Node
from ..devices.driver.planner import wake_plan
from ..devices.driver.steps import Pins, Plan, Verify, Wait, Write
from ..devices.setup import Setup
from ..registers.table import Access
from .level_tables import Frame, LevelTable, frame_of, level_table

_OUTPUT_PINS = (PinUse.RESET, PinUse.SERIAL, PinUse.SETTING)


class LineKind(StrEnum):
    """What a line makes the firmware do. The templates compare and print these values."""

    WRITE = "write"
    VERIFY = "verify"
    PIN = "pin"
    WAIT = "wait"
    #: Note the frame that a write-only chip now holds.
    HOLDS = "holds"
    #: In a sequence, wait until that many milliseconds into the cycle.
    AT = "at"
    #: Wait as for AT, and end the cycle.
    CYCLE = "cycle"


@dataclass(frozen=True)
class Line:
    """One step of the exported firmware."""

    kind: LineKind
    note: str
    #: The chip's I2C address, or for HOLDS its frame's slot.
    address: int = 0
    register: int = 0
    #: A byte, a frame, a pin's level, microseconds for WAIT, or milliseconds for AT and CYCLE.
    value: int = 0
    mask: int = 0
    pin: str = ""


class Section(NamedTuple):
    """The lines for one device."""

    device: Device
    lines: list[Line]


@dataclass(frozen=True)
class TimedSteps:
    """A sequence, ready for the templates to print."""

    name: str
    identifier: str
    #: How many cycles to play, or 0 for ever.
    repeat: int
    lines: list[Line]


@dataclass
class Program:
    """Everything that an export prints."""

    init: list[Section] = field(default_factory=list)
    off: list[Section] = field(default_factory=list)
    #: Each pin's description, by its identifier.
    pins: dict[str, str] = field(default_factory=dict)
    nodes: list[tuple[Device, Node]] = field(default_factory=list)
    #: What the target cannot carry.
    left_out: list[str] = field(default_factory=list)
    tables: list[LevelTable] = field(default_factory=list)
    sequences: list[TimedSteps] = field(default_factory=list)
    #: Each pin's identifier, by device and role. A device that is left out has no entry.
    pin_names: dict[str, dict[str, str]] = field(default_factory=dict)
    #: The frame of each write-only device that has a dimming table.
    frames: dict[str, Frame] = field(default_factory=dict)

    def lines(self, after: Device, plan: Plan) -> list[Line]:
        """Return the lines for a plan that leaves the chip as `after`."""
        lines = [*_lines(after, plan, self.pin_names[after.name])]
        if frame := self.frames.get(after.name):
            (contents,) = after.chip.table.encode(after.codes).values()
            lines.append(Line(LineKind.HOLDS, "for elbench_set_level", address=frame.slot, value=contents))
        return lines


def build_program(setup: Setup, *, pins: bool) -> Program:
    """Plan each device's start and its off. `pins` says whether the target can drive pins.

    The plans start from an unknown state, as firmware has to.
    """
    program = Program()
    for device in setup.devices.values():
        if pins:
            _add_device(program, setup, device)
            continue
        program.left_out += _left_out_without_pins(device)
        if not device.pins_for(PinUse.SERIAL):
            _add_device(program, setup, replace(device, pins={}))
    return program


def _add_device(program: Program, setup: Setup, device: Device) -> None:
    pin_names = {role: _add_pin(program, device, role) for role in device.pins_for(*_OUTPUT_PINS)}
    program.pin_names[device.name] = pin_names
    has_table = any(curve.device == device.name for curve in setup.curves.values())
    if has_table and not device.chip.readable:
        program.frames[device.name] = frame_of(device, len(program.frames), pin_names)

    init_plan = wake_plan(device) + device.chip.plan(device, None)
    program.init.append(Section(device, program.lines(device, init_plan)))

    dark = device.changed(device.chip.table.power_on)
    off_plan = device.chip.off_plan(device, device.codes)
    program.off.append(Section(device, program.lines(dark, off_plan)))


def add_tables(program: Program, setup: Setup) -> None:
    """Add each of the setup's dimming tables to the program, or the reason why it is left out."""
    for name, curve in setup.curves.items():
        device = setup.devices[curve.device]
        why_not = curve.refusal(device) if curve.device in program.pin_names else f"{device.name} needs pins"
        if why_not:
            program.left_out.append(f"curves.{name}: {why_not}")
            continue
        identifier = unique_identifier(name, [table.identifier for table in program.tables])
        program.tables.append(level_table(name, identifier, curve, device, program.frames.get(curve.device)))


def unique_identifier(text: str, taken: Collection[str]) -> str:
    """Return the text in capitals as part of a C name, numbered from 2 if that is taken."""
    words = re.findall(r"[A-Z0-9]+", text[:40].upper())
    stem = "_".join(words) or "UNNAMED"
    identifier = stem
    number = 1
    while identifier in taken:
        number += 1
        identifier = f"{stem}_{number}"
    return identifier


def _left_out_without_pins(device: Device) -> Iterator[str]:
    """Yield a warning for each part of the device that a target without pins cannot set."""
    if serial := device.pins_for(PinUse.SERIAL):
        settings = ", ".join(f"{name} = {device.text(name)}" for name in device.codes)
        pins = " and ".join(role.upper() for role in serial)
        yield f"{device.name}: all of it ({settings}), because {device.chip.name} needs the pins {pins}"
    for role in device.pins_for(PinUse.RESET):
        yield f"{device.name}: raising {role.upper()}. The board has to hold it high"
    for name, setting in device.chip.table.settings.items():
        if setting.access is Access.PIN and setting.label.lower() in device.pins:
            yield f"{device.name}.{name} = {device.text(name)}: the board has to set {setting.label}"


def _add_pin(program: Program, device: Device, role: str) -> str:
    """Add a pin to the program, and return its identifier."""
    name = unique_identifier(f"{device.name[:30]} {role}", program.pins)
    program.pins[name] = f"{role.upper()} of {device.name}"
    return name


def _lines(device: Device, plan: Plan, pins: dict[str, str]) -> Iterator[Line]:
    address = device.address or 0
    for step in chain.from_iterable(plan):
        match step:
            case Write(register, value, note):
                yield Line(LineKind.WRITE, note, address, register, value)
            case Verify(register, value, mask, note):
                verb = "verify" if mask else "read"
                yield Line(LineKind.VERIFY, f"{verb} {note}", address, register, value, mask)
            case Wait(seconds):
                yield Line(LineKind.WAIT, str(step), value=round(seconds * 1e6))
            case Pins():
                yield from _pin_lines(step, pins)


def _pin_lines(step: Pins, pins: dict[str, str]) -> Iterator[Line]:
    """Yield a line for each edge. The first carries the whole step's note."""
    for index, (role, high) in enumerate(step.edges):
        level = "high" if high else "low"
        note = step.note if index == 0 else f"{role.upper()} {level}"
        yield Line(LineKind.PIN, note, value=int(high), pin=pins[role])
