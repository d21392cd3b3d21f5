"""A dimming table as register bytes, with the order in which firmware has to write them."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum

from ..devices.curve import Curve
from ..devices.driver.chip import Device, PinUse
from ..devices.driver.steps import Pins
from ..registers.table import RegisterTable


class Order(StrEnum):
    """When a register is written during a change of level."""

    #: Written first if its value falls, and last if it rises: no value in between is above both ends.
    BY_VALUE = "BY_VALUE"
    #: Written after the values that fall, and before those that rise.
    MIDDLE = "MIDDLE"
    #: Written before everything on the way to dark, and after everything otherwise.
    SWITCH = "SWITCH"


@dataclass(frozen=True)
class Column:
    """One register that a dimming table sets."""

    register: int
    #: The bits that the table sets.
    mask: int
    #: The other settings' bits, which are read and written back.
    keep: int
    order: Order
    name: str


@dataclass(frozen=True)
class Frame:
    """How to clock out the settings of a chip that is sent them all at once, and cannot be read."""

    #: Its index in the firmware's array of the frames that were last sent.
    slot: int
    clock_pin: str
    data_pin: str
    bits: int
    #: Whether a zero is clocked after the frame.
    extra_clock: bool


@dataclass(frozen=True)
class LevelTable:
    """A dimming table, ready for the templates to print."""

    name: str
    identifier: str
    curve: Curve
    device: Device
    columns: list[Column]
    #: For each level, a value for each column.
    rows: list[list[int]]
    frame: Frame | None


def level_table(name: str, identifier: str, curve: Curve, device: Device, frame: Frame | None) -> LevelTable:
    """Encode each level of a curve as the bytes of the registers that it sets."""
    columns = _columns(curve, device)
    rows = []
    for level in curve.levels:
        registers = device.chip.table.encode({**device.codes, **level.codes})
        rows.append([registers[column.register] & column.mask for column in columns])
    return LevelTable(name, identifier, curve, device, columns, rows, frame)


def _columns(curve: Curve, device: Device) -> list[Column]:
    table = device.chip.table
    settings = set(curve.levels[0].codes)
    # A setting that the levels hold but that does not dim, such as an enable bit, is a switch.
    switch_masks = _masks(table, settings - set(curve.settings))
    columns = []
    for address, mask in _masks(table, settings).items():
        if not mask:
            continue
        if switch_masks[address]:
            order = Order.SWITCH
        elif address == device.chip.low_bits_register:
            order = Order.MIDDLE
        else:
            order = Order.BY_VALUE
        register = table.registers[address]
        keep = register.writable_mask & ~mask
        columns.append(Column(address, mask, keep, order, register.name))
    return columns


def _masks(table: RegisterTable, settings: Collection[str]) -> dict[int, int]:
    """Return the bits that these settings occupy, by register address."""
    codes = {name: table.highest_code(name) if name in settings else 0 for name in table.settings}
    return table.encode(codes)


def frame_of(device: Device, slot: int, pins: dict[str, str]) -> Frame:
    """Describe the frame as the chip's own plan sends it. `pins` has the identifier of each role."""
    clock, data = device.pins_for(PinUse.SERIAL)
    (register,) = device.chip.table.registers.values()
    lit = device.changed(dict.fromkeys(device.codes, 1))
    rising_clock_edges = 0
    for stage in device.chip.plan(lit, None):
        for step in stage:
            if isinstance(step, Pins):
                rising_clock_edges += step.edges.count((clock, True))
    extra_clock = rising_clock_edges > register.width
    return Frame(slot, pins[clock], pins[data], register.width, extra_clock)
