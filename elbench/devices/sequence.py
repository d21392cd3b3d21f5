"""A sequence, as the bench file keeps it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

FOREVER = "forever"
#: By device and setting, as in a file: a duty means what the frequency at that step makes of it.
Values = Mapping[str, Mapping[str, object]]
T = TypeVar("T")


def with_device_renamed(by_device: Mapping[str, T], old: str, new: str | None) -> dict[str, T]:
    """Return the mapping with the key `old` renamed to `new`, or without it if `new` is None."""
    renamed = {}
    for name, value in by_device.items():
        key = new if name == old else name
        if key:
            renamed[key] = value
    return renamed


@dataclass(frozen=True)
class Step:
    """One step of a sequence: a set, a fade, a wait or a recall.

    A set has `values`, a fade those and `seconds`, a wait only `seconds`, and a recall `snapshot`.
    """

    values: Values = field(default_factory=dict)
    seconds: float = 0.0
    #: A fade follows a dimming law, or the table of that name.
    law: str = ""
    curve: str = ""
    snapshot: str | None = None

    @property
    def fades(self) -> bool:
        return bool(self.law or self.curve)


@dataclass(frozen=True)
class LampSequence:
    """A list of steps, and how often to play it."""

    steps: tuple[Step, ...]
    #: The number of cycles. None repeats for ever.
    repeat: int | None = 1

    def renaming(self, old: str, new: str | None) -> "LampSequence":
        """Return the sequence with the device `old` renamed to `new`, or without it if `new` is None.

        A fade that is left with nothing still takes its time.
        """
        steps = []
        for step in self.steps:
            values = with_device_renamed(step.values, old, new)
            if values or not step.values:
                steps.append(replace(step, values=values))
            elif step.seconds:
                steps.append(Step(seconds=step.seconds))
        return replace(self, steps=tuple(steps))
