"""What describes a kind of chip, and one such chip on a bench."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import lru_cache
from typing import TYPE_CHECKING

from ...errors import InputError
from ...registers.scales import FLAG, Magnitude, Scale, Value, exceeds
from ...registers.table import Access, Codes, Image, RegisterTable
from ...registers.units import BadValueError, format_quantity, parse_quantity
from .traffic import Pitfalls, Pointer

if TYPE_CHECKING:
    from ...adapters.clock import Clock
    from ...adapters.sim import Model
    from .devicetree import Binding, Node
    from .figures import Figure
    from .lamps import Dimmer, Drive, Lamp, Pulses
    from .steps import Plan


class PinUse(Enum):
    #: Driven high from the moment the adapter opens. A low pulse resets the chip.
    RESET = "reset"
    #: Driven high from the moment the adapter opens, and needed to reach the chip at all.
    SERIAL = "serial"
    #: Left to its pull resistor until a setting drives it.
    SETTING = "setting"
    INPUT = "input"


@dataclass(frozen=True)
class PinRole:
    name: str
    use: PinUse
    help: str


@dataclass(frozen=True)
class BoardValue:
    """Something about the board that the chip cannot tell: a resistor, a supply, a wiring choice."""

    name: str
    label: str
    help: str
    #: A unit, or the scale of a choice.
    kind: str | Scale
    default: Value | None = None
    bounds: tuple[float, float] = (0.0, float("inf"))

    def parse(self, raw: object) -> Value:
        """The value in the form in which it is kept and saved."""
        if isinstance(self.kind, Scale):
            joined = "+".join(sorted(map(str, raw))) if isinstance(raw, list) else raw
            return self.kind.saved(self.kind.parse(joined))
        value, _ = parse_quantity(raw, self.kind)
        if exceeds(self.bounds[0], value) or exceeds(value, self.bounds[1]):
            low, high = (format_quantity(bound, self.kind) for bound in self.bounds)
            raise BadValueError(f"is outside {low} to {high}")
        return format_quantity(value, self.kind, digits=9)


@lru_cache(maxsize=256)
def _number(value: Value, unit: str) -> float:
    """Every sample needs several board values."""
    return parse_quantity(value, unit)[0]


IGNORE_ID = BoardValue("ignore_id", "Ignore ID", "Use the chip whatever its ID register reads", FLAG, False)


@dataclass(frozen=True)
class Identity:
    register: int
    mask: int
    accepted: tuple[int, ...]

    def matches(self, contents: int) -> bool:
        return contents & self.mask in self.accepted


@dataclass(frozen=True)
class Problem:
    """A broken rule, or with `warning` a legal setting that will not do what it seems to."""

    setting: str
    message: str
    warning: bool = False
    section: str = "settings"

    def describe(self, device: str) -> str:
        place = "" if self.section in ("settings", "") else f"{self.section}."
        return f"{device}.{place}{self.setting}: {self.message}"


@dataclass(frozen=True)
class Strap:
    """For the wiring picture: a pin that the board has to take care of."""

    pin: str
    text: str
    #: Getting it wrong can destroy the chip.
    critical: bool = False


@dataclass(frozen=True)
class Adc:
    """What the settings and the board say about a chip's readings: four currents and a boost voltage."""

    #: Gives what the settings ask of each string.
    drives: Callable[[Device], list[Drive]]
    #: Gives the boost volts for each volt at the monitor pin; NaN where the divider is not known.
    boost_gain: Callable[[Device], float]
    #: Says what the milliamps rest on that the board values do not state, if anything.
    current_guess: Callable[[Device], str]


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    summary: str
    #: Empty for a chip without I2C, which cannot be read either.
    addresses: Sequence[int]
    table: RegisterTable
    pins: Sequence[PinRole]
    #: The steps from `current` (None when unknown) to the device's settings. Pure.
    plan: Callable[[Device, Codes | None], Plan]
    #: The steps that turn every output off from `current`, or as many as can be taken blind.
    off_plan: Callable[[Device, Codes | None], Plan]
    #: The names of the outputs that the device's settings drive.
    outputs_on: Callable[[Device], set[str]]
    rules: Callable[[Device], Iterable[Problem]]
    #: The settings that have no effect just now, each with a reason that follows "No effect while".
    idle_reasons: Callable[[Device], dict[str, str]]
    lamps: Callable[[Device], Sequence[Lamp]]
    #: None for a setting that dims nothing. Raises BadValueError where it cannot do so safely.
    dimmer: Callable[[Device, str], Dimmer | None]
    model: Callable[[Device, Clock, int], Model]
    board: Sequence[BoardValue] = ()
    #: Limits on what is no single setting's highest value. `rules` enforces them.
    extra_limits: Sequence[BoardValue] = ()
    identity: Identity | None = None
    adc: Adc | None = None
    figures: Callable[[Device], Sequence[Figure]] = lambda device: ()
    #: None where the light is not pulsed by the chip's own clock.
    pulses: Callable[[Device], Pulses | None] = lambda device: None
    #: For firmware that sets a level: a register that holds the lowest bits of several settings.
    low_bits_register: int | None = None
    pointer: Pointer = field(default_factory=Pointer)
    pitfalls: Pitfalls = field(default_factory=Pitfalls)
    devicetree: Callable[[Device], Node] | None = None
    binding: Binding | None = None
    #: For the wiring picture: what its inputs take, and an output voltage that can hurt.
    logic: str = ""
    hazard: str = ""
    straps: Callable[[Device], Sequence[Strap]] = lambda device: ()
    #: What a channel is called, given its number counted from 1.
    channel_name: Callable[[int], str] = "channel {}".format
    #: Where a newly added device should differ from the power-on settings.
    starting: Codes = field(default_factory=dict)
    #: Seconds from the reset pin's rise until the chip answers.
    wake_seconds: float = 0.0
    #: The longest soft start. Until it ends, a reading is no data and a fault may not show.
    settle_seconds: float = 0.0
    #: The enable bits that are set, where an output can be enabled and still dark.
    enable_bits: Callable[[Device], set[str]] = lambda device: set()
    #: Whether lamps may be lit although these settings, as read back, turn none on.
    hides_light: Callable[[Device], bool] = lambda device: False
    #: The highest voltage that the settings put on a lamp, where it can hurt.
    volts_pp: Callable[[Device], float] = lambda device: 0.0
    #: Settings that must hold one code, because their outputs are wired together.
    tied: Callable[[Device], Sequence[str]] = lambda device: ()

    @property
    def readable(self) -> bool:
        return bool(self.addresses)


