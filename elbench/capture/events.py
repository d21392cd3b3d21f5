"""The bus events that every reader gives, and the one assembler that makes messages of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from .ledger import Capture


class Kind(Enum):
    """What happened on the bus."""

    #: A START after a STOP. A format that does not tell it from a repeated START gives neither.
    START = auto()
    RESTART = auto()
    STOP = auto()
    #: An address, or None where the capture gives none.
    WRITE = auto()
    READ = auto()
    DATA = auto()
    #: The byte or address before it was not acknowledged.
    NACK = auto()
    #: The write changes only these bits.
    MASK = auto()
    #: Something unreadable: no later byte of this message has a known place.
    LOST = auto()
    #: The wires did not carry whole bytes, so those of this message may be shifted.
    DAMAGED = auto()


ADDRESS_KINDS = (Kind.WRITE, Kind.READ)


class Event(NamedTuple):
    """One thing that happened on the bus, with the line of the capture that shows it."""

    kind: Kind
    line: int
    value: int | None = None
    time_s: float | None = None
    bus: str = ""


@dataclass(slots=True)
class Message:
    """One address on the bus and the bytes after it."""

    line: int
    #: As the capture gives it, perhaps with 8 bits. None where it gives none.
    address: int | None
    read: bool
    #: Whether it began with a repeated START. None where the format does not tell.
    repeated: bool | None
    time_s: float | None
    bus: str
    data: list[int] = field(default_factory=list)
    #: How many bytes came before the one that got a NACK; -1 for the address.
    nack_at: int | None = None
    mask: int = 0xFF
    damaged: bool = False

    @property
    def taken(self) -> list[int]:
        """The bytes that reached their receiver."""
        return self.data if self.nack_at is None else self.data[: max(self.nack_at, 0)]


def message(
    line: int,
    address: int | None,
    data: Iterable[int] = (),
    *,
    read: bool = False,
    repeated: bool | None = None,
    time_s: float | None = None,
    bus: str = "",
) -> list[Event]:
    """Give the events of a whole message. `repeated` is None where the format does not show its START."""
    events = []
    if repeated is not None:
        events.append(Event(Kind.RESTART if repeated else Kind.START, line, bus=bus))
    events.append(Event(Kind.READ if read else Kind.WRITE, line, address, time_s, bus))
    return events + [Event(Kind.DATA, line, value, None, bus) for value in data]


def unanswered(events: list[Event]) -> list[Event]:
    """Give the events with a NACK after each address."""
    nacked = []
    for event in events:
        nacked.append(event)
        if event.kind in ADDRESS_KINDS:
            nacked.append(event._replace(kind=Kind.NACK))
    return nacked


def assemble(events: Iterable[Event], capture: Capture) -> list[Message]:
    """Group the events into messages, for each bus by itself."""
    messages: list[Message] = []
    running: dict[str, Message] = {}
    repeated: dict[str, bool] = {}
    for kind, line, value, time_s, bus in events:
        capture.use(line)
        current = running.get(bus)
        if kind is Kind.DATA:
            if current is None or value is None:
                capture.skip(line, "a byte whose transfer has no readable beginning")
            else:
                current.data.append(value)
        elif kind in ADDRESS_KINDS:
            running[bus] = Message(line, value, kind is Kind.READ, repeated.pop(bus, None), time_s, bus)
            messages.append(running[bus])
        elif kind in (Kind.START, Kind.RESTART):
            running.pop(bus, None)
            repeated[bus] = kind is Kind.RESTART
        elif kind in (Kind.STOP, Kind.LOST):
            running.pop(bus, None)
        elif current and kind is Kind.NACK:
            # The master answers the last byte that it reads with a NACK.
            if current.nack_at is None and not (current.read and current.data):
                current.nack_at = len(current.data) - 1
        elif current and kind is Kind.DAMAGED:
            current.damaged = True
        elif current and kind is Kind.MASK and value is not None:
            current.mask = value
    return messages
