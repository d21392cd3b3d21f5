"""Saleae Logic 1's list of decoded protocols: "Setup Write to [0x9A] + ACK", and then a row for each byte."""

import re
from collections.abc import Iterator, Sequence

from ..events import Event, Kind
from ..ledger import Capture, excerpt
from ..numbers import Radix
from .columns import TIME, header_with, rows, seconds

_ANSWER = r" \+ (ACK|NAK|Missing ACK/NAK)\s*"
_SETUP = re.compile(rf"(?:Setup )?(Write|Read) (?:to )?\[(.+)\]{_ANSWER}", re.IGNORECASE)
_BYTE = re.compile(rf"(.+?){_ANSWER}", re.IGNORECASE)
_COLUMNS = (TIME, "analyzername", "decodedprotocolresult")


def is_decoded(lines: Sequence[str]) -> bool:
    return bool(header_with(lines, _COLUMNS)) or any(_SETUP.fullmatch(line.strip()) for line in lines)


def read_decoded(capture: Capture) -> Iterator[Event]:
    table: list[tuple[int, float | None, str, str]]
    if header := header_with(capture.lines, _COLUMNS):
        clock = seconds(header)
        cells = rows(capture, header, *_COLUMNS)
        table = [(line, clock(time), bus, text) for line, (time, bus, text) in cells]
    else:  # the results alone, as they are pasted
        table = [(line, None, "", text.strip()) for line, text in capture.numbered()]
    buses = {bus for _, _, bus, text in table if _SETUP.fullmatch(text)}
    found = []  # each event with its answer, and with its value as text until the radix is known
    for line, time_s, bus, text in table:
        if bus not in buses:
            capture.skip(line, f"a row of another analyzer, {excerpt(bus)}")
        elif setup := _SETUP.fullmatch(text):
            kind = Kind.READ if setup[1].lower() == "read" else Kind.WRITE
            found.append((Event(kind, line, None, time_s, bus), setup[2], setup[3]))
        elif data := _BYTE.fullmatch(text):
            found.append((Event(Kind.DATA, line, None, time_s, bus), data[1], data[2]))
        else:
            if header:
                capture.unreadable(line, f"{excerpt(text)!r} is neither an address nor a byte with its ACK")
            found.append((Event(Kind.LOST, line, bus=bus), "", "ACK"))
    radix = Radix({cell for _, cell, _ in found if cell}, capture)
    for event, cell, answer in found:
        try:
            # Line 0 leaves other text to the ledger.
            yield event._replace(value=radix.value(cell)) if cell else event._replace(line=0)
        except ValueError as error:
            capture.unreadable(event.line, error)
            yield event._replace(kind=Kind.LOST)
        if answer.upper() != "ACK":
            yield event._replace(kind=Kind.NACK)
