"""Saleae Logic 2's data table, which holds the rows of every analyzer."""

from collections.abc import Iterator

from ..events import Event, Kind
from ..ledger import Capture, excerpt
from ..numbers import Radix
from .columns import header_with, rows, seconds

COLUMNS = ("type", "ack", "address", "read")
_TIME = "start_?time"
_NAME, _TYPE, _ACK, _ADDRESS, _READ, _DATA = range(6)  # the places of a row's first cells
# A spreadsheet may have translated true and false.
_TRUTHS = dict.fromkeys(("true", "1", "wahr", "vrai", "verdadero", "vero", "waar"), True)
_TRUTHS |= dict.fromkeys(("false", "0", "falsch", "faux", "falso", "onwaar"), False)


def _truth(cell: str) -> bool:
    if cell.lower() not in _TRUTHS:
        raise ValueError(f"{cell[:40]!r} is neither true nor false")
    return _TRUTHS[cell.lower()]


def read(capture: Capture) -> Iterator[Event]:
    header = header_with(capture.lines, COLUMNS)
    assert header
    table = list(rows(capture, header, "name", *COLUMNS, "data", "error", _TIME))
    # An analyzer can be given any name, and only I2C's rows have an address with a direction.
    buses = {row[_NAME] for _, row in table if row[_TYPE].lower() == "address" and row[_READ].strip()}
    values = {row[column] for _, row in table if row[_NAME] in buses for column in (_ADDRESS, _DATA)}
    radix = Radix(values - {""}, capture)
    clock = seconds(header, _TIME)
    busy: set[str] = set()  # the buses that have had a START, and no STOP since
    for line, (bus, row_type, answer, address, is_read, data, error, time) in table:
        kind = row_type.lower()
        try:
            if bus not in buses and kind == "data" and answer.strip():
                raise ValueError(f"it has an ACK, but {excerpt(bus)!r} has no address")
            if bus not in buses or (not bus and kind == "data" and not answer.strip() and not error.strip()):
                capture.skip(line, f"a row of another analyzer, {excerpt(bus) or 'which has no name'}")
            elif kind == "start":
                yield Event(Kind.RESTART if bus in busy else Kind.START, line, bus=bus)
                busy.add(bus)
            elif kind == "stop":
                yield Event(Kind.STOP, line, bus=bus)
                busy.discard(bus)
            elif kind in ("address", "data"):
                if kind == "address":
                    direction = Kind.READ if _truth(is_read) else Kind.WRITE
                    event = Event(direction, line, radix.value(address), clock(time), bus)
                else:
                    event = Event(Kind.DATA, line, radix.value(data), clock(time), bus)
                acknowledged = not error.strip() and _truth(answer)
                yield from [event] if acknowledged else [event, Event(Kind.NACK, line, bus=bus)]
            else:
                raise ValueError(f"{kind[:40]!r} is no kind of I2C row")
        except ValueError as problem:
            capture.unreadable(line, problem)
            yield Event(Kind.LOST, line, bus=bus)
