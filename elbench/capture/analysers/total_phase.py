"""Total Phase: Data Center's CSV from a Beagle, and an Aardvark's batch script."""

import re
from collections.abc import Iterator
from xml.sax import SAXException, SAXParseException
from xml.sax.handler import ContentHandler
from xml.sax.xmlreader import AttributesImpl

from ..events import Event, Kind, message
from ..ledger import Capture, excerpt
from ..numbers import byte
from .columns import header_with, rows

BEAGLE_COLUMNS = ("addr", "record", "data")
_CLOCK = re.compile(r"(\d{1,9}):(\d\d)((?:\.\d{3}){1,3})")


def read_beagle(capture: Capture) -> Iterator[Event]:
    """Read Data Center's CSV. Values are hex, a star marks a NACK, and S/P shows the START and the STOP."""
    header = header_with(capture.lines, BEAGLE_COLUMNS)
    assert header
    stopped = True
    for line, cells in rows(capture, header, r"m:s.*", "len", "err", "s/p", *BEAGLE_COLUMNS):
        time, length, errors, conditions, address, record, data = (cell.strip() for cell in cells)
        if not (way := re.fullmatch(r"(read|write) transaction", record.lower())):
            if (data and address) or not record:
                capture.unreadable(line, f"{excerpt(record)!r} is neither a read nor a write transaction")
            else:
                capture.skip(line, "a record that is no transaction")
            continue
        if "M" in errors or address.lower() in ("", "none"):
            capture.skip(line, "a transaction whose beginning was not captured")
            continue
        repeated = not stopped if conditions else None
        stopped = "P" in conditions or not conditions
        with capture.reading(line):
            words = data.split()
            if (count := re.match(r"\d{1,9}", length)) and int(count[0]) != len(words):
                raise ValueError(f"it is {count[0]} bytes long, and shows {len(words)}")
            if re.search(r"P\d", errors):
                words = words[:-1]
                capture.skip(line, "a last byte that was not whole")
            target = byte(address.rstrip("*"), 16, 0x3FF)
            if target > 0x7F:
                capture.skip(line, "a transfer with a 10-bit address")
                continue
            events = message(line, target, read=way[1] == "read", repeated=repeated, time_s=_seconds(time))
            if address.endswith("*"):
                events.append(Event(Kind.NACK, line))
            for word in words:
                events.append(Event(Kind.DATA, line, byte(word.rstrip("*"), 16)))
                if word.endswith("*"):
                    events.append(Event(Kind.NACK, line))
            yield from events


def _seconds(time: str) -> float | None:
    clock = _CLOCK.fullmatch(time)
    return 60 * int(clock[1]) + float(f"{clock[2]}.{clock[3].replace('.', '')}") if clock else None


def is_batch(line: str) -> bool:
    return bool(re.search(r"<(aardvark|adapter)>|<i2c_write\s", line)) and line.lstrip().startswith("<")


class _Batch(ContentHandler):
    """Collects the writes of a batch script while its XML is parsed."""

    def __init__(self, capture: Capture) -> None:
        super().__init__()
        self.events: list[Event] = []
        self._capture = capture
        self._line = 0
        self._attributes: dict[str, str] = {}
        self._text: list[str] = []

    def _current_line(self) -> int:
        return (self._locator.getLineNumber() or 0) if self._locator else 0  # type: ignore[attr-defined]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self._line = self._current_line()
        self._attributes = dict(attrs.items())
        self._text = []

    def characters(self, content: str) -> None:
        self._text.append(content)

    def endElement(self, name: str) -> None:
        if name == "i2c_read":
            self._capture.skip(self._line, "a read, whose result is not in a script")
        elif name == "i2c_write":
            self._capture.use_all(range(self._line, self._current_line() + 1))
            try:
                self.events += self._write(self._attributes, "".join(self._text).split())
            except ValueError as error:
                self._capture.not_followed(self._line, error)

    def _write(self, given: dict[str, str], words: list[str]) -> list[Event]:
        if given.get("ten_bit_addr", "0") != "0":
            raise ValueError("it has a 10-bit address")
        if given.get("radix") not in ("10", "16") and not all(w.lower().startswith("0x") for w in words):
            raise ValueError('it does not say its radix; add radix="16" or radix="10"')
        if byte(given.get("count", str(len(words))), 10, 0xFFFF) != len(words):
            raise ValueError(f"its count is {given['count']}, and it has {len(words)} bytes")
        data = [byte(word, 10 if given.get("radix") == "10" else 16) for word in words]
        return message(self._line, byte(given.get("addr", ""), 10), data)


def read_batch(capture: Capture) -> Iterator[Event]:
    from defusedxml import DefusedXmlException, sax

    batch = _Batch(capture)
    first = next(n for n, line in enumerate(capture.lines) if line.lstrip().startswith("<"))
    # The text is decoded already, whatever encoding it declares.
    text = re.sub(r"<\?xml[^>]*\?>", "", "\n" * first + "\n".join(capture.lines[first:]), count=1)
    try:
        sax.parseString(text.encode(errors="replace"), batch, forbid_dtd=True)
    except DefusedXmlException:
        raise capture.error("it declares a DTD or entities, which a batch script has no use for") from None
    except SAXException as error:
        line = error.getLineNumber() if isinstance(error, SAXParseException) else 0
        capture.refuse(f"its XML is broken: {error.getMessage()}", line or 0)
    capture.skip_the_rest("comments, and commands that write nothing")
    return iter(batch.events)
