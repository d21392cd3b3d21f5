"""Exports the plan that `apply` runs, in the language of each target."""

import json
from collections.abc import Callable
from dataclasses import dataclass

from ..devices.checks import check_setup, currents_above_trip
from ..devices.driver.chip import Device
from ..devices.setup import Setup
from ..errors import InputError
from .comments import block_comment, line_comment
from .program import Program, add_tables, build_program

#: Each target's usual file name.
TARGETS = {
    "c": "elbench_settings.h",
    "arduino": "elbench_settings.ino",
    "i2c-tools": "apply_settings.sh",
    "devicetree": "backlight.dtso",
    "python": "apply_settings.py",
}
_WITH_PINS = ("c", "arduino")
_WITH_TABLES = (*_WITH_PINS, "python")


@dataclass(frozen=True)
class Export:
    """An exported file's text, and its warnings."""

    text: str
    #: What the target cannot carry. The text lists it too.
    warnings: tuple[str, ...]


def export(setup: Setup, target: str) -> Export:
    """Return the setup as firmware for the target. The same setup always gives the same text.

    Raises InputError.
    """
    from ..files.templates import render

    if target not in TARGETS:
        raise InputError(f"cannot export to {target!r}; choose from {', '.join(TARGETS)}")
    check_setup(setup)
    program = _program_for(setup, target)
    filters: dict[str, Callable[..., object]] = {
        "c": block_comment,
        "line": line_comment,
        "entry": _device_entry,
        "literal": ascii,
    }
    text = render(target, filters, setup=setup, program=program)
    return Export(text, tuple(program.left_out))


def _program_for(setup: Setup, target: str) -> Program:
    """Return what the target can carry of the setup, with a list of what it cannot."""
    if target == "devicetree":
        program = _devicetree_program(setup)
    else:
        program = build_program(setup, pins=target in _WITH_PINS)
    if target in _WITH_TABLES:
        add_tables(program, setup)
    else:
        program.left_out += [
            f"curves.{name}: only c, arduino and python carry tables" for name in setup.curves
        ]
    if target in _WITH_PINS and setup.sequences:
        from .sequence_steps import add_sequences

        add_sequences(program, setup)
    else:
        program.left_out += [
            f"sequences.{name}: only c and arduino carry sequences" for name in setup.sequences
        ]
    if setup.trips.any_set:
        program.left_out.append("The trips: only elbench itself watches them")
        program.left_out += [f"The current trip, although {why}" for why in currents_above_trip(setup)]
    return program


def _devicetree_program(setup: Setup) -> Program:
    program = Program()
    for name, device in setup.devices.items():
        if device.chip.devicetree is None:
            program.left_out.append(f"{name}: {device.chip.name} has no devicetree binding")
            continue
        node = device.chip.devicetree(device)
        program.nodes.append((device, node))
        program.left_out += [f"{name}.{remark}" for remark in node.left_out]
    if not program.nodes:
        raise InputError("no chip on this bench has a devicetree binding, so there is nothing to export")
    return program


def _device_entry(device: Device) -> str:
    """Return, as JSON, what `import` needs to give an export's bytes their names and units again."""
    entry = {"name": device.name, "chip": device.chip.name, "address": device.address, "board": device.board}
    return json.dumps(entry).replace("*", "\\u002a").replace("?", "\\u003f")  # safe in a C comment
