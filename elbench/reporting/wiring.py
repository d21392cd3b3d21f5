"""A picture of how to wire a bench, as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..devices.driver.chip import Device, PinUse, Strap
from ..devices.setup import Setup
from ..files.templates import render

_PULL_UP = "10 kΩ to 3.3 V"
_PULL_DOWN = "10 kΩ to GND"
_PULLS = {PinUse.RESET: _PULL_UP, PinUse.SERIAL: _PULL_UP, PinUse.INPUT: _PULL_UP, PinUse.SETTING: _PULL_DOWN}
_BUS_PULL = "2.2 kΩ to 3.3 V"


class Wire(NamedTuple):
    """A connection from the adapter to a chip's pin."""

    #: Empty where the pin is not wired, and only the resistor holds it.
    adapter_pin: str
    pull_resistor: str
    chip_pin: str


@dataclass(frozen=True)
class Block:
    """A box in the picture: one chip, or what several have in common."""

    title: str
    remark: str
    wires: list[Wire]
    straps: Sequence[Strap] = ()

    @property
    def lines(self) -> int:
        """The box's height, in lines of text."""
        text_lines = 2 if self.remark else 1
        return max(len(self.wires) + len(self.straps), text_lines)


def wiring_svg(setup: Setup) -> str:
    """Draw the wires from an FTDI adapter to each chip, with a warning of any high voltage."""
    devices = setup.devices.values()
    blocks = [Block("Every chip", "", [Wire("GND", "", "GND")])]
    if not devices or any(device.chip.readable for device in devices):
        wires = [Wire("D0", _BUS_PULL, "SCL"), Wire("D1 + D2", _BUS_PULL, "SDA")]
        blocks.append(Block("Every I2C chip", "D1 and D2 joined; one pull-up a line", wires))
    blocks += [_device_block(device) for device in devices]
    chips = [device.chip for device in devices]
    hazards = [f"{chip.name} gives up to {chip.hazard}" for chip in chips if chip.hazard]
    return render("wiring.svg", {}, blocks=blocks, hazards=list(dict.fromkeys(hazards)))


def _device_block(device: Device) -> Block:
    wires = [
        Wire(device.pins.get(role.name, ""), _PULLS[role.use], role.name.upper()) for role in device.chip.pins
    ]
    name = "".join(c if c.isprintable() else " " for c in device.name)
    return Block(f"{name[:18]}: {device.place}", device.chip.logic, wires, device.chip.straps(device))
