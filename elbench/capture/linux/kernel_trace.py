"""The kernel's i2c and smbus trace events, as ftrace, trace-cmd and perf print them."""

import re
from collections import defaultdict

from ..events import Event, message, unanswered
from ..ledger import Capture

_EVENT = re.compile(r"\b(i2c|smbus)_(write|read|reply|result):\s+i2c-(\d+)\s(.*)")
_TIME = re.compile(r"\s(\d{1,10}\.\d{1,9}):\s")
_TEN_BITS = 0x0010
_NO_START = 0x4000
_MOST_SHOWN = 64


def is_trace(line: str) -> bool:
    return bool(_EVENT.search(line))


class KernelTrace:
    """Reads trace events into `output`. A message is traced before it is sent, and its result after."""

    def __init__(self, capture: Capture, output: list[list[Event]]) -> None:
        self._capture = capture
        self._output = output
        #: By bus: the messages that wait for their result, each with its number in the transfer.
        self._sent: dict[str, list[tuple[int, list[Event]]]] = defaultdict(list)
        self._smbus: dict[str, list[Event]] = {}
        self._emulated: set[str] = set()

    def take(self, line: int, text: str) -> bool:
        """Read the line, and say whether it is a trace event."""
        if not (found := _EVENT.search(text)):
            if re.search(r"\[LOST \d* ?EVENTS\]", text):
                self._capture.not_followed(line, "the kernel lost events here, so writes may be missing")
            return False
        layer, stage, bus, rest = found.groups()
        self._capture.use(line)
        time = _TIME.search(text)
        read_event = self._i2c if layer == "i2c" else self._smbus_call
        with self._capture.reading(line):
            read_event(line, stage, bus, rest, float(time[1]) if time else None)
        return True

    def _i2c(self, line: int, stage: str, bus: str, rest: str, time_s: float | None) -> None:
        if bus in self._smbus:  # the kernel makes I2C messages of this SMBus call, and traces both
            self._smbus.pop(bus).clear()
            self._emulated.add(bus)
        if stage == "result":
            done = _number(rest, "ret", 10)
            for number, events in self._sent.pop(bus, ()):
                events[:] = events if number < done else unanswered(events)
            return
        number = _number(rest.replace("#", "n="), "n", 10)
        flags = _number(rest, "f")
        if flags & _TEN_BITS:
            self._capture.skip(line, "a transfer with a 10-bit address")
            return
        data = [] if stage == "read" else _data(rest)
        read = stage != "write"
        events = message(line, _address(rest), data, read=read, repeated=number > 0, time_s=time_s, bus=bus)
        waiting = [sent for n, sent in self._sent[bus] if n == number]
        if stage == "reply" and waiting:
            waiting[-1][:] = events
            return
        if number == 0:
            self._sent[bus].clear()
        self._sent[bus].append((number, events[2:] if flags & _NO_START else events))
        self._output.append(self._sent[bus][-1][1])

    def _smbus_call(self, line: int, stage: str, bus: str, rest: str, time_s: float | None) -> None:
        if stage in ("reply", "result") and bus in self._emulated:
            return
        address = _address(rest)
        command = [_number(rest, "c") & 0xFF]
        protocol = found[0] if (found := re.search(r"[A-Z][A-Z2_]+", rest)) else ""
        bare = protocol in ("QUICK", "BYTE")
        if stage == "result":
            events = self._smbus.pop(bus, [])
            events[:] = unanswered(events) if _number(rest, "res", 10) < 0 else events
            return
        data = [] if (bare and stage != "reply") or stage == "read" else _data(rest)
        if protocol == "I2C_BLOCK_DATA":
            data = data[1:]  # its length, which is not sent
        if stage == "reply":
            if bus not in self._smbus:
                self._smbus_call(line, "read", bus, rest, time_s)
            reply = message(line, address, data, read=True, repeated=not bare, time_s=time_s, bus=bus)
            self._smbus[bus] += reply
            return
        unsent = bare and (stage == "read" or protocol == "QUICK")
        self._emulated.discard(bus)
        self._smbus[bus] = message(line, address, [] if unsent else command + data, time_s=time_s, bus=bus)
        self._output.append(self._smbus[bus])


def _number(rest: str, key: str, base: int = 16) -> int:
    if not (found := re.search(rf"\b{key}=(-?[0-9a-f]{{1,8}})\b", rest)):
        raise ValueError(f"it has no {key}=")
    return int(found[1], base)


def _address(rest: str) -> int:
    if not 0 <= (address := _number(rest, "a")) <= 0x7F:
        raise ValueError(f"a={address:03x} is no 7-bit address")
    return address


def _data(rest: str) -> list[int]:
    if not (found := re.search(r"\[([0-9a-f -]*)\]", rest)):
        raise ValueError("its bytes are missing")
    data = list(bytes.fromhex(found[1].replace("-", " ")))
    if len(data) != min(length := _number(rest, "l", 10), _MOST_SHOWN):
        raise ValueError(f"it is {length} bytes long, and shows {len(data)}")
    return data
