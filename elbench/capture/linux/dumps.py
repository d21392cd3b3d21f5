"""The tables of i2cdump and i2cdetect, and a regmap's registers in debugfs."""

import re
from collections import deque
from dataclasses import dataclass

from ..events import Event, message
from ..ledger import Capture
from ..numbers import byte

_HEADER = re.compile(r"\s*(?:0\s+1\s+2\s+3\s+4\s+5\s+6\s+7\s+8\s+9\s+a\s|0,8\s+1,9)", re.IGNORECASE)
_ROW = re.compile(r"\s*([0-9a-f][08]):(\s.*|)$", re.IGNORECASE)
_CELL = {2: re.compile(r"[0-9a-f]{2}|xx", re.IGNORECASE), 4: re.compile(r"[0-9a-f]{4}|x{4}", re.IGNORECASE)}
_WARNING = re.compile(r"will probe file /dev/i2c\W(\d+), address (0x\w+)(?:, mode (.*))?")
_RANGE = re.compile(r"range limited to (0x[0-9a-fA-F]{1,2})-")
_MODES = {"i2c block": "i", "byte consecutive read": "c", "smbus block": "s"}
#: In these modes one transfer reads that many registers, so the chip's pointer decides which.
_STRIDES = {"c": 256, "i": 32, "W": 2}
_REGMAP = re.compile(r"\b(\d{1,3})-00([0-7][0-9a-f])\b")
_REGMAP_ROW = re.compile(r"\s*(?:/\S*/registers:)?([0-9a-f]{1,8}): ([0-9a-f]{2,8}|X{2,8})\s*", re.IGNORECASE)


def is_dump(line: str) -> bool:
    cells = row[2].split()[:8] if (row := _ROW.match(line)) else []
    many = len(cells) == 8 and any(all(map(cell.fullmatch, cells)) for cell in _CELL.values())
    return many or bool(_HEADER.match(line))


def is_regmap(lines: list[str]) -> bool:
    return any("regmap/" in line for line in lines) and any(map(_REGMAP_ROW.fullmatch, lines))


def is_row(line: str) -> bool:
    return bool(_ROW.match(line) or _HEADER.match(line) or _REGMAP_ROW.fullmatch(line))


@dataclass
class Dump:
    """What is known of the table that comes next."""

    address: int | None = None
    bus: str = ""
    first: int = 0
    mode: str = "b"
    #: The last row that was read.
    reached: int = -1


class Tables:
    """Reads the rows of the tables in a terminal session."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self.dump = Dump()
        self._regmap: Dump | None = None
        self._in_table = False
        #: The tables that the last command line has still to print.
        self.upcoming: deque[Dump] = deque()

    def take(self, line: int, text: str) -> list[Event] | None:
        """Give the line's events, or None for a line that is no part of a table."""
        if "regmap/" in text or ("registers" in text and _REGMAP.search(text)):
            place = _REGMAP.search(text)
            self._regmap = Dump(int(place[2], 16), place[1]) if place else None
            self._in_table = False
        if (pair := _REGMAP_ROW.fullmatch(text)) and not self._in_table:
            return self._regmap_row(line, pair[1], pair[2])
        if found := _WARNING.search(text):
            mode = _MODES.get((found[3] or "").strip(), self.dump.mode if self.dump.reached < 0 else "b")
            self.dump = Dump(byte(found[2]), found[1], mode=mode)
        elif found := _RANGE.search(text):
            self.dump.first = byte(found[1])
        elif _HEADER.match(text):
            self._in_table = True
            if self.dump.reached >= 0:
                self.advance()
        elif row := _ROW.match(text):
            return self._row(line, int(row[1], 16), row[2])
        elif "regmap/" not in text:
            return None
        return []

    def advance(self) -> None:
        self.dump = self.upcoming.popleft() if self.upcoming else Dump()

    def _row(self, line: int, start: int, text: str) -> list[Event]:
        if start <= self.dump.reached:  # another table, with no command above it
            self.advance()
        dump = self.dump
        words = text.split()
        dump.reached = start
        if dump.mode == "scan" or ({"--", "UU"} & {*words[:16]} and all(len(word) == 2 for word in words)):
            dump.mode = "scan"
            present = [int(word, 16) for word in words if re.fullmatch("[0-7][0-9a-f]", word)]
            return [event for address in present for event in message(line, address, bus=dump.bus)]
        if dump.mode == "s":
            raise ValueError("an SMBus block has no register numbers; dump it again in byte mode, with b")
        digits = 4 if words and _CELL[4].fullmatch(words[0]) else 2
        if start % (32 // digits):
            raise ValueError(f"no row of a byte dump begins at {start:02X}")
        left_out = dump.first - start if start < dump.first < start + 32 // digits else 0
        events: list[Event] = []
        for offset, cell in _cells(text, left_out, digits):
            register = start + offset
            if cell.lower().startswith("xx"):
                self._capture.skip(line, "a register that could not be read (XX)")
                continue
            if (register - dump.first) % _STRIDES.get(dump.mode, 1) == 0:
                events += message(line, dump.address, [register], bus=dump.bus)
            # A word's low byte is the register. Its high byte is wherever the chip's pointer went.
            value = int(cell, 16) & 0xFF
            events += message(line, dump.address, [value], read=True, repeated=dump.mode != "c", bus=dump.bus)
        return events

    def _regmap_row(self, line: int, register: str, value: str) -> list[Event]:
        place = self._regmap
        if place is None or len(value) > 2 or int(register, 16) > 0xFF:
            self._capture.skip(line, "a register of no I2C chip with 8-bit registers")
        elif value.lower() == "xx":
            self._capture.skip(line, "a register that could not be read (XX)")
        else:
            pointer = message(line, place.address, [int(register, 16)], bus=place.bus)
            return pointer + message(line, place.address, [int(value, 16)], read=True, bus=place.bus)
        return []


def _cells(text: str, left_out: int, digits: int) -> list[tuple[int, str]]:
    """Give a row's cells by column. A range leaves blanks; if mail or chat drops them, `left_out` tells."""
    count = 32 // digits
    pitch = digits + 1
    cell = _CELL[digits]
    columns = [text[1 + pitch * n : pitch + pitch * n] for n in range(count)]
    blank = not text[0 : pitch * count : pitch].strip()
    aligned = blank and all(cell.fullmatch(each) or not each.strip() for each in columns)
    if aligned and not (left_out and columns[0].strip()):
        return [(n, each) for n, each in enumerate(columns) if each.strip()]
    words = text.split()[: count - left_out]
    if words and not cell.fullmatch(words[-1]) and len(words) < count - left_out:
        words.pop()  # the characters at the end of a short row
    if bad := [word for word in words if not cell.fullmatch(word)]:
        raise ValueError(f"{bad[0][:20]!r} is not a byte in hex")
    return list(enumerate(words, start=left_out))
