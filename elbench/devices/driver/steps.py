"""A change as ordered steps. A stage runs only after every step before it has succeeded."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...adapters.base import Operation, Reply


@dataclass(frozen=True)
class Write:
    register: int
    value: int
    note: str

    def __str__(self) -> str:
        return f"write [{self.register:02X} {self.value:02X}] {self.note}"


@dataclass(frozen=True)
class Verify:
    """With a mask of 0 it only reads, for what the read does."""

    register: int
    value: int
    mask: int
    note: str
    #: A fault can clear these bits. The bench asks the watcher which, instead of failing here.
    faults_undo: bool = False

    def __str__(self) -> str:
        if not self.mask:
            return f"read {self.register:02X} {self.note}"
        mask = "" if self.mask == 0xFF else f" & {self.mask:02X}"
        return f"verify {self.register:02X}{mask} = {self.value:02X} {self.note}"


@dataclass(frozen=True)
class Pins:
    """Pin changes, one after another, as (role, level)."""

    edges: tuple[tuple[str, bool], ...]
    note: str

    def __str__(self) -> str:
        return f"pins {self.note}"


@dataclass(frozen=True)
class Wait:
    seconds: float

    def __str__(self) -> str:
        return f"wait {self.seconds * 1e3:g} ms"


Step = Write | Verify | Pins | Wait

Stage = tuple[Step, ...]

Plan = tuple[Stage, ...]


def registers_written(plan: Plan) -> set[int]:
    return {step.register for stage in plan for step in stage if isinstance(step, Write)}


T = TypeVar("T")

Conversation = Generator[Sequence[Operation] | Wait, Sequence[Reply], T]
