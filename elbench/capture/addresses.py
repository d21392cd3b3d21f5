"""Works out, from the whole capture, which chip each message is for."""

from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, replace
from itertools import pairwise

from ..benchfile.device_entry import Findings, read_device
from ..chips import CHIPS, chip_at
from ..devices.driver.chip import Chip, Device
from ..devices.setup import Setup
from ..errors import InputError
from .events import Message
from .fitting import fit
from .ledger import Capture, excerpt

Traffic = dict[int | None, list[Message]]


@dataclass(frozen=True)
class Wanted:
    """The `--chip` and `--address` options, which pick a chip out of a capture or say what a list is from."""

    chip: Chip | None
    address: int | None

    @staticmethod
    def of(chip: Chip | None, address: int | None) -> "Wanted":
        """Check the options, and turn an 8-bit address into a 7-bit one. Raises InputError."""
        if chip and not chip.addresses:
            raise InputError(f"{chip.name} has no I2C, so no capture can hold its settings")
        if address is not None:
            only_half_fits = chip_at(address >> 1) and not chip_at(address)
            if address > 0x7F or (only_half_fits and (not chip or address >> 1 in chip.addresses)):
                address >>= 1
        return Wanted(chip, address)

    def chip_at(self, address: int) -> Chip | None:
        """Give the chip to expect at the address, or None if the options rule it out."""
        if self.address not in (None, address):
            return None
        if self.chip and self.address is not None:
            return self.chip
        return chip_at(address) if self.chip in (None, chip_at(address)) else None


def by_address(messages: list[Message]) -> Traffic:
    traffic: Traffic = defaultdict(list)
    for message in messages:
        traffic[message.address].append(message)
    return traffic


def to_seven_bits(messages: list[Message], capture: Capture, wanted: Wanted, *, either: bool) -> None:
    """Turn the messages' 8-bit addresses into 7-bit ones.

    With `either`, all have 7 bits or all have 8, as from an analyser. Otherwise only those above 0x7F have 8.
    """
    seen = {message.address for message in messages if message.address is not None}
    eight = {address for address in seen if address > 0x7F}
    if capture.choices.address_bits == 8 or (either and _has_eight_bits(messages, capture, wanted)):
        eight = seen
        remark = "The addresses have 8 bits, and are given here with 7; --address-bits changes that"
        capture.remarks.add(remark)
    elif eight and capture.choices.address_bits == 7:
        capture.refuse(f"0x{min(eight):02X} cannot be a 7-bit address")
    elif eight and either:
        capture.remarks.add("The addresses above 0x7F have 8 bits, and are given here with 7")
    for message in messages:
        if message.address is not None and message.address in eight:
            if eight is not seen and not either:
                mistake = f"Mistake: 0x{message.address:02X} is an 8-bit address where a 7-bit one belongs"
                outcome = f"It is read as 0x{message.address >> 1:02X}, but the chip never got this"
                capture.remarks.add(f"{mistake}. {outcome}", message.line)
            message.address >>= 1


def _has_eight_bits(messages: list[Message], capture: Capture, wanted: Wanted) -> bool:
    """Say whether an analyser shows its addresses with 8 bits. Refuse the capture if both ways fit."""
    written = {each.address for each in messages if each.address is not None and not each.read}
    read = {each.address for each in messages if each.address is not None and each.read}
    if capture.choices.address_bits or any(at & 1 for at in written):
        return False
    if any(at > 0x7F for at in written | read) or any(at & 1 and at - 1 in written for at in read):
        return True
    with_seven = _fitting_chips(messages, written, wanted, shift=0)
    with_eight = _fitting_chips(messages, written, wanted, shift=1)
    if with_seven and with_eight:
        capture.refuse(
            f"with 7-bit addresses this is {' and '.join(with_seven)}, and with 8-bit ones "
            f"{' and '.join(with_eight)}. Say which with --address-bits 7 or 8"
        )
    return bool(with_eight) and not with_seven


def _fitting_chips(messages: list[Message], written: set[int], wanted: Wanted, shift: int) -> list[str]:
    """Name the chips that the traffic fits, with each address shifted right by `shift` bits."""
    names = []
    for address in sorted({each >> shift for each in written}):
        own = (each for each in messages if each.address is not None and each.address >> shift == address)
        chip = wanted.chip_at(address)
        if chip and fit(chip, own).holds:
            names.append(f"a {chip.name} at 0x{address:02X}")
    return names


