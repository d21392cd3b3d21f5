"""The words of sigrok's I2C decoder, as sigrok-cli, PulseView and DSView save them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ..events import ADDRESS_KINDS, Event, Kind
from ..ledger import Capture
from ..numbers import byte
from .columns import TIME, header_with, rows, seconds

_WORDS = re.compile(
    r"(?:^|[:,;\t\"] ?|\d )(start repeat|repeat start|start|stop|n?ack|(?:address|data) (?:read|write))"
    r"(?:: *(\w+|.))?[\s\",;]*$",
    re.IGNORECASE,
)
_SPAN = re.compile(r"\s*\"?(\d{1,19})-(\d{1,19})\b")
_DECODER = re.compile(r"\bi[2²]c(?:-(\d+))?\b", re.IGNORECASE)
_BIT = re.compile(r"(?:^|[:,\"] ?)(?:[01]|read|write)\"?\s*$", re.IGNORECASE)
_KINDS = {"start": Kind.START, "start repeat": Kind.RESTART, "repeat start": Kind.RESTART, "stop": Kind.STOP}
_KINDS |= {"nack": Kind.NACK, "address write": Kind.WRITE, "address read": Kind.READ}
_KINDS |= {"data write": Kind.DATA, "data read": Kind.DATA}
_DSVIEW = r"\d*:?i.{1,3}c.*address/data"
DSVIEW_COLUMNS = (TIME, _DSVIEW)


class _Annotation(NamedTuple):
    """One piece of the decoder's output, with where and when it stands."""

    #: A sample's number, or a time.
    place: float | None
    line: int
    time_s: float | None
    bus: str
    text: str


def is_annotation(line: str) -> bool:
    return "ddress " in line and bool((found := _WORDS.search(line)) and found[2])


def read_dsview(capture: Capture) -> Iterator[Event]:
    """Read DSView's CSV, in which each bus has a time column and a text column of its own."""
    header = header_with(capture.lines, DSVIEW_COLUMNS)
    assert header
    # The columns' names repeat, so those that are wanted get unique ones.
    names = list(header.names)
    wanted = []
    for text_at, name in enumerate(header.names):
        if re.fullmatch(_DSVIEW, name):
            times_before = [n for n in range(text_at) if header.names[n].startswith("time")]
            time_at = times_before[-1] if times_before else header.find(TIME)
            names[text_at] = f"text{text_at}"
            names[time_at] = f"at{time_at}"
            wanted += [f"at{time_at}", f"text{text_at}"]
    clock = seconds(header)
    found = []
    for line, cells in rows(capture, header._replace(names=names), *wanted):
        for n in range(0, len(cells), 2):
            time_s = clock(cells[n])
            found.append(_Annotation(time_s, line, time_s, bus=str(n // 2 + 1), text=cells[n + 1]))
    return _events(found, capture)


def read_sigrok(capture: Capture) -> Iterator[Event]:
    found = []
    for line, text in capture.numbered():
        span = _SPAN.match(text)
        decoder = _DECODER.search(text)
        bus = (decoder[1] or "1") if decoder else ""
        found.append(_Annotation(int(span[1]) if span else None, line, None, bus, text))
    if any(each.bus and is_annotation(each.text) for each in found):
        for each in found:
            if not each.bus and each.place is not None:
                capture.skip(each.line, "a line of another decoder")
        found = [each for each in found if each.bus]
    return _events(found, capture)


def _events(found: list[_Annotation], capture: Capture) -> Iterator[Event]:
    words = []
    for each in found:
        if match := _WORDS.search(each.text):
            words.append((each, match[1].lower(), match[2] or ""))
        elif _BIT.search(each.text):
            capture.skip(each.line, "a single bit")
        elif not each.text:
            capture.use(each.line)
        elif re.search("(address|data) (read|write)", each.text, re.IGNORECASE):
            capture.unreadable(each.line, "its value cannot be read")
    # PulseView saves by the annotations' length or class, and not by their time.
    if all(each.place is not None for each, _, _ in words):
        words.sort(key=lambda word: (word[0].place, not word[1].startswith("st")))
    values = {value for _, _, value in words if value}
    # sigrok prints two hex digits, and DSView can be set to decimal.
    looks_decimal = all(map(str.isdecimal, values)) and any(len(value) != 2 for value in values)
    decimal = capture.choices.radix == "decimal" if capture.choices.radix else looks_decimal
    base = 10 if decimal else 16
    reading: dict[str, bool] = {}
    for each, word, value in words:
        capture.use(each.line)
        if not (kind := _KINDS.get(word)):
            continue
        try:
            if kind in ADDRESS_KINDS:
                reading[each.bus] = kind is Kind.READ
            elif kind is Kind.DATA and reading.get(each.bus) is word.endswith("write"):
                raise ValueError("its direction is not its address's. Export all of the decoder's rows")
            number = byte(value, base) if kind in (Kind.READ, Kind.WRITE, Kind.DATA) else None
            yield Event(kind, each.line, number, each.time_s, each.bus)
        except ValueError as error:
            capture.unreadable(each.line, error)
            yield Event(Kind.LOST, each.line, bus=each.bus)
