"""Whether the traffic at an address can be a chip's, by its register map."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from ..devices.driver.chip import Chip
from .events import Message


class Fit(NamedTuple):
    """How well the traffic at an address fits a chip."""

    #: Some of the chip's settings are written or read.
    has_settings: bool
    wrong_id: int | None
    #: Why the traffic cannot be this chip's.
    contradiction: str

    @property
    def holds(self) -> bool:
        return self.has_settings and self.wrong_id is None and not self.contradiction


def fit(chip: Chip, messages: Iterable[Message]) -> Fit:
    """Compare the messages with the chip's register map."""
    registers = chip.table.registers
    defined = {at: sum(field.mask for field in register.fields) for at, register in registers.items()}
    writable = set(chip.table.writable)
    ids: set[int] = set()
    # By register: its last setting, how often a read found it changed, and what is odd about it.
    held: dict[int, int] = {}
    drifts: Counter[int] = Counter()
    odd: dict[int, str] = {}
    pointer = None
    for message in messages:
        data = message.taken
        if not message.read and data:
            pointer, *data = data
        elif message.read and message.repeated is False and chip.pointer.rewinds_at_stop:
            pointer = 0
        if pointer is None:
            continue
        for n, value in enumerate(data):
            if message.read and chip.identity and pointer == chip.identity.register:
                ids.add(value)
            elif pointer in writable:
                setting = value & registers[pointer].writable_mask
                if message.read and held.get(pointer, setting) != setting:
                    drifts[pointer] += 1
                held[pointer] = setting
                if value & message.mask & ~defined[pointer] and (message.read or value != 0xFF):
                    odd[pointer] = "has bits set that it does not have"
                elif drifts.get(pointer, 0) > 2:
                    odd[pointer] = "keeps changing by itself"
            # Only the first byte counts, since a burst may run on through a gap in the map.
            elif not message.read and n == 0 and pointer != chip.pointer.update:
                what = "read-only" if pointer in registers else "not in its map"
                odd[pointer] = f"is written, and is {what}"
            pointer = chip.pointer.following(pointer)
    wrong_ids = [value for value in ids if chip.identity and not chip.identity.matches(value)]
    # With no ID to go by, a write to an input is as good as a wrong one.
    writes_an_input = not chip.identity and any(at in registers and at not in writable for at in odd)
    # A driver may have a fault or two. Traffic that is half wrong is another part's.
    half_wrong = 2 * len(odd) >= len(held.keys() | odd.keys())
    contradicts = (writes_an_input or half_wrong) and (wrong_ids or not ids)
    reasons = [f"register {register:02X} {why}" for register, why in sorted(odd.items())[:3]]
    return Fit(bool(held), wrong_ids[0] if wrong_ids else None, "; ".join(reasons) if contradicts else "")
