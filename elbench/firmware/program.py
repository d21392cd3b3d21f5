"""A bench's plans, flattened into the lines that the templates print."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import count

from ..devices.driver.chip import Device, PinUse
from ..devices.driver.devicetree import Node
from ..devices.driver.planner import wake_plan
from ..devices.driver.steps import Pins, Plan, Verify, Wait, Write
from ..devices.setup import Setup
from ..registers.table import Access
from .level_tables import Frame, LevelTable, frame_of, level_table

_DRIVEN = (PinUse.RESET, PinUse.SERIAL, PinUse.SETTING)


@dataclass(frozen=True)
class Line:
    #: write, verify, pin or wait; or holds, which notes the frame that a write-only chip now has.
    #: In a sequence, at and cycle wait for that many milliseconds into the cycle.
    kind: str
    note: str
    address: int = 0
    register: int = 0
    #: A byte, a pin's level, or microseconds.
    value: int = 0
    mask: int = 0
    pin: str = ""


Section = tuple[Device, list[Line]]


@dataclass(frozen=True)
class TimedSteps:
    name: str
    identifier: str
    #: 0 for ever.
    repeat: int
    lines: list[Line]


@dataclass
class Program:
    init: list[Section] = field(default_factory=list)
    off: list[Section] = field(default_factory=list)
    #: Identifier to description.
    pins: dict[str, str] = field(default_factory=dict)
    nodes: list[tuple[Device, Node]] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)
    tables: list[LevelTable] = field(default_factory=list)
    sequences: list[TimedSteps] = field(default_factory=list)
    #: By device: the identifier of each of its pins, and its frame where a table needs that.
    pin_names: dict[str, dict[str, str]] = field(default_factory=dict)
    frames: dict[str, Frame] = field(default_factory=dict)

    def lines(self, after: Device, plan: Plan) -> list[Line]:
        """For a plan that leaves the chip as `after`."""
        lines = [*_lines(after, plan, self.pin_names[after.name])]
        if frame := self.frames.get(after.name):
            (contents,) = after.chip.table.encode(after.codes).values()
            lines.append(Line("holds", "for elbench_set_level", frame.slot, value=contents))
        return lines


def build_program(setup: Setup, *, pins: bool) -> Program:
    """The plans start from an unknown state, as firmware has to. `pins` says whether the target has any."""
    program = Program()
    for device in setup.devices.values():
        if not pins:
            program.left_out += _needs_pins(device)
            if device.pins_for(PinUse.SERIAL):
                continue
            device = replace(device, pins={})
        names = {role: _name_pin(program, device, role) for role in device.pins_for(*_DRIVEN)}
        program.pin_names[device.name] = names
        if not device.chip.readable and any(curve.device == device.name for curve in setup.curves.values()):
            program.frames[device.name] = frame_of(device, len(program.frames), names)
        dark = device.changed(device.chip.table.power_on)
        program.init.append(
            (device, program.lines(device, wake_plan(device) + device.chip.plan(device, None)))
        )
        program.off.append((device, program.lines(dark, device.chip.off_plan(device, device.codes))))
    return program


def add_tables(program: Program, setup: Setup) -> None:
    for name, curve in setup.curves.items():
        device = setup.devices[curve.device]
        why_not = curve.refusal(device) if curve.device in program.pin_names else f"{device.name} needs pins"
        if why_not:
            program.left_out.append(f"curves.{name}: {why_not}")
            continue
        identifier = unique_identifier(name, [table.identifier for table in program.tables])
        program.tables.append(level_table(name, identifier, curve, device, program.frames.get(curve.device)))


def unique_identifier(text: str, taken: Collection[str]) -> str:
    stem = "_".join(re.findall(r"[A-Z0-9]+", text[:40].upper())) or "UNNAMED"
    return next(each for n in count(1) if (each := stem + (f"_{n}" if n > 1 else "")) not in taken)


def _needs_pins(device: Device) -> Iterator[str]:
    if serial := device.pins_for(PinUse.SERIAL):
        settings = ", ".join(f"{name} = {device.text(name)}" for name in device.codes)
        pins = " and ".join(role.upper() for role in serial)
        yield f"{device.name}: all of it ({settings}), because {device.chip.name} needs the pins {pins}"
    for role in device.pins_for(PinUse.RESET):
        yield f"{device.name}: raising {role.upper()}. The board has to hold it high"
    for name, setting in device.chip.table.settings.items():
        if setting.access is Access.PIN and setting.label.lower() in device.pins:
            yield f"{device.name}.{name} = {device.text(name)}: the board has to set {setting.label}"


def _name_pin(program: Program, device: Device, role: str) -> str:
    name = unique_identifier(f"{device.name[:30]} {role}", program.pins)
    program.pins[name] = f"{role.upper()} of {device.name}"
    return name


def _lines(device: Device, plan: Plan, pins: dict[str, str]) -> Iterator[Line]:
    address = device.address or 0
    for step in (step for stage in plan for step in stage):
        match step:
            case Write(register, value, note):
                yield Line("write", note, address, register, value)
            case Verify(register, value, mask, note):
                yield Line("verify", f"{'verify' if mask else 'read'} {note}", address, register, value, mask)
            case Wait(seconds):
                yield Line("wait", str(step), value=round(seconds * 1e6))
            case Pins(edges, note):
                for index, (role, level) in enumerate(edges):
                    text = f"{role.upper()} {'high' if level else 'low'}"
                    yield Line("pin", text if index else note, value=int(level), pin=pins[role])
