"""Finds what answers on the bus, without changing any chip."""

from dataclasses import dataclass

from ..adapters.base import NACK, Adapter, Reply, Transfer
from ..chips import chip_at
from ..errors import AdapterError

# Past the usual end, 0x77, because MAX14521E sits in the reserved range.
_ADDRESSES = range(0x08, 0x7C)
# A bare write can corrupt some EEPROMs, so their addresses are probed with a read, as i2cdetect does.
_PROBED_BY_READING = (*range(0x30, 0x38), *range(0x50, 0x60))
NOTHING_ANSWERS = (
    "Nothing answers. Check the board's supply, the pull-ups on SCL and SDA, that EN, RB and RST are high, "
    "and on an FTDI adapter that D1 and D2 are joined"
)


@dataclass(frozen=True)
class Found:
    """An address that a scan found in use, and the chip that is there, if known."""

    address: int
    #: The name of the chip that it is, or may be.
    chip: str | None
    #: Whether an ID register proves that.
    certain: bool
    note: str = ""

    @property
    def name(self) -> str:
        """The chip's name, with "perhaps" where no ID proves it, or "unknown"."""
        if self.chip is None:
            return "unknown"
        return self.chip if self.certain else f"perhaps {self.chip}"


def scan(adapter: Adapter) -> list[Found]:
    """Return what is at each address in use, in order. Raises AdapterError if the bus is stuck."""
    owned = {}
    for address in _ADDRESSES:
        if why := adapter.why_unusable(address, {}):
            owned[address] = why
    probes = [_probe(address) for address in _ADDRESSES if address not in owned]
    replies = adapter.run(probes)
    answered = {probe.address: reply for probe, reply in zip(probes, replies, strict=True) if not reply.error}
    for reply in replies:
        # A time-out is a NACK on a bus where something else answers. Otherwise the bus may be stuck.
        is_nack = reply == NACK or (reply.unanswered and bool(answered))
        if reply.error and not is_nack:
            raise AdapterError(reply.error)
    if len(answered) == len(probes):
        raise AdapterError("every address answers, so SDA is stuck low. Check its pull-up, and for a short")
    found = [_identify(address, reply) for address, reply in answered.items()]
    found += [Found(address, None, False, why) for address, why in owned.items()]
    return sorted(found, key=lambda each: each.address)


def _probe(address: int) -> Transfer:
    """Return the transfer that tests whether this address answers.

    A chip with an ID is asked for it, because a bare probe can become a read, and clear a latched fault.
    """
    chip = chip_at(address)
    if chip and chip.identity:
        return Transfer(address, bytes([chip.identity.register]), read=1)
    return Transfer(address, read=1 if address in _PROBED_BY_READING else 0)


def _identify(address: int, reply: Reply) -> Found:
    chip = chip_at(address)
    if chip is None:
        return Found(address, None, False)
    if chip.identity is None:
        return Found(address, chip.name, False, "it has no ID, and other parts share this address")
    if not chip.identity.matches(reply.data[0]):
        return Found(address, None, False, f"ID {reply.data[0]:02X} is not a {chip.name}'s")
    return Found(address, chip.name, True)
