"""What went over the wires, decoded into the bus log's rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from elbench.adapters.base import GetPin, Reply, SetPin, Transfer
from elbench.devices.decoding import describe
from elbench.devices.driver.chip import Device, PinUse

from ..connection.outbox import Traffic
from ..state.wording import clock_text, plain

HEADER = ("Time", "Device", "Action", "Bytes", "Meaning")
READ = "read"


class Row(NamedTuple):
    """One line of the bus log, with a field for each column of `HEADER`."""

    time: str
    device: str
    action: str
    wire: str
    meaning: str

    @property
    def failed(self) -> bool:
        return self.meaning.startswith("FAILED")


def rows_of(batch: Traffic, devices: Sequence[Device]) -> Iterator[Row]:
    """Yield a row for each transfer and each pin read, and then one for each device's pin changes."""
    time = clock_text(batch.time_s, 3)
    owners = {pin: device for device in devices for pin in device.pins.values()}
    changes_by_device: dict[str, list[tuple[SetPin, Reply]]] = {}
    for operation, reply in zip(batch.operations, batch.replies, strict=True):
        if isinstance(operation, Transfer):
            device = next((device for device in devices if device.address == operation.address), None)
            if device or not reply.unanswered:  # an empty address is no news
                yield _transfer_row(time, operation, reply, device)
        elif isinstance(operation, GetPin):
            yield _pin_read_row(time, operation, reply, owners.get(operation.pin))
        else:
            name = _name(owners.get(operation.pin))
            changes_by_device.setdefault(name, []).append((operation, reply))
    for changes in changes_by_device.values():
        first_edge, _ = changes[0]
        yield _pin_changes_row(time, changes, owners.get(first_edge.pin))


def _name(device: Device | None) -> str:
    return device.name if device else ""


def _failure(reply: Reply) -> str:
    return f"FAILED: {reply.error}" if reply.error else ""


def _role(device: Device | None, pin: str) -> str:
    """Return the chip's name for an adapter pin, such as "EN", or the adapter's if it has no role."""
    if device:
        for role, wired_to in device.pins.items():
            if wired_to == pin:
                return role.upper()
    return pin


def _transfer_row(time: str, transfer: Transfer, reply: Reply, device: Device | None) -> Row:
    written = transfer.write.hex(" ").upper()
    read = reply.data.hex(" ").upper()
    wire = f"0x{transfer.address:02X} [{written}] {read}".strip()
    contents = reply.data or transfer.write[1:]
    meaning = ""
    if device and transfer.write and contents:
        register = transfer.write[0]
        meaning = plain(describe(device, register, contents[0]))
    action = READ if transfer.read else "write"
    return Row(time, _name(device), action, wire, _failure(reply) or meaning)


def _pin_read_row(time: str, operation: GetPin, reply: Reply, device: Device | None) -> Row:
    if reply.error:
        meaning = _failure(reply)
    else:
        level = "high" if reply.data[0] else "low"
        meaning = f"{_role(device, operation.pin)} is {level}"
    return Row(time, _name(device), READ, operation.pin, meaning)


def _pin_changes_row(time: str, changes: list[tuple[SetPin, Reply]], device: Device | None) -> Row:
    """Return one row for a device's pin changes: the frame that they clock in, or else each change."""
    edges = [edge for edge, _ in changes]
    failure = next((_failure(reply) for _, reply in changes if reply.error), "")
    bits = _frame(device, edges) if device else ""
    if device and bits:
        meaning = failure or plain(describe(device, 0, int(bits, 2)))
        return Row(time, device.name, "frame", bits, meaning)
    pins = " ".join(dict.fromkeys(edge.pin for edge in edges))
    levels = ", ".join(f"{_role(device, edge.pin)} {_level_text(edge.level)}" for edge in edges)
    return Row(time, _name(device), "pin", pins, failure or levels)


def _level_text(level: bool | None) -> str:
    if level is None:
        return "released"
    return "high" if level else "low"


def _frame(device: Device, edges: list[SetPin]) -> str:
    """Return the data pin's level at each rise of the clock, as "0" and "1".

    Return "" unless the chip takes a whole frame on two serial pins, and the edges hold one.
    """
    pins = list(device.pins_for(PinUse.SERIAL).values())
    if len(pins) != 2:
        return ""
    clock, data = pins
    is_high = {clock: True, data: True}
    bits = ""
    for edge in edges:
        clock_rises = edge.pin == clock and edge.level and not is_high[clock]
        if clock_rises:
            bits += "1" if is_high[data] else "0"
        is_high[edge.pin] = bool(edge.level)
    width = device.chip.table.registers[0].width
    return bits[:width] if len(bits) >= width else ""
