"""What a call of i2cset, i2cget, i2ctransfer, i2cdump or i2cdetect puts on the bus."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from ..events import ADDRESS_KINDS, Event, Kind, message
from ..ledger import Capture
from ..numbers import byte
from .dumps import Dump

TOOLS = ("i2cset", "i2cget", "i2ctransfer", "i2cdump", "i2cdetect")
WRITER = re.compile("i2cset|i2ctransfer")
#: Stands in a word for what is only known when the script runs.
UNKNOWN = "\0"
_DESCRIPTOR = re.compile(r"([rw])(\w+|\?)(?:@(\w+))?")
_LONGEST_MESSAGE = 8192  # the kernel's
_RESERVED_FROM = 0x78


@dataclass
class Call:
    """What one call of a tool sends, and what it will print."""

    messages: list[list[Event]] = field(default_factory=list)
    #: The reads among them, whose bytes the tool prints, each with its length.
    printing: list[tuple[list[Event], int]] = field(default_factory=list)
    table: Dump | None = None


def read_call(words: list[str], line: int, capture: Capture) -> Call:
    """Interpret a tool's command line. Raises ValueError."""
    rest = iter(words)
    tool = next(rest)
    valued = {"i2cset": "m", "i2cdump": "r"}.get(tool, "=")  # the tool's one option that takes a value
    flags = ""
    values: dict[str, str] = {}
    arguments: list[str] = []
    for word in rest:
        if option := re.fullmatch(rf"-([a-zA-Z]*?){valued}(.*)", word):
            flags += option[1]
            values[valued] = option[2] or next(rest, "")
        elif word.startswith("-"):
            flags += word[1:]
        else:
            arguments.append(word)
    if {*flags} & {*"VhlF"}:
        return Call()
    if arguments and UNKNOWN in arguments[0] and "y" not in flags and len(arguments) > 4:
        raise ValueError("its options are only known when it runs, so it is skipped")
    bus, *arguments = arguments or [""]
    bus = "" if UNKNOWN in bus else bus.removeprefix("/dev/i2c-").removeprefix("i2c-")
    if tool == "i2cdetect":
        return Call(table=Dump(bus=bus, mode="scan"))
    if any(UNKNOWN in word for word in (*values.values(), *arguments)):
        if not WRITER.match(tool):
            return Call(table=Dump())
        raise ValueError("its values are only known when it runs, so it is skipped")
    if len(arguments) < (2 if tool == "i2cset" else 1):
        raise ValueError(f"{tool} needs a bus, an address and data")
    if tool == "i2cdump":
        first = byte(values["r"].partition("-")[0]) if "r" in values else 0
        mode = arguments[1][:1] if len(arguments) > 1 else "b"
        return Call(table=Dump(byte(arguments[0]), bus, first, mode))
    if tool == "i2ctransfer":
        call = _transfer(arguments, line, bus)
    else:
        call = _get(arguments, line, bus) if tool == "i2cget" else _set(arguments, values.get("m"), line, bus)
    addresses = [event.value or 0 for event in chain(*call.messages) if event.kind in ADDRESS_KINDS]
    if "a" not in flags and (reserved := [at for at in addresses if _RESERVED_FROM <= at <= 0x7F]):
        capture.remarks.add(f"Mistake: {tool} refuses the address 0x{reserved[0]:02X} without -a", line)
    return call


def _set(arguments: list[str], mask: str | None, line: int, bus: str) -> Call:
    mode = arguments.pop()[0] if re.fullmatch(r"[bwisc]p?", arguments[-1]) else "b"
    if mode in "bw" and len(arguments) > 3:
        raise ValueError("i2cset takes several values only in mode i or s, so it writes nothing")
    most = 0xFFFF if mode == "w" else 0xFF
    address, *data = (byte(word, most=most if n > 1 else 0xFF) for n, word in enumerate(arguments))
    if mode == "w":
        data[1:] = [half for word in data[1:] for half in word.to_bytes(2, "little")]
    elif mode == "s":
        data.insert(1, len(data) - 1)
    if mask and mode != "b":
        raise ValueError("a mask on more than one byte is not followed")
    masking = [Event(Kind.MASK, line, byte(mask), bus=bus)] if mask else []
    return Call([message(line, address, data, bus=bus) + masking])


def _get(arguments: list[str], line: int, bus: str) -> Call:
    address = byte(arguments[0])
    mode = arguments[2][:1] if len(arguments) > 2 else "b"
    pointer = [message(line, address, [byte(arguments[1])], bus=bus)] if arguments[1:] else []
    reading = message(line, address, read=True, repeated=bool(pointer) and mode != "c", bus=bus)
    length = 2 if mode == "w" else 1
    if mode == "i":
        length = byte(arguments[3]) if len(arguments) > 3 else 32
    return Call([*pointer, reading], printing=[] if mode == "s" else [(reading, length)])


def _transfer(arguments: list[str], line: int, bus: str) -> Call:
    words = iter(arguments)
    address = None
    call = Call()
    for word in words:
        if not (descriptor := _DESCRIPTOR.fullmatch(word)):
            raise ValueError(f"{word[:40]!r} is not a message such as w2@0x69")
        if (address := byte(descriptor[3]) if descriptor[3] else address) is None:
            raise ValueError("the first message needs an address, as in w2@0x69")
        read = descriptor[1] == "r"
        length = 0 if descriptor[2] == "?" else byte(descriptor[2], most=_LONGEST_MESSAGE)
        data = [] if read else _bytes(words, length, word)
        call.messages.append(message(line, address, data, read=read, repeated=bool(call.messages), bus=bus))
        if read:
            call.printing.append((call.messages[-1], length))
    return call


def _bytes(words: Iterator[str], length: int, descriptor: str) -> list[int]:
    data: list[int] = []
    while len(data) < length:
        if not (value := next(words, "")):
            raise ValueError(f"{descriptor} has only {len(data)} bytes")
        if (step := {"=": 0, "+": 1, "-": -1}.get(value[-1])) is None:
            data.append(byte(value))
        else:  # every register has been filled after 256
            start = byte(value[:-1])
            return data + [(start + step * n) & 0xFF for n in range(min(length - len(data), 256))]
    return data
