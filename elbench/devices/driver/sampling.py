"""Measurements from a chip that has an ADC."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ...adapters.clock import Clock
from .chip import Device
from .faults import Watcher
from .steps import Conversation, Plan


@dataclass(frozen=True)
class Sample:
    """One conversion. None stands for a value that was not measured."""

    time_s: float
    device: str
    #: Each string's current during its on-time.
    currents_ma: tuple[float | None, ...]
    bstmon_v: float | None
    vboost_v: float | None
    #: Fault bits, and why a value is missing.
    flags: tuple[str, ...] = ()
    #: A meter's newest reading, where one is in use.
    reading: float | None = None


def gap(time_s: float, device: str, why: str) -> Sample:
    """A moment at which nothing was measured."""
    return Sample(time_s, device, (None,) * 4, None, None, (why,))


class Sampler(ABC):
    @abstractmethod
    def sending(self, plan: Plan) -> None:
        """The bench is about to run these steps, perhaps in the middle of a conversion."""

    @abstractmethod
    def sample(
        self, device: Device, watcher: Watcher, clock: Clock, more: bool
    ) -> Conversation[Sample | None]:
        """Read a new conversion, or give None if the settings were changed while it ran.

        `device` carries the settings that the chip holds. With `more`, it starts the next one too.
        """

    @abstractmethod
    def look_for_current(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[str]:
        """With the settings off.

        Current that flows becomes a fault. Gives why it could not be measured, if so.
        """
