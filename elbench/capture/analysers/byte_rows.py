"""Exports with an address in every row and no START or STOP: Saleae's analyzer export, and Kingst's."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ...chips import chip_at
from ...registers.units import format_quantity
from ..events import Event, Kind
from ..ledger import Capture
from ..numbers import Radix
from .columns import TIME, Header, header_with, rows, seconds

COLUMNS = ("address", "data", r"read/write|r/w")
_ANSWER = r"ack(/nac?k)?"
_DIRECTIONS = {"write": Kind.WRITE, "w": Kind.WRITE, "read": Kind.READ, "r": Kind.READ}
_ANSWERS = {"ack": True, "nak": False, "nack": False, "missing ack/nak": False}
#: A new transfer needs time for a START and an address before its first byte: over two bytes' time.
_BYTE_TIMES_APART = 1.95


class _Row(NamedTuple):
    """One row of the export."""

    line: int
    time_s: float | None
    packet: str
    #: The direction and the address.
    target: tuple[Kind, int]
    data: list[int]
    acknowledged: bool


def read(capture: Capture) -> Iterator[Event]:
    found = header_with(capture.lines, COLUMNS)
    assert found
    table = _read_rows(capture, found)
    # Kingst's newer layout has a whole transfer in each row, and no answers.
    whole = found.find(_ANSWER) < 0 and any(len(row.data) > 1 for row in table)
    starts = [True] * len(table) if whole else _starts(table, capture)
    for row, start in zip(table, starts, strict=True):
        if start:
            direction, address = row.target
            yield Event(direction, row.line, address, row.time_s)
        for value in row.data:
            yield Event(Kind.DATA, row.line, value)
        if not row.acknowledged:
            yield Event(Kind.NACK, row.line)


def _read_rows(capture: Capture, found: Header) -> list[_Row]:
    raw = list(rows(capture, found, TIME, "packetid", *COLUMNS, _ANSWER))
    addresses_and_data = {cell for _, cells in raw for cell in cells[2:4]}
    spelt = {cell: _values(cell) for cell in addresses_and_data}
    radix = Radix({each for values in spelt.values() for each in values}, capture)
    clock = seconds(found)
    has_answers = found.find(_ANSWER) >= 0
    table: list[_Row] = []
    for line, (time, packet, address, data, direction, answer) in raw:
        try:
            if direction.lower() not in _DIRECTIONS or (has_answers and answer.lower() not in _ANSWERS):
                raise ValueError("a row needs Read or Write, and ACK or NAK")
            if not address.strip() and not (table and table[-1].packet == packet):
                raise ValueError("it has no address")
            number = radix.value(address) if address.strip() else table[-1].target[1]
            target = (_DIRECTIONS[direction.lower()], number)
            values = [radix.value(each) for each in spelt[data]]
            acknowledged = _ANSWERS.get(answer.lower(), True)
            table.append(_Row(line, clock(time), packet.strip(), target, values, acknowledged))
        except ValueError as error:
            capture.unreadable(line, error)
    return table


def _values(cell: str) -> list[str]:
    """Split a cell into its values. The spaces in 0b 0110 1001 separate none."""
    words = cell.split()
    several = len(words) > 1 and all(len(word) > 1 and word.isalnum() and word != "0b" for word in words)
    return words if several or not words else [cell]


def _starts(table: list[_Row], capture: Capture) -> list[bool]:
    """Say for each row whether it begins a transfer."""
    numbered = len({row.packet for row in table} - {""}) > 1
    starts = [True] * len(table)
    gaps: dict[int, float] = {}  # the time before each row that its Packet ID leaves undecided
    for n, (before, row) in enumerate(pairwise(table), start=1):
        if row.target != before.target or not before.acknowledged or not row.data:
            continue
        if numbered and (row.packet or before.packet):
            starts[n] = row.packet != before.packet
        else:
            gaps[n] = _gap_s(before, row)  # Logic 2 gives every packet the ID 0
    if not gaps:
        return starts
    if untimed := [n for n, gap in gaps.items() if not gap > 0]:
        why = "neither Packet ID nor time tells its transfers apart. Use the export as it was saved, in full"
        capture.refuse(why, table[untimed[0]].line)
        return starts
    steps = (_gap_s(a, b) for a, b in pairwise(table) if a.target == b.target and b.data)
    pause_s = capture.choices.gap_s or _BYTE_TIMES_APART * min(step for step in steps if step > 0)
    for n, gap in gaps.items():
        starts[n] = gap >= pause_s
    capture.remarks.add(
        "Packet ID does not tell the transfers apart, so a pause of "
        f"{format_quantity(pause_s, 's', digits=3)} or more begins a new one; --gap changes that"
    )
    if not capture.choices.gap_s and (lone := _lone_byte(table, starts, gaps)):
        why = "this byte stands alone between two pauses, so it is not clear where the transfers end"
        capture.refuse(f"{why}. Give the shortest time between two transfers with --gap", lone.line)
    return starts


def _gap_s(before: _Row, row: _Row) -> float:
    return math.nan if before.time_s is None or row.time_s is None else row.time_s - before.time_s


def _lone_byte(table: list[_Row], starts: list[bool], gaps: dict[int, float]) -> _Row | None:
    """Find a write of one byte that no read follows: a long pause has probably cut it off a transfer."""
    for n, row in enumerate(table):
        kind, address = row.target
        chips = [chip for chip in (chip_at(address), chip_at(address >> 1)) if chip]
        last = n + 1 == len(table)
        if not (chips and kind is Kind.WRITE and row.data and row.acknowledged and starts[n]):
            continue
        if not last and (not starts[n + 1] or table[n + 1].target[0] is Kind.READ):
            continue
        if (n in gaps or n + 1 in gaps) and all(row.data != [chip.pointer.update] for chip in chips):
            return row
    return None
