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
    """Finds the chips that are on the bus and not on the bench, and keeps a link to each."""

    def __init__(self) -> None:
        #: By place, such as "MAX14521E at 0x78".
        self.links: dict[str, Link] = {}
        #: What the last search could not identify.
        self.unknown: dict[int, str] = {}
        #: Why the last search failed.
        self.failure = ""

    def forget(self, addresses: Collection[int | None]) -> None:
        """Drop the links to the chips at these addresses, which are now on the bench."""
        self.links = {name: link for name, link in self.links.items() if link.device.address not in addresses}

    def search(
        self, adapter: Adapter, listed: Collection[int | None], *, turn_off: bool
    ) -> dict[str, Conversation[OffOutcome | None]]:
        """Return a conversation for each place where a known chip could be, except the `listed` addresses.

        Each reads its chip, or with `turn_off` turns it off and returns what `Link.off` does. It returns None
        otherwise, and where there is no such chip.
        """
        self.unknown = {}
        self.failure = ""
        visits = {}
        for chip in CHIPS.values():
            for address in chip.addresses:
                if address not in listed:
                    device = Device(f"{chip.name} at 0x{address:02X}", chip, address, chip.table.power_on)
                    visits[device.place] = self._visit(device, adapter, turn_off)
        return visits

    def _visit(self, device: Device, adapter: Adapter, turn_off: bool) -> Conversation[OffOutcome | None]:
        """Identify the chip unless it is known already, and then turn it off or read it."""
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
        """Return whether an ID proves that the chip is there. Note a part that cannot be identified."""
        chip = device.chip
        address = device.address or 0
        identity = chip.identity
        if adapter.why_unusable(address, {}):
            self.unknown[address] = f"the part at 0x{address:02X}, which a kernel driver owns"
            return False
        (reply,) = yield [reading(device, identity.register) if identity else Transfer(address)]
        if reply.error:
            self.failure = self.failure if reply.unanswered else reply.error
        elif identity is None:
            self.unknown[address] = f"the part at 0x{address:02X}, perhaps a {chip.name}, which has no ID"
        return not reply.error and identity is not None and identity.matches(reply.data[0])
