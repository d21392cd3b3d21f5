"""A capture's transfers with their meaning, and the settings as they stood after each."""

from collections.abc import Iterator
from typing import NamedTuple

from ..devices.driver.chip import Device
from .events import Message
from .ledger import Remarks
from .replay import Replay

_PAGE = 256


class Transfer(NamedTuple):
    line: int
    time_s: float | None
    address: str
    wire: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.line:6}  {self.address:>4}  {self.wire:<14} {self.meaning}"


class Listing:
    """Decodes a page at a time, since a capture can have a million transfers and a window shows twenty."""

    def __init__(self, messages: list[Message], devices: dict[int, Device]) -> None:
        self._messages = messages
        first = {address: Replay(device, Remarks()) for address, device in devices.items()}
        self._before_page: list[dict[int | None, Replay]] = [{**first}]  # type: ignore[dict-item]
        self._page: tuple[int, list[Transfer]] = (-1, [])

    def __len__(self) -> int:
        return len(self._messages)

    def __iter__(self) -> Iterator[Transfer]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, number: int) -> Transfer:
        page = number // _PAGE
        if self._page[0] != page:
            replays = self._after(page * _PAGE - 1)
            messages = self._messages[page * _PAGE : (page + 1) * _PAGE]
            self._page = page, [_decoded(each, replays.get(each.address)) for each in messages]
        return self._page[1][number % _PAGE]

    def devices_after(self, number: int) -> list[tuple[Device, set[int]]]:
        """Each with the registers that had been seen by then."""
        return [(replay.device, replay.seen) for replay in self._after(number).values()]

    def _after(self, number: int) -> dict[int | None, Replay]:
        page = (number + 1) // _PAGE
        while (done := len(self._before_page) - 1) < page:
            self._before_page.append(self._replayed(done, (done + 1) * _PAGE))
        return self._replayed(page, number + 1)

    def _replayed(self, page: int, end: int) -> dict[int | None, Replay]:
        replays = {address: replay.fork() for address, replay in self._before_page[page].items()}
        for message in self._messages[page * _PAGE : end]:
            if replay := replays.get(message.address):
                replay.take(message)
        return replays


def _decoded(message: Message, replay: Replay | None) -> Transfer:
    pairs, refused = replay.take(message) if replay else [], message.nack_at is not None
    if message.damaged:
        meaning = "not whole bytes"
    elif replay is None or (refused and not pairs):
        meaning = "skipped: " + ("NACK" if refused else "another part")
    else:
        bare = f"point at {message.data[0]:02X}" if message.data and not message.read else "answers"
        meanings = [replay.describe(*pair) for pair in pairs] + ["then NACK"] * refused
        meaning = f"{replay.device.name}: {'; '.join(meanings) or bare}"
        meaning += f" (under the mask {message.mask:02X})" * (message.mask != 0xFF)
    where = "--" if message.address is None else f"0x{message.address:02X}"
    wire = f"{'read ' if message.read else 'write'} [{bytes(message.data).hex(' ').upper()}]"
    return Transfer(message.line, message.time_s, where, wire, meaning)
