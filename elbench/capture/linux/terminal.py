"""A script, or a terminal session that mixes commands with what they printed."""

import re
from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import chain

from ..events import Event, Kind, unanswered
from ..ledger import Capture, excerpt
from .dumps import Dump, Tables, is_row
from .i2c_tools import TOOLS, Call, read_call
from .kernel_trace import KernelTrace, is_trace
from .shell import ToolCall, run_script

_TOOL = re.compile(rf"\b(?:{'|'.join(TOOLS)})\b")
_PROMPT = re.compile(
    r"\s*(?:\(\S{1,40}\) )?(?:\[?[\w.-]{1,40}@[\w.-]{1,64}[^$#%]{0,200}[$#%]|└─[$#]"
    r"|(?:[\w.-]{1,40}:|\d+\|[\w.-]+:)?[~/][^\s$#]{0,200} ?[$#]|(?:ba|z)?sh-[\d.]+[$#]|[$%\u276f])(?:\s|$)"
)
_ROOT_PROMPT = re.compile(rf"\s*# (?=(?:sudo )?(?:\S*/)?(?:{'|'.join(TOOLS)}|cat) )")
_VALUES = re.compile(r"\s*(?:0x[0-9a-f]{2}(?:[0-9a-f]{2})?\s*)+")
_FAILED = re.compile(
    r"^\s*Error: |Aborting on user request|i2c\w+: (?:.*not found|Permission denied|write failed|can't)"
)
_CHATTER = re.compile(
    r"\s*(?:WARNING!|I will |Continue\?|No size specified|Probe range|Value 0x|```|~~~|data 0x)"
)


def is_terminal(line: str) -> bool:
    return bool(_TOOL.search(line)) or line.startswith("# Made by elbench. Run it as: sh")


def read_terminal(capture: Capture) -> Iterator[Event]:
    commands = _commands(capture)
    calls: dict[int, list[ToolCall]] = defaultdict(list)
    if any(map(_TOOL.search, commands)):
        for call in run_script(commands, capture):
            calls[call.place].append(call)
    session = _Session(capture)
    for line, text in capture.numbered():
        if _PROMPT.match(text) or line in calls:
            session.command(line, text, calls.get(line, []))
        elif text.lstrip().startswith("#") and "regmap/" not in text and not is_trace(text):
            capture.skip(line, "a command in a comment" if _TOOL.search(text) else "a comment")
        else:
            session.output(line, text)
    # A message that ends at its READ is a read whose bytes were never printed.
    return chain.from_iterable(each for each in session.events if each and each[-1].kind is not Kind.READ)


def _is_output(text: str) -> bool:
    said_by_a_tool = _VALUES.fullmatch(text) or _FAILED.search(text) or _CHATTER.match(text)
    return bool(said_by_a_tool) or is_row(text) or is_trace(text)


def _commands(capture: Capture) -> list[str]:
    """Give the lines as the shell got them, with blanks for what it printed."""
    lines = capture.lines
    if any(line.startswith("#!") for line in lines[:5]):
        return list(lines)
    outputs = [_is_output(text) for text in lines]
    # A bare # is root's prompt only where a command is seen to answer.
    rooted = any(_ROOT_PROMPT.match(text) and out for text, out in zip(lines, outputs[1:], strict=False))
    prompts = [_PROMPT.match(text) or (_ROOT_PROMPT.match(text) if rooted else None) for text in lines]
    prompted = any(prompt and _TOOL.search(text) for prompt, text in zip(prompts, lines, strict=True))
    commands: list[str] = []
    listing = False
    for text, prompt, output in zip(lines, prompts, outputs, strict=True):
        if prompt:
            commands.append(text[prompt.end() :])
            listing = bool(re.match(r"\s*(cat|less|more|head|tail|grep|history)\b", commands[-1]))
        else:
            prose = re.search(r"^[^#\"]*[a-z]'[a-z]", text) and text.count("'") % 2
            printed = output and not (commands and re.search(r"<<|^\s*0x|\\$|\($", commands[-1]))
            commands.append("" if printed or prose or (prompted and listing) else text)
    return commands


class _Session:
    """Matches each command line's calls with what the terminal shows after it."""

    def __init__(self, capture: Capture) -> None:
        self._capture = capture
        self.events: list[list[Event]] = []
        self._tables = Tables(capture)
        self._trace = KernelTrace(capture, self.events)
        self._calls: list[Call] = []
        self._printing: deque[tuple[list[Event], int]] = deque()

    def command(self, place: int, text: str, calls: list[ToolCall]) -> None:
        self._calls = []
        self._printing.clear()
        self._tables.upcoming.clear()
        if calls or not _TOOL.search(text):
            self._capture.use(place)
        self._tables.dump = Dump()
        self._tables.take(place, text if "regmap/" in text or "registers" in text else "")
        for _, line, caller, words, prints in calls:
            self._capture.use(line)
            try:
                call = read_call(words, line, self._capture)
            except ValueError as error:
                called = f" (called from line {caller})" if caller else ""
                self._capture.not_followed(line, f"{error}{called}")
                continue
            self._calls.append(call)
            self.events += call.messages
            if prints:
                self._printing += call.printing
            if call.table:
                self._tables.upcoming.append(call.table)
        self._tables.advance()

    def output(self, line: int, text: str) -> None:
        if self._trace.take(line, text):
            return
        with self._capture.reading(line):
            if self._printing and _VALUES.fullmatch(text):
                self._take_values(line, text.split())
            elif _FAILED.search(text) and self._calls:
                self._take_failure(line, text)
            elif (events := self._tables.take(line, text)) is not None:
                self._capture.use(line)
                self.events.append(events)
            elif _CHATTER.match(text):
                self._capture.skip(line, "what i2c-tools say of themselves")

    def _take_values(self, line: int, words: list[str]) -> None:
        reading, length = self._printing.popleft()
        data = [value for word in words for value in bytes.fromhex(word[2:])[::-1]]
        if len(data) != length:
            self._capture.not_followed(line, f"these are not the {length} bytes that were asked for")
            return
        reading += [Event(Kind.DATA, line, value, None, reading[-1].bus) for value in data]

    def _take_failure(self, line: int, text: str) -> None:
        on_the_bus = len(self._calls) == 1 and re.search(r"(?i)(write|read|messages) failed", text)
        self._capture.use(line)
        self._printing.clear()
        if not on_the_bus:
            why = f"the command line above failed, and is skipped: {excerpt(text)}"
            self._capture.not_followed(line, why)
        for call in self._calls:
            for events in call.messages:
                events[:] = unanswered(events) if on_the_bus else []
        self._calls = []
