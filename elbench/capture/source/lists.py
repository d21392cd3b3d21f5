"""Plain lists of register and value, with or without an address in front."""

import csv
import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from ...files.tables import find_header
from ..events import Event, message
from ..ledger import Capture
from ..numbers import byte

_COMMENT = re.compile(r"(?:#|//|/\*).*")
_SEPARATORS = re.compile(r"[\s,;:={}\[\]()\"'|]+")
_GROUP = re.compile(r"[{(\[]([^{}()\[\]]*)[})\]]")
_NUMBER = re.compile(r"0x[0-9a-f]+|0b[01]+|[0-9a-f]{1,3}h?")
_MARKED = re.compile(r"0x.+|0b[01]{2,}|.+h")
_LOOKS_HEX = re.compile(r"0\d|.*[a-f].*")
_OF_AN_ANALYSER = re.compile(r"time|.*\b(n?ack|record|packet|start|stop)\b")


def _numbers(text: str) -> list[str]:
    """Give the numbers that the line starts with: none for a comment, and one blank for other text."""
    words = [word for word in _SEPARATORS.split(_COMMENT.sub("", text).lower()) if word]
    if not words:
        return []
    return list(takewhile(_NUMBER.fullmatch, words)) or [""]


def is_list(lines: Sequence[str]) -> bool:
    """Say whether a header names the columns, or there are only rows of numbers under a title."""
    lines = [line for line in lines if _numbers(line)]
    first = next((n for n, line in enumerate(lines) if len(_numbers(line)) > 1), len(lines))
    if find_header(lines[:first], _is_header):
        return True
    rows = [row for line in lines[first:] for row in _split(line)]
    above = lines[first - 1] if first and rows else ""
    other_header = any(above.count(sign) == lines[first].count(sign) > 0 for sign in ",;\t" if above)
    fitting = [row for row in rows if len(row) in (2, 3)]
    levels = {word for row in rows for word in row} <= {"0", "1"}
    return first <= 5 and len(fitting) > len(rows) / 2 and not other_header and not levels


def _split(line: str) -> list[list[str]]:
    """Give the line's rows: one for each bracketed group, as in {2, 55}, {3, 4}, or else one in all."""
    groups = [_numbers(group) for group in _GROUP.findall(_COMMENT.sub("", line))]
    return groups if len(groups) > 1 and all(len(group) > 1 for group in groups) else [_numbers(line)]


def _is_header(cells: list[str]) -> bool:
    return bool(_places(cells))


def _places(cells: list[str]) -> list[int]:
    """Give the places of the address, the register and the value, or none if the cells are no header."""

    def find(pattern: str, taken: int = -1) -> int:
        return next((n for n, cell in enumerate(cells) if n != taken and re.match(pattern, cell)), -1)

    register = find(r"reg(?!.*(name|val))|offset|sub")
    address = find(r"(i2c|dev|device|chip)?[ _]?addr|slave", register)
    value = find(r"(reg\w*[ _])?val|data|contents")
    # Without a column for the register, an analyser's address would pass for one.
    if value < 0 or (register < 0 and (address < 0 or any(map(_OF_AN_ANALYSER.match, cells)))):
        return []
    return [place for place in (address, register, value) if place >= 0]


def read_list(capture: Capture) -> Iterator[Event]:
    rows: list[tuple[int, list[str]]] = []  # each with its line's number
    heading = delimiter = ""
    places: list[int] = []
    for line, text in capture.numbered():
        if not (words := _numbers(text)):
            capture.skip(line, "a comment")
        elif places:
            cells = dict(enumerate(next(csv.reader([text], delimiter=delimiter))))
            columns = [_numbers(cells.get(place, "")) or [""] for place in places]
            rows.append((line, [word for column in columns for word in column]))
        elif not rows and len(words) < 2:
            heading += text.lower()
            if header := find_header([text], _is_header):
                _, delimiter, names = header
                places = _places(names)
                capture.use(line)
        else:
            rows += [(line, row) for row in _split(text)]
    widths = [len(words) for _, words in rows if len(words) > 1]
    width = len(places) if places else min([3, *widths])
    base = _base({word for _, words in rows for word in words[:width]}, heading, capture)
    for line, words in rows:
        with capture.reading(line):
            # A word such as "add" or "dec" may begin a remark.
            if len(words) < width or not all(words[:width]) or any(not w.isalpha() for w in words[width:]):
                first = "an address, " if width == 3 else ""
                raise ValueError(f"expected {first}a register and a value, such as 0x02,0x37")
            *address, register, value = (byte(word, base) for word in words[:width])
            yield from message(line, address[0] if address else None, [register, value])


def _base(words: set[str], heading: str, capture: Capture) -> int:
    """Give the base of the numbers without 0x: from --radix, from the heading, or from their digits."""
    bare = {word for word in words if word and not _MARKED.fullmatch(word)}
    if not any(len(word) > 1 or word.isalpha() for word in bare):
        return 10
    if capture.choices.radix:
        return 16 if capture.choices.radix == "hex" else 10
    if "hex" in heading or "dec" in heading:
        return 16 if "hex" in heading else 10
    if any(map(_LOOKS_HEX.fullmatch, bare)):
        capture.remarks.add("Numbers without 0x are read as hex")
        return 16
    capture.radix_is_open = all(len(word) <= 2 for word in bare)
    advice = "; --radix hex changes that" if capture.radix_is_open else ""
    capture.remarks.add(f"Numbers without 0x are read as decimal{advice}")
    return 10
