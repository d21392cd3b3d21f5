"""Measurements from a chip that has an ADC."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

from ..adapters.clock import Clock
from .base import Device
from .faults import Watcher
from .talk import Conversation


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


class Sampler(ABC):
    @abstractmethod
    def sample(self, device: Device, watcher: Watcher, clock: Clock) -> Conversation[Sample]:
        """Start a new conversion and read it. `device` carries the settings that the chip holds."""

    @abstractmethod
    def boost_gain(self, device: Device) -> float:
        """Boost volts for each volt at the monitor pin; NaN where the divider is not known."""
