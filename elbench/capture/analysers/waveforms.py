"""Digilent WaveForms' I2C spy: Start, hDE [ h6F | WR ], h13, h0C NAK, Stop."""

import re
from collections.abc import Iterator

from ..events import Event, Kind
from ..ledger import Capture, excerpt
from ..numbers import byte

_NUMBER = r"(h[\da-f]{1,2}|0x[\da-f]{1,2}|b[01]{7,8}|\d{1,3})"
_NAK = r"(?:\s+(NAC?K)|\s+ACK)?"
_ADDRESS = re.compile(rf"(?:\w+\s*)?\[\s*{_NUMBER}\s*\|\s*(WR|RD)\s*\]{_NAK}", re.IGNORECASE)
_BYTE = re.compile(_NUMBER + _NAK, re.IGNORECASE)
_FIRST = re.compile(r"\b(?:re)?start\"?\s*[,;\t]|^[\s\"]*(?:h[\da-f]{2}\b|stop\W*$)", re.IGNORECASE)
_CONDITIONS = {"start": Kind.START, "restart": Kind.RESTART, "stop": Kind.STOP, "nak": Kind.NACK}


def is_spy(line: str) -> bool:
    return "|" in line and bool(_FIRST.search(line) and _ADDRESS.search(line[:200]))


def _number(text: str) -> int:
    if text[0].isalpha():
        return byte(text[1:], 16 if text[0] in "hH" else 2)
    return byte(text, 10)


def read_spy(capture: Capture) -> Iterator[Event]:
    for line, text in capture.numbered():
        if not (first := _FIRST.search(text)):
            if "|" in text and _ADDRESS.search(text[:200]):
                capture.unreadable(line, "it does not begin with Start or Restart")
            continue
        words = [word.strip(' "') for word in re.split("[,;\t]", text[first.start() :])]
        for word in filter(None, words):
            try:
                yield from _events(word, line)
            except ValueError as error:
                capture.unreadable(line, error)
                yield Event(Kind.LOST, line)
                break


def _events(word: str, line: int) -> Iterator[Event]:
    if word.lower() in _CONDITIONS:
        yield Event(_CONDITIONS[word.lower()], line)
        return
    if found := _ADDRESS.fullmatch(word):
        yield Event(Kind.READ if found[2].upper() == "RD" else Kind.WRITE, line, _number(found[1]))
    elif found := _BYTE.fullmatch(word):
        yield Event(Kind.DATA, line, _number(found[1]))
    else:
        raise ValueError(f"{excerpt(word)!r} is neither a START, a STOP, an address nor a byte")
    if found.groups()[-1]:
        yield Event(Kind.NACK, line)
