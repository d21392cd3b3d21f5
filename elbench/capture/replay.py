"""Follows a chip's register pointer through a capture, to find what the chip ends up holding."""

import copy
from collections.abc import Iterator

from ..devices.driver.chip import Device
from ..registers.table import Access
from .events import Message
from .ledger import Remarks


class Replay:
    """One chip's registers, as the messages so far have left them."""

    def __init__(self, device: Device, remarks: Remarks) -> None:
        self._device = device
        self._remarks = remarks
        self._table = device.chip.table
        self._rules = device.chip.pointer
        self.registers = {address: register.reset for address, register in self._table.registers.items()}
        self.seen: set[int] = set()
        self._pointer: int | None = None
        #: The first line whose write still waits for the update command.
        self._waiting_since = 0
        #: The line that turned the outputs on before any of the chip's `set_before_enable` was seen.
        self._enabled_early = 0
        fields = [(at, field) for at, register in self._table.registers.items() for field in register.fields]
        enables = [(at, field.mask) for at, field in fields if field.name == "enable"]
        self._enable_at, self._enable_bit = enables[0] if enables else (-1, 0)
        self._command_bits = {at: field.mask for at, field in fields if field.access is Access.SELF_CLEARING}
        self._writable = {at: register.writable_mask for at, register in self._table.registers.items()}

    @property
    def device(self) -> Device:
        return self._device.holding(self.registers)

    @property
    def saw_settings(self) -> bool:
        return not self.seen.isdisjoint(self._table.writable)

    def fork(self) -> "Replay":
        """Give a copy that goes on from here by itself, and whose remarks are dropped."""
        other = copy.copy(self)
        other.registers = dict(self.registers)
        other.seen = set(self.seen)
        other._remarks = Remarks()
        return other

    def take(self, message: Message) -> list[tuple[int, int]]:
        """Apply the message, and give the (register, value) pairs that it carries."""
        data = message.taken
        if not message.read and data:
            self._pointer, *data = data
            if self._pointer == self._rules.update:
                self._waiting_since = 0
        elif message.read and self._rules.rewinds_at_stop:
            if message.repeated is False:
                self._pointer = 0
            elif message.repeated is None and message.nack_at is None:
                remark = "a read is taken to follow a repeated START, which this format does not show"
                self._remark(remark, message.line)
        if self._pointer is None:
            if data:
                self._remark("a read before any register was named is skipped", message.line)
            return []
        if len(data) > 1 and self._rules.caveat:
            self._remark(self._rules.caveat, message.line)
        pairs = []
        for given in data:
            value = (self.registers.get(self._pointer, 0) & ~message.mask) | (given & message.mask)
            pairs.append((self._pointer, value))
            if message.read:
                self._read(self._pointer, value, message.line)
            else:
                self._write(self._pointer, value, message)
            self._pointer = self._rules.following(self._pointer)
        return pairs

    def conclusions(self) -> Iterator[str]:
        """Give the notes that only the whole capture can tell."""
        name = self._device.name
        if self._waiting_since:
            yield (
                f"Mistake: {name}: the update command [{self._rules.update:02X}] never follows the write in "
                f"{self._remarks.unit} {self._waiting_since}. Its values are imported, "
                "but the lamps did not get them"
            )
        if unseen := [address for address in self._table.writable if address not in self.seen]:
            yield f"{name}: never seen, so left at power-on: registers {' '.join(f'{a:02X}' for a in unseen)}"
        if self._device.chip.identity is None:
            yield f"{name}: {self._device.chip.name} has no ID, and other parts share its address"

    def _read(self, address: int, value: int, line: int) -> None:
        if address not in self.registers:
            return
        self.registers[address] = value
        self.seen.add(address)
        faults = value & self._device.chip.pitfalls.fault_bits.get(address, 0)
        for field in self._table.registers[address].fields:
            if field.mask & faults:
                self._remarks.add(f"Fault: {self._device.name} reports {field.title}: {field.help}", line)

    def _write(self, address: int, value: int, message: Message) -> None:
        if address == self._rules.update:
            self._waiting_since = 0
        elif not (writable := self._writable.get(address)):
            what = "read-only" if address in self.registers else "not in the datasheet's map"
            self._remark(f"register {address:02X} is {what}, and is written", message.line)
        else:
            if value & message.mask & ~writable & ~self._command_bits.get(address, 0):
                self._remark(f"a write to register {address:02X} sets bits that are no setting", message.line)
            if message.mask != 0xFF and address not in self.seen:
                remark = f"the other bits of register {address:02X} are taken as at power-on"
                self._remark(remark, message.line)
            self._check_order(address, value, message.line)
            self.registers[address] = value
            self.seen.add(address)
            if address in self._rules.waits_for_update:
                self._waiting_since = self._waiting_since or message.line

    def _check_order(self, address: int, value: int, line: int) -> None:
        """Point out a setting that should have been written before the outputs were turned on."""
        pitfalls = self._device.chip.pitfalls
        mistake = f"Mistake: {self._device.name}:"
        was_on = self.registers.get(self._enable_at, 0) & self._enable_bit
        stays_on = was_on and (address != self._enable_at or value & self._enable_bit)
        if address == self._enable_at and not stays_on:
            early = value & self._enable_bit and self.seen.isdisjoint(pitfalls.set_before_enable)
            self._enabled_early = line if early else 0
        elif address in pitfalls.set_before_enable and self._enabled_early:
            self._remarks.add(f"{mistake} {pitfalls.if_enabled_first}", self._enabled_early)
            self._enabled_early = 0
        if stays_on and address in self.seen:
            changed = value ^ self.registers[address]
            for field in self._table.registers[address].fields:
                if field.only_while_off and changed & field.mask:
                    self._remarks.add(f"{mistake} {field.title} is changed while the outputs are on", line)

    def _remark(self, text: str, line: int) -> None:
        if line:
            self._remarks.add(f"{self._device.name}: {text}", line)
