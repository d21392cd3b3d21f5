"""A dimming table as register bytes, with the order in which firmware has to write them."""

from dataclasses import dataclass
from enum import StrEnum

from ..devices.curve import Curve
from ..devices.driver.chip import Device, PinUse
from ..devices.driver.steps import Pins


class Order(StrEnum):
    #: Written first if its value falls, and last if it rises: no value in between is above both ends.
    BY_VALUE = "BY_VALUE"
    #: Between those two.
    MIDDLE = "MIDDLE"
    #: Before everything on the way to dark, and after everything otherwise.
    SWITCH = "SWITCH"


@dataclass(frozen=True)
class Column:
    register: int
    #: The bits that the table sets, and the other settings' bits, which are read and written back.
    mask: int
    keep: int
    order: Order
    name: str


@dataclass(frozen=True)
class Frame:
    """For a chip that is sent all its settings at once, and cannot be read."""

    slot: int
    clock_pin: str
    data_pin: str
    bits: int
    #: Whether a zero is clocked after the frame.
    extra_clock: bool


@dataclass(frozen=True)
class LevelTable:
    name: str
    identifier: str
    curve: Curve
    device: Device
    columns: list[Column]
    #: For each level, a value for each column.
    rows: list[list[int]]
    frame: Frame | None


def level_table(name: str, identifier: str, curve: Curve, device: Device, frame: Frame | None) -> LevelTable:
    table, settings = device.chip.table, curve.levels[0].codes

    def bits_of(names: set[str]) -> dict[int, int]:
        return table.encode({n: table.highest_code(n) * (n in names) for n in table.settings})

    masks, switches = bits_of({*settings}), bits_of({*settings} - {*curve.settings})
    columns = []
    for address, mask in masks.items():
        register = table.registers[address]
        order = Order.MIDDLE if address == device.chip.low_bits_register else Order.BY_VALUE
        if mask:
            keep = register.writable_mask & ~mask
            columns.append(
                Column(address, mask, keep, Order.SWITCH if switches[address] else order, register.name)
            )
    images = (table.encode({**device.codes, **level.codes}) for level in curve.levels)
    rows = [[image[column.register] & column.mask for column in columns] for image in images]
    return LevelTable(name, identifier, curve, device, columns, rows, frame)


def frame_of(device: Device, slot: int, pins: dict[str, str]) -> Frame:
    """As the chip's own plan sends it. `pins` has the identifier of each role."""
    clock, data = device.pins_for(PinUse.SERIAL)
    (register,) = device.chip.table.registers.values()
    lit = device.changed(dict.fromkeys(device.codes, 1))
    edges = [
        edge
        for stage in device.chip.plan(lit, None)
        for step in stage
        if isinstance(step, Pins)
        for edge in step.edges
    ]
    return Frame(slot, pins[clock], pins[data], register.width, edges.count((clock, True)) > register.width)
