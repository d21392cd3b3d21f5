"""A change as ordered steps. A stage runs only after every step before it has succeeded."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...adapters.base import Operation, Reply


@dataclass(frozen=True)
class Write:
    """A step that writes one register."""

    register: int
    value: int
    note: str

    def __str__(self) -> str:
        return f"write [{self.register:02X} {self.value:02X}] {self.note}"


@dataclass(frozen=True)
class Verify:
    """A step that reads a register, and expects `value` in the bits of `mask`.

    With a mask of 0 it only reads, for the read's side effect.
    """

    register: int
    value: int
    mask: int
    note: str
    #: Whether a fault can clear these bits. Then the bench asks the watcher which, instead of failing here.
    faults_undo: bool = False

    def __str__(self) -> str:
        if not self.mask:
            return f"read {self.register:02X} {self.note}"
        mask = "" if self.mask == 0xFF else f" & {self.mask:02X}"
        return f"verify {self.register:02X}{mask} = {self.value:02X} {self.note}"


@dataclass(frozen=True)
class Pins:
    """A step that changes pins, one after another, each given as (role, level)."""

    edges: tuple[tuple[str, bool], ...]
    note: str

    def __str__(self) -> str:
        return f"pins {self.note}"


@dataclass(frozen=True)
class Wait:
    """A step that lets time pass."""

    seconds: float

    def __str__(self) -> str:
        return f"wait {self.seconds * 1e3:g} ms"


Step = Write | Verify | Pins | Wait

Stage = tuple[Step, ...]

Plan = tuple[Stage, ...]


def set_pin(role: str, level: bool, note: str) -> Pins:
    """Return the step that changes a single pin."""
    edge = (role, level)
    return Pins((edge,), note)


def registers_written(plan: Plan) -> set[int]:
    written: set[int] = set()
    for stage in plan:
        written.update(step.register for step in stage if isinstance(step, Write))
    return written


T = TypeVar("T")

#: A generator that yields a batch or a wait, is sent the batch's replies, and returns a T.
Conversation = Generator[Sequence[Operation] | Wait, Sequence[Reply], T]
