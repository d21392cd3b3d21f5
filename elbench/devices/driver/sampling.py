"""Measurements from a chip that has an ADC."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

from ...adapters.clock import Clock
from .chip import Device
from .faults import Watcher
from .sample_status import Gap, SampleStatus
from .steps import Conversation, Plan

#: The number of currents that rows, recordings and plots have a place for.
STRINGS = 4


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
    #: What `flags` says, for elbench's own code. `with_status` keeps the two in step.
    status: SampleStatus = field(default=SampleStatus(), compare=False, repr=False)

    def with_status(self, status: SampleStatus) -> Sample:
        """Return a copy with this status, and the flags that stand for it."""
        return replace(self, status=status, flags=status.flags)


def empty_sample(time_s: float, device: str) -> Sample:
    """Return a sample with no values, such as the row of a meter's reading on a bench without an ADC."""
    return Sample(time_s, device, (None,) * STRINGS, None, None)


def gap(time_s: float, device: str, why: Gap) -> Sample:
    """Return a sample that marks a moment at which nothing could be measured."""
    return empty_sample(time_s, device).with_status(SampleStatus(gaps=(why,)))


class Sampler(ABC):
    """Runs a chip's ADC, and turns its conversions into samples."""

    @abstractmethod
    def sending(self, plan: Plan) -> None:
        """Note that the bench is about to run these steps, perhaps in the middle of a conversion."""

    @abstractmethod
    def sample(
        self, device: Device, watcher: Watcher, clock: Clock, more: bool
    ) -> Conversation[Sample | None]:
        """Read a new conversion, or give None if the settings were changed while it ran.

        `device` carries the settings that the chip holds. With `more`, it starts the next one too.
        """

    @abstractmethod
    def confirm_no_current(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[bool]:
        """Say whether the ADC shows that no current flows, on a chip whose settings are off.

        False means that it could not be measured, or that current flows, which the watcher has as a fault.
        """
