"""A picture of how to wire a bench, as SVG."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..devices.driver.chip import PinUse, Strap
from ..devices.setup import Setup
from ..files.templates import render

_UP, _DOWN = "10 kΩ to 3.3 V", "10 kΩ to GND"
_PULLS = {PinUse.RESET: _UP, PinUse.SERIAL: _UP, PinUse.INPUT: _UP, PinUse.SETTING: _DOWN}
_BUS_PULL = "2.2 kΩ to 3.3 V"


@dataclass(frozen=True)
class Block:
    title: str
    remark: str
    #: (adapter pin, pull resistor, chip pin). Without an adapter pin, only the resistor holds it.
    wires: list[tuple[str, str, str]]
    straps: Sequence[Strap] = ()

    @property
    def lines(self) -> int:
        return max(len(self.wires) + len(self.straps), 2 if self.remark else 1)


def wiring_svg(setup: Setup) -> str:
    devices = setup.devices.values()
    blocks = [Block("Every chip", "", [("GND", "", "GND")])]
    if not devices or any(device.chip.readable for device in devices):
        wires = [("D0", _BUS_PULL, "SCL"), ("D1 + D2", _BUS_PULL, "SDA")]
        blocks.append(Block("Every I2C chip", "D1 and D2 joined; one pull-up a line", wires))
    for device in devices:
        wires = [
            (device.pins.get(role.name, ""), _PULLS[role.use], role.name.upper()) for role in device.chip.pins
        ]
        name = "".join(c if c.isprintable() else " " for c in device.name)
        blocks.append(
            Block(f"{name[:18]}: {device.place}", device.chip.logic, wires, device.chip.straps(device))
        )
    hazards = dict.fromkeys(f"{d.chip.name} gives up to {d.chip.hazard}" for d in devices if d.chip.hazard)
    return render("wiring.svg", {}, blocks=blocks, hazards=list(hazards))