def give_addresses(messages: list[Message], capture: Capture, wanted: Wanted) -> None:
    """Fill in the address of the messages of a list or dump that has none."""
    traffic = by_address(messages)
    if not (unplaced := traffic.pop(None, [])):
        return
    address = wanted.address
    named = wanted.chip if address is None else wanted.chip_at(address)
    if not (chip := named or _identified(unplaced)):
        capture.refuse("it does not say which chip it is from; give --chip or --address")
        return
    if address is None:
        seen = [each for each in chip.addresses if each in traffic]
        address = seen[0] if seen else chip.addresses[0]
        if len(seen) > 1:
            capture.refuse(f"part of it has no address, and there are several {chip.name}s; give --address")
        elif len(chip.addresses) > 1:
            remark = f"The capture gives no address, so 0x{address:02X} is assumed; --address changes that"
            capture.remarks.add(remark)
    for message in unplaced:
        message.address = address


def _identified(messages: list[Message]) -> Chip | None:
    """Give the one chip whose ID is among the registers that are read."""
    pairs = pairwise(messages)
    values = {one.data[0]: reply.data[0] for one, reply in pairs if one.data and reply.read and reply.data}
    identities = [(chip, chip.identity) for chip in CHIPS.values() if chip.identity]
    fitting = [chip for chip, identity in identities if identity.matches(values.get(identity.register, 0))]
    return fitting[0] if len(fitting) == 1 else None


def find_devices(traffic: Traffic, capture: Capture, wanted: Wanted, like: Setup | None) -> dict[int, Device]:
    """Give the devices that the traffic fits, by their addresses in the capture."""
    devices: dict[int, Device] = {}
    for address, messages in traffic.items():
        if address is None or not (chip := wanted.chip_at(address)):
            continue
        at = address if address in chip.addresses else chip.addresses[0]
        device = _device(capture, chip, at, like, {each.name for each in devices.values()})
        found = fit(chip, messages)
        part = f"Skipped: the part at 0x{address:02X}"
        if found.wrong_id is not None and not wanted.chip and not device.board.get("ignore_id"):
            capture.remarks.add(f"{part}, whose ID {found.wrong_id:02X} is not a {chip.name}'s")
        elif found.contradiction and not (wanted.chip and wanted.address is not None):
            capture.remarks.add(
                f"{part}, which is no {chip.name}: {found.contradiction}. "
                f"If it is one, give --chip {chip.name} with --address 0x{address:02X}"
            )
        else:
            if at != address:
                capture.remarks.add(f"A {chip.name} cannot be at 0x{address:02X}, so 0x{at:02X} is assumed")
            _refuse_what_is_unsure(device, messages, capture)
            devices[address] = device
    return devices


def _refuse_what_is_unsure(device: Device, messages: list[Message], capture: Capture) -> None:
    if len(buses := sorted({each.bus for each in messages if each.bus and each.taken})) > 1:
        names = ", ".join(map(excerpt, buses[:8]))
        capture.refuse(f"there is a {device.place} on each of the buses {names}. Choose one with --bus")
    if damaged := next((each for each in messages if each.damaged), None):
        capture.refuse(
            f"transfer {damaged.line}, to the {device.place}, is not made of whole bytes: the wires have a "
            "glitch, or were sampled too slowly"
        )


def _device(capture: Capture, chip: Chip, address: int, like: Setup | None, taken: set[str]) -> Device:
    """Make a device at power-on, named and wired as the user's bench or the export has it, if either does."""
    known: list[Device | None] = list(like.devices.values()) if like else []
    known += [read_device(str(entry.get("name")), entry, Findings()) for entry in capture.entries[:64]]
    plain = Device(chip.name.lower(), chip, address, chip.table.power_on)
    device = next((d for d in known if d and (d.chip, d.address) == (chip, address)), plain)
    name = unique_name(device, taken)
    return replace(device, name=name, codes=chip.table.power_on, saved_as="", unstated=frozenset())


def unique_name(device: Device, taken: Container[str]) -> str:
    """Give the device's name, with its address added if the name is taken."""
    return f"{device.name}_{device.address:02x}" if device.name in taken else device.name
