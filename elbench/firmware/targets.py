"""Firmware from the plan that `apply` runs."""

import json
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
_WITH_FUNCTIONS = (*_WITH_PINS, "python")


@dataclass(frozen=True)
class Export:
    text: str
    #: What the target cannot carry. The text lists it too.
    warnings: tuple[str, ...]


def export(setup: Setup, target: str) -> Export:
    """The same text for the same setup. Raises InputError."""
    from ..files.templates import render

    if target not in TARGETS:
        raise InputError(f"cannot export to {target!r}; choose from {', '.join(TARGETS)}")
    check_setup(setup)
    program = (
        _devicetree(setup) if target == "devicetree" else build_program(setup, pins=target in _WITH_PINS)
    )
    if target in _WITH_FUNCTIONS:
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
    text = render(
        target,
        {"c": block_comment, "line": line_comment, "entry": _device_entry, "literal": ascii},
        setup=setup,
        program=program,
    )
    return Export(text, tuple(program.left_out))


def _devicetree(setup: Setup) -> Program:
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
    """What `import` needs to give an export's bytes their names and units again."""
    entry = {"name": device.name, "chip": device.chip.name, "address": device.address, "board": device.board}
    return json.dumps(entry).replace("*", "\\u002a").replace("?", "\\u003f")  # safe in a C comment
