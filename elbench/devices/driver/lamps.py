"""What settings amount to in light. It is calculated, as proportional to current, duty or voltage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ...registers.table import Codes


@dataclass(frozen=True)
class Lamp:
    """One output, and how brightly the settings light it."""

    name: str
    #: The channel's number, counted from 1, which chooses its colour.
    channel: int
    #: The light, as a part of the most that the output can give. NaN where a pin of the chip decides.
    light: float


@dataclass(frozen=True)
class Drive:
    """What the settings ask of a string. NaN where something outside them decides, such as a DIM pin."""

    on_ma: float
    duty: float


@dataclass(frozen=True)
class Dimmer:
    """How one setting dims its lamps."""

    lamps: Sequence[str]
    #: The other settings that a lit level needs.
    lit: Codes = field(default_factory=dict)
    #: The settings that make level 0 dark, where no code of the dimming setting does.
    dark: Codes = field(default_factory=dict)
    #: The settings that change how much light a code gives.
    rests_on: Sequence[str] = ()
    #: How long the light takes to follow a change.
    ramp_s: float = 0.0
    #: Why a meter would not see a steady light, if so.
    unsteady: str = ""
    #: A code's light on any scale, where there are too many codes to work out each whole device.
    quick_light: Callable[[int], float] | None = None


class Pulse(NamedTuple):
    """A step in the light. Its start and width are parts of the period, and levels add where they overlap."""

    start: float
    width: float
    level: float


@dataclass(frozen=True)
class Pulses:
    """The light of all lamps over one period."""

    hertz: float
    pulses: Sequence[Pulse]
    #: Changes that may flicker less, as (description, settings).
    alternatives: Sequence[tuple[str, Codes]] = ()
