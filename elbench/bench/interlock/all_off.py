"""All off. It passes none of a request's stages, and needs nothing to be in order."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from ...devices.driver.steps import Conversation
from ...errors import OverruledError
from ..device_state import OffOutcome
from ..link import Link
from ..runner import Intent
from .bus import Bus
from .off_report import WHY_UNCONFIRMED, OffReport
from .permits import Halt
from .unlisted import Unlisted

RETRY_SECONDS = 1.0


class AllOff:
    """Turns devices off, and sends an off that failed again until it is confirmed."""

    def __init__(self, bus: Bus) -> None:
        self._bus = bus
        self.unlisted = Unlisted()
        #: The search for chips that are not on the bench is still to be done.
        self._search_owed = False
        self._retry_at = -math.inf

    def run(self, names: Sequence[str] = ()) -> OffReport:
        """Revoke the permits, and turn the named devices off.

        Without names, turn off the whole bench and every other chip that its ID identifies.
        """
        self._bus.permits.begin_off()
        try:
            return self._send(names)
        finally:
            self._bus.fault_log.announce()

    def run_for_a_trip(self) -> OffReport:
        """Revoke the permits and turn everything off, because a trip has fired.

        Unlike `run`, it does not tell the fault log's listeners yet, and a pending All off stays pending.
        """
        self._bus.permits.revoke(Halt.TRIP)
        return self._send(())

    def resend(self, *, at_once: bool = False) -> None:
        """Send each off that is not confirmed to those chips that answer now.

        Chips that did not answer are asked once a second, unless `at_once`.
        """
        bus = self._bus
        owed = {name: link for name, link in self._reachable().items() if link.needs_off_again}
        if bus.runner.lost or not (owed or self._search_owed):
            return
        came_back = any(link.came_back for link in owed.values())
        if not (at_once or came_back or bus.now() >= self._retry_at):
            return
        if self._search_owed:
            self._search_owed = False
            bus.run(self._search(turn_off=True), Intent.OFF)
        bus.run({name: _off_if_it_answers(link) for name, link in owed.items()}, Intent.OFF)
        self._retry_at = bus.now() + RETRY_SECONDS

    @contextmanager
    def upholding_other_processes(self, names: Iterable[str]) -> Iterator[None]:
        """Turn these devices off again if the block's last transfer landed after another process's off."""
        try:
            yield
        except OverruledError as error:
            if error.undid_it:
                links = self._bus.links
                self._bus.run({name: links[name].off() for name in names if name in links}, Intent.ECHO_OFF)
            raise

    def search_the_bus(self) -> None:
        """Find and read the chips that are not on the bench."""
        self._bus.run(self._search(turn_off=False), Intent.READ)

    def _send(self, names: Sequence[str]) -> OffReport:
        """Send the off to the named devices, or to every chip on the bus, and report what came of it."""
        bus = self._bus
        conversations: dict[str, Conversation[OffOutcome | None]] = {
            name: bus.links[name].off() for name in names or bus.links
        }
        if not names:
            self._search_owed = True  # stays set if Ctrl-C cuts this short
            conversations |= self._search(turn_off=True)
        self._retry_at = -math.inf
        outcomes, failures = bus.run(conversations, Intent.OFF)
        confirmed = [name for name, outcome in outcomes.items() if outcome is OffOutcome.CONFIRMED]
        sent = {name: WHY_UNCONFIRMED[each] for name, each in outcomes.items() if each in WHY_UNCONFIRMED}
        if names:
            return OffReport(confirmed, sent, failures)
        self._search_owed = bool(self.unlisted.failure)
        if self.unlisted.failure and not failures:
            failures = {"the bus": f"it could not be searched for chips: {self.unlisted.failure}"}
        return OffReport(confirmed, sent, failures, list(self.unlisted.unknown.values()))

    def _search(self, *, turn_off: bool) -> dict[str, Conversation[OffOutcome | None]]:
        """Return the conversations that visit each address that is not on the bench."""
        listed = {link.device.address for link in self._bus.links.values()}
        visits = self.unlisted.search(self._bus.runner.adapter, listed, turn_off=turn_off)
        return {_unlisted_name(place): visit for place, visit in visits.items()}

    def _reachable(self) -> dict[str, Link]:
        """Return the links of the bench's devices, and of the other chips that were found."""
        others = {_unlisted_name(place): link for place, link in self.unlisted.links.items()}
        return {**self._bus.links, **others}


def _unlisted_name(place: str) -> str:
    return f"{place} (not on the bench)"


def _off_if_it_answers(link: Link) -> Conversation[None]:
    """Turn the chip off, if it answers a read.

    The read comes first, or each try at a silent chip would pulse its reset pin.
    """
    try:
        yield from link.read(identify=False)
        yield from link.off()
    finally:
        link.came_back = False
