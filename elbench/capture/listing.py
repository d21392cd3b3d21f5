"""A capture's transfers with their meaning, and the settings as they stood after each."""

from collections.abc import Iterator
from typing import NamedTuple

from ..devices.decoding import describe
from ..devices.driver.chip import Device
from .events import Message
from .ledger import Remarks
from .replay import Replay

_PAGE = 256
_Replays = dict[int | None, Replay]


class Transfer(NamedTuple):
    """One row of the listing: a message's bytes, and what they mean to the chip."""

    line: int
    time_s: float | None
    address: str
    wire: str
    meaning: str

    def __str__(self) -> str:
        return f"{self.line:6}  {self.address:>4}  {self.wire:<14} {self.meaning}"


class Listing:
    """A capture's transfers, decoded a page at a time: it can have a million, and a window shows twenty."""

    def __init__(self, messages: list[Message], devices: dict[int, Device]) -> None:
        self._messages = messages
        self._before_page: list[_Replays] = [{at: Replay(each, Remarks()) for at, each in devices.items()}]
        self._page_number = -1
        self._page: list[Transfer] = []

    def __len__(self) -> int:
        return len(self._messages)

    def __iter__(self) -> Iterator[Transfer]:
        return map(self.__getitem__, range(len(self)))

    def __getitem__(self, number: int) -> Transfer:
        page = number // _PAGE
        if self._page_number != page:
            replays = self._after(page * _PAGE - 1)
            messages = self._messages[page * _PAGE : (page + 1) * _PAGE]
            self._page = [_decoded(each, replays.get(each.address)) for each in messages]
            self._page_number = page
        return self._page[number % _PAGE]

    def devices_after(self, number: int) -> list[tuple[Device, set[int]]]:
        """Give each device as it stood after that transfer, with the registers seen by then."""
        return [(replay.device, replay.seen) for replay in self._after(number).values()]

    def _after(self, number: int) -> _Replays:
        page = (number + 1) // _PAGE
        while (done := len(self._before_page) - 1) < page:
            self._before_page.append(self._replayed(done, (done + 1) * _PAGE))
        return self._replayed(page, number + 1)

    def _replayed(self, page: int, end: int) -> _Replays:
        """Replay the messages from the start of `page` up to the one before `end`."""
        replays = {address: replay.fork() for address, replay in self._before_page[page].items()}
        for message in self._messages[page * _PAGE : end]:
            if replay := replays.get(message.address):
                replay.take(message)
        return replays


def _decoded(message: Message, replay: Replay | None) -> Transfer:
    pairs = replay.take(message) if replay else []
    refused = message.nack_at is not None
    if message.damaged:
        meaning = "not whole bytes"
    elif replay is None or (refused and not pairs):
        meaning = "skipped: " + ("NACK" if refused else "another part")
    else:
        bare = f"point at {message.data[0]:02X}" if message.data and not message.read else "answers"
        meanings = [describe(replay.device, register, value) for register, value in pairs]
        if refused:
            meanings.append("then NACK")
        meaning = f"{replay.device.name}: {'; '.join(meanings) or bare}"
        if message.mask != 0xFF:
            meaning += f" (under the mask {message.mask:02X})"
    where = "--" if message.address is None else f"0x{message.address:02X}"
    wire = f"{'read ' if message.read else 'write'} [{bytes(message.data).hex(' ').upper()}]"
    return Transfer(message.line, message.time_s, where, wire, meaning)