@dataclass(frozen=True)
class Device:
    """One chip on a bench: where it is, what surrounds it, and its settings."""

    name: str
    chip: Chip = field(repr=False)
    address: int | None
    codes: Codes
    #: Role to adapter pin.
    pins: Mapping[str, str] = field(default_factory=dict)
    board: Mapping[str, Value] = field(default_factory=dict)
    #: As the user gave them: a limit in per cent has to follow the period.
    limits: Mapping[str, Value] = field(default_factory=dict)
    #: The name under which the device stands in its file, so that a rename keeps the comments.
    saved_as: str = field(default="", compare=False)
    #: The settings that its file leaves out.
    unstated: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    @property
    def place(self) -> str:
        return self.chip.name if self.address is None else f"{self.chip.name} at 0x{self.address:02X}"

    @property
    def identity(self) -> tuple[object, ...]:
        """What makes two devices the same physical chip, whatever they are called."""
        return self.chip, self.address, *sorted(self.pins_for(PinUse.SERIAL).items())

    def changed(self, codes: Codes) -> Device:
        return replace(self, codes={**self.codes, **codes})

    def with_tied(self, codes: Codes) -> dict[str, int]:
        """The change, given also to the outputs that are wired together with one that it names."""
        tied = self.chip.tied(self)
        return {**{other: codes[name] for name in tied if name in codes for other in tied}, **codes}

    def holding(self, registers: Image) -> Device:
        """The device with the settings found in `registers`. A pin that is not wired is no setting."""
        unwired = self.unwired_settings
        return self.changed({n: c for n, c in self.chip.table.decode(registers).items() if n not in unwired})

    @property
    def unwired_settings(self) -> list[str]:
        """Those that a pin makes, where the board drives that pin instead of the adapter."""
        settings = self.chip.table.settings
        return [n for n, f in settings.items() if f.access is Access.PIN and f.label.lower() not in self.pins]

    def with_board_pins(self, registers: Image) -> Device:
        """For display: with the levels that the board gives those pins, as the chip reports them."""
        table = self.chip.table
        found = table.decode({address: registers.get(address, 0) for address in table.registers})
        return self.changed({name: found[name] for name in self.unwired_settings})

    def scale(self, setting: str) -> Scale:
        return self.chip.table.settings[setting].scale_in(self)

    def text(self, setting: str) -> str:
        """The setting in its units, such as "80 mA"."""
        setting = self._named(setting)
        return self.scale(setting).text(self.codes[setting])

    def value(self, setting: str) -> float:
        """The setting in base units (V, A, Hz, s), or as a count. One that is on or off gives 1 or 0."""
        setting = self._named(setting)
        scale = self.scale(setting)
        if not isinstance(scale, Magnitude) and scale is not FLAG:
            raise InputError(f"{self.name}.{setting} is a choice, and has no size. Use text()")
        return scale.value(self.codes[setting]) if isinstance(scale, Magnitude) else self.codes[setting]

    def _named(self, setting: str) -> str:
        try:
            return (
                setting
                if setting in self.codes
                else self.chip.table.setting_named(str(setting), self.chip.name)
            )
        except BadValueError as error:
            raise InputError(f"{self.name}.{setting} {error}") from None

    def magnitude(self, setting: str) -> Magnitude:
        scale = self.scale(setting)
        if not isinstance(scale, Magnitude):
            raise BadValueError("has no size")
        return scale

    def ceiling(self, setting: str) -> float:
        """The setting's limit in base units."""
        limit = self.limits.get(setting)
        return float("inf") if limit is None else self.magnitude(setting).measure(limit)

    def extra_limit(self, name: str) -> float | None:
        """One of the chip's `extra_limits`, in its unit."""
        unit = next(str(spec.kind) for spec in self.chip.extra_limits if spec.name == name)
        return parse_quantity(self.limits[name], unit)[0] if name in self.limits else None

    def board_value(self, name: str) -> Value | None:
        return self.board.get(name, self._board_spec(name).default)

    def board_number(self, name: str) -> float:
        """A board value in base units; NaN where it is not known."""
        value, unit = self.board_value(name), self._board_spec(name).kind
        return float("nan") if value is None else _number(value, str(unit))

    def pins_for(self, *uses: PinUse) -> dict[str, str]:
        roles = [role.name for role in self.chip.pins if role.use in uses]
        return {role: self.pins[role] for role in roles if role in self.pins}

    @property
    def outputs_on(self) -> set[str]:
        return self.chip.outputs_on(self)

    @property
    def switched_on(self) -> set[str]:
        """The outputs that are on, and the enable bits that are set."""
        return self.outputs_on | self.chip.enable_bits(self)

    @property
    def lit_text(self) -> str:
        """Such as "EL1, EL2 at up to 223 Vpp"."""
        volts = self.chip.volts_pp(self)
        outputs = sorted(self.outputs_on, key=lambda name: (name.islower(), len(name), name))
        return ", ".join(outputs) + f" at up to {volts:.0f} Vpp" * bool(volts)

    def _board_spec(self, name: str) -> BoardValue:
        return next(spec for spec in self.chip.board if spec.name == name)
