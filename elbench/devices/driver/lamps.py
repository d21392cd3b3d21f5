"""What settings amount to in light. It is calculated, as proportional to current, duty or voltage."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from ...registers.table import Codes


@dataclass(frozen=True)
class Lamp:
    name: str
    #: For its colour, counted from 1.
    channel: int
    #: As a part of the most that the output can give. NaN where a pin of the chip decides.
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
    #: Other settings that a lit level needs, and those that make level 0 dark where no code of its own does.
    lit: Codes = field(default_factory=dict)
    dark: Codes = field(default_factory=dict)
    #: The settings that change how much light a code gives.
    rests_on: Sequence[str] = ()
    #: How long the light takes to follow a change.
    ramp_s: float = 0.0
    #: Why a meter would not see a steady light, if so.
    unsteady: str = ""
    #: A code's light on any scale, where there are too many codes to work out each whole device.
    quick_light: Callable[[int], float] | None = None


@dataclass(frozen=True)
class Pulses:
    """The light of all lamps over one period."""

    hertz: float
    #: (start, width, level), the first two as parts of the period.
    pulses: Sequence[tuple[float, float, float]]
    #: Changes that may flicker less, each with what to call it.
    alternatives: Sequence[tuple[str, Codes]] = ()
