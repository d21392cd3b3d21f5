"""Chips that are on the bus and not on the bench. Only one that its ID identifies is ever written to."""

from collections.abc import Collection

from ...adapters.base import Adapter, Transfer
from ...chips import CHIPS
from ...devices.driver.chip import Device
from ...devices.driver.conversation import reading
from ...devices.driver.steps import Conversation
from ..device_state import OffOutcome
from ..link import Link


class Unlisted:
    def __init__(self) -> None:
        #: By place, such as "MAX14521E at 0x78".
        self.links: dict[str, Link] = {}
        #: What the last search could not identify.
        self.unknown: dict[int, str] = {}
        #: Why the last search failed.
        self.failure = ""

    def forget(self, addresses: Collection[int | None]) -> None:
        self.links = {name: link for name, link in self.links.items() if link.device.address not in addresses}

    def search(
        self, adapter: Adapter, listed: Collection[int | None], *, turn_off: bool
    ) -> dict[str, Conversation[OffOutcome | None]]:
        """Each conversation gives None where there is no such chip, and otherwise what `Link.off` does."""
        self.unknown, self.failure = {}, ""
        return {
            device.place: self._visit(device, adapter, turn_off)
            for chip in CHIPS.values()
            for address in chip.addresses
            if address not in listed
            for device in [Device(f"{chip.name} at 0x{address:02X}", chip, address, chip.table.power_on)]
        }

    def _visit(self, device: Device, adapter: Adapter, turn_off: bool) -> Conversation[OffOutcome | None]:
        if device.name not in self.links:
            if not (yield from self._identify(device, adapter)):
                return None
            self.links[device.name] = Link(device, adapter)
        link = self.links[device.name]
        link.attach(device, adapter)
        if turn_off:
            return (yield from link.off())
        yield from link.read()
        return None

    def _identify(self, device: Device, adapter: Adapter) -> Conversation[bool]:
        chip, address, identity = device.chip, device.address or 0, device.chip.identity
        if adapter.why_unusable(address, {}):
            self.unknown[address] = f"the part at 0x{address:02X}, which a kernel driver owns"
            return False
        (reply,) = yield [reading(device, identity.register) if identity else Transfer(address)]
        if reply.error:
            self.failure = self.failure if reply.unanswered else reply.error
        elif identity is None:
            self.unknown[address] = f"the part at 0x{address:02X}, perhaps a {chip.name}, which has no ID"
        return not reply.error and identity is not None and identity.matches(reply.data[0])
