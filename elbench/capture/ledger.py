"""A capture being read: its lines, and the account of what became of each."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError

MOST_NAMED = 20
DEEPEST_CALL = 24
ENDLESS_ROUNDS = 4096
_TRAFFIC = re.compile(
    r"\bi2c(set|transfer|[_ ]?(write|mw|smbus))|wire\d?\.write|write_byte|(address|data) (read|write)"
    r"|\b0x[\da-f]{1,2}\W{1,4}0x[\da-f]{1,2}\b|^\s*[\da-f]{2,4}: [\da-f]{2}",
    re.IGNORECASE,
)


class TooLongError(Exception):
    """A script or source goes on for longer than any set-up does."""


@dataclass(frozen=True)
class Choices:
    """The import options, which settle what a capture may leave open."""

    address_bits: int | None = None
    #: hex, decimal or ascii.
    radix: str | None = None
    #: Seconds between two bytes from which they belong to different transfers.
    gap_s: float | None = None
    bus: str | None = None
    #: A function or a table, or a script's arguments.
    entry: str | None = None


class Remarks:
    """Things to point out. One that recurs is counted, and given once with its first line."""

    def __init__(self) -> None:
        self._found: dict[str, list[int]] = {}
        #: What is numbered. A file of samples has no lines.
        self.unit = "line"

    def add(self, text: str, line: int = 0) -> None:
        self._found.setdefault(text, [line, 0])[1] += 1

    def __iter__(self) -> Iterator[str]:
        for text, (line, count) in self._found.items():
            times = f", {count} times" if count > 1 else ""
            yield f"{text} ({self.unit} {line}{times})" if line else text


@dataclass
class Capture:
    """The lines of a capture, with the account of which were used, skipped or refused."""

    name: str
    lines: list[str] = field(default_factory=list)
    choices: Choices = Choices()
    progress: Callable[[float], None] = lambda part: None
    #: The file ends in the middle of a line.
    may_be_cut: bool = False
    #: Its bare numbers were read as decimal, and could be hex.
    radix_is_open: bool = False
    remarks: Remarks = field(default_factory=Remarks)
    #: Why no bench may be made of it. Its transfers can still be listed.
    refusals: list[str] = field(default_factory=list)
    #: Device entries that elbench's exports carry in their comments.
    entries: list[dict[str, Any]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._accounted = bytearray(len(self.lines) + 2)
        self._named: set[tuple[int, str]] = set()

    @property
    def text(self) -> str:
        return "\n".join(self.lines) + "\n"

    def numbered(self, after: int = 0) -> Iterator[tuple[int, str]]:
        """Give the lines that are not blank, with their numbers, and report progress."""
        for number in range(after + 1, len(self.lines) + 1):
            if number % 4096 == 0:
                self.progress(number / len(self.lines))
            if (text := self.lines[number - 1]).strip():
                yield number, text

    def use(self, line: int) -> None:
        """Mark the line as accounted for. Line 0 stands for none."""
        if line < len(self._accounted):
            self._accounted[line] = 1

    def use_all(self, lines: Iterable[int]) -> None:
        for line in lines:
            self.use(line)

    def skip(self, line: int, what: str) -> None:
        self.use(line)
        self.remarks.add(f"Skipped: {what}", line)

    def skip_the_rest(self, what: str) -> None:
        for line, _ in self.numbered():
            if not self._accounted[line]:
                self.skip(line, what)

    def not_followed(self, line: int, why: object) -> None:
        """Remark on a line that may matter and is left out. The rest of the capture still counts."""
        self.use(line)
        if (line, str(why)) not in self._named:
            self._named.add((line, str(why)))
            if len(self._named) <= 10 * MOST_NAMED:
                self.remarks.add(f"{self.name}:{line}: {why}")
            else:
                self.remarks.add("Skipped: more that could not be followed", line)

    def refuse(self, why: object, line: int = 0) -> None:
        """Note a reason why the capture gives no bench."""
        self.use(line)
        if len(self.refusals) < MOST_NAMED:
            self.refusals.append(f"{self.name}:{line}: {why}" if line else f"{self.name}: {why}")
        elif len(self.refusals) == MOST_NAMED:
            self.refusals.append(f"{self.name}: and more errors than these {MOST_NAMED}")

    def unreadable(self, line: int, why: object) -> None:
        """Refuse the capture for this line, unless it is a last line that may have been cut short."""
        if self.may_be_cut and line == len(self.lines) > 1:
            self.skip(line, f"the last line, which may have been cut short: {why}")
        else:
            self.refuse(why, line)

    @contextmanager
    def reading(self, line: int) -> Iterator[None]:
        """Note a ValueError as an error in that line, and carry on after the block."""
        try:
            yield
        except ValueError as error:
            self.unreadable(line, error)

    def close(self) -> None:
        """Account for the lines that no reader has claimed."""
        for line, text in self.numbered():
            if self._accounted[line]:
                continue
            if _TRAFFIC.search(text):
                self.not_followed(line, f"it looks like bus traffic, and was not understood: {excerpt(text)}")
            else:
                self.skip(line, "text that is no bus traffic")

    def error(self, why: str) -> InputError:
        return InputError(f"{self.name}: {why}")


def excerpt(text: str) -> str:
    """Shorten the text to one printable line for a message."""
    words = " ".join("".join(c if c.isprintable() else " " for c in text[:200]).split())
    return words if len(words) <= 60 else f"{words[:57]}..."
