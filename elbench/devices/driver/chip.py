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
    """How the adapter treats one of a chip's pins."""

    #: Driven high from the moment the adapter opens. A low pulse resets the chip.
    RESET = "reset"
    #: Driven high from the moment the adapter opens, and needed to reach the chip at all.
    SERIAL = "serial"
    #: Left to its pull resistor until a setting drives it.
    SETTING = "setting"
    #: Read by the adapter, and never driven.
    INPUT = "input"


@dataclass(frozen=True)
class PinRole:
    """A pin of the chip that can be wired to the adapter."""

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
        """Check a value, and return it in the form in which it is kept and saved."""
        if isinstance(self.kind, Scale):
            if isinstance(raw, list):
                raw = "+".join(sorted(map(str, raw)))
            return self.kind.saved(self.kind.parse(raw))
        value, _ = parse_quantity(raw, self.kind)
        lowest, highest = self.bounds
        if exceeds(lowest, value) or exceeds(value, highest):
            raise BadValueError(
                f"is outside {format_quantity(lowest, self.kind)} to {format_quantity(highest, self.kind)}"
            )
        return format_quantity(value, self.kind, digits=9)


@lru_cache(maxsize=256)
def _parse_board_number(value: Value, unit: str) -> float:
    """Parse a board value into base units. It is cached, because every sample needs several."""
    return parse_quantity(value, unit)[0]


IGNORE_ID = BoardValue("ignore_id", "Ignore ID", "Use the chip whatever its ID register reads", FLAG, False)


@dataclass(frozen=True)
class Identity:
    """The ID register that tells a kind of chip, and the values that its masked bits may have."""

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
        """Return the message, after the place in the bench file that it is about."""
        place = "" if self.section in ("settings", "") else f"{self.section}."
        return f"{device}.{place}{self.setting}: {self.message}"


@dataclass(frozen=True)
class Strap:
    """A pin that the board has to take care of, as the wiring picture shows it."""

    pin: str
    text: str
    #: Whether getting it wrong can destroy the chip.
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
    """A kind of chip: its registers, its pins, and the pure functions that plan and judge its settings."""

    name: str
    summary: str
    #: The 7-bit addresses that it can have. Empty for a chip without I2C, which cannot be read either.
    addresses: Sequence[int]
    table: RegisterTable
    pins: Sequence[PinRole]
    #: The steps from `current` (None when unknown) to the device's settings. Pure.
    plan: Callable[[Device, Codes | None], Plan]
    #: The steps that turn every output off from `current`, or as many as can be taken blind.
    off_plan: Callable[[Device, Codes | None], Plan]
    #: The names of the outputs that the device's settings drive.
    outputs_on: Callable[[Device], set[str]]
    #: The rules that the device breaks, and the warnings about it.
    rules: Callable[[Device], Iterable[Problem]]
    #: The settings that have no effect just now, each with a reason that follows "No effect while".
    idle_reasons: Callable[[Device], dict[str, str]]
    #: Each output, with the light that the settings give it.
    lamps: Callable[[Device], Sequence[Lamp]]
    #: How a setting dims; None for one that dims nothing. Raises BadValueError where it cannot dim safely.
    dimmer: Callable[[Device, str], Dimmer | None]
    #: The simulated chip, given the device, a clock and a random seed.
    model: Callable[[Device, Clock, int], Model]
    board: Sequence[BoardValue] = ()
    #: Limits that are not the highest value of one setting, such as a lowest frequency.
    #: `rules` enforces them.
    extra_limits: Sequence[BoardValue] = ()
    #: Its ID register. With one, `board` needs `IGNORE_ID`, which lets the user pass a wrong ID.
    identity: Identity | None = None
    adc: Adc | None = None
    figures: Callable[[Device], Sequence[Figure]] = lambda device: ()
    #: The light over one PWM period. None where it is not pulsed by the chip's own clock.
    pulses: Callable[[Device], Pulses | None] = lambda device: None
    #: A register that holds the lowest bits of several settings. Firmware that sets a level needs to know.
    low_bits_register: int | None = None
    pointer: Pointer = field(default_factory=Pointer)
    pitfalls: Pitfalls = field(default_factory=Pitfalls)
    devicetree: Callable[[Device], Node] | None = None
    binding: Binding | None = None
    #: The logic levels that its inputs take, for the wiring picture.
    logic: str = ""
    #: An output voltage that can hurt, such as "300 Vpp", for the wiring picture.
    hazard: str = ""
    straps: Callable[[Device], Sequence[Strap]] = lambda device: ()
    #: What a channel is called, given its number counted from 1.
    channel_name: Callable[[int], str] = "channel {}".format
    #: The settings in which a newly added device differs from the power-on ones.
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
    #: The adapter pin for each role that is wired.
    pins: Mapping[str, str] = field(default_factory=dict)
    board: Mapping[str, Value] = field(default_factory=dict)
    #: The limits, kept as the user gave them, because one in per cent has to follow the period.
    limits: Mapping[str, Value] = field(default_factory=dict)
    #: The name under which the device stands in its file, so that a rename keeps the comments.
    saved_as: str = field(default="", compare=False)
    #: The settings that its file leaves out.
    unstated: frozenset[str] = field(default=frozenset(), compare=False, repr=False)

    @property
    def place(self) -> str:
        """The chip's name and its address, such as "MAX8831 at 0x4D"."""
        return self.chip.name if self.address is None else f"{self.chip.name} at 0x{self.address:02X}"

    @property
    def identity(self) -> tuple[object, ...]:
        """A key that is equal for two devices that are one physical chip, whatever they are called."""
        return self.chip, self.address, *sorted(self.pins_for(PinUse.SERIAL).items())

    def changed(self, codes: Codes) -> Device:
        """Return a copy in which `codes` replace those settings."""
        return replace(self, codes={**self.codes, **codes})

    def with_tied(self, codes: Codes) -> dict[str, int]:
        """Return the change, extended to the outputs that are wired together with one that it names."""
        tied = self.chip.tied(self)
        shared: dict[str, int] = {}
        for name in tied:
            if name in codes:
                shared = dict.fromkeys(tied, codes[name])
        return {**shared, **codes}

    def holding(self, registers: Image) -> Device:
        """Return a copy with the settings found in `registers`. A pin that is not wired is no setting."""
        unwired = self.unwired_settings
        found = self.chip.table.decode(registers)
        return self.changed({name: code for name, code in found.items() if name not in unwired})

    @property
    def unwired_settings(self) -> list[str]:
        """The settings that a pin makes, where the board drives that pin instead of the adapter."""
        return [
            name
            for name, setting in self.chip.table.settings.items()
            if setting.access is Access.PIN and setting.label.lower() not in self.pins
        ]

    def with_board_pins(self, registers: Image) -> Device:
        """Return a copy for display, with the levels that the chip reports for the unwired pins."""
        table = self.chip.table
        found = table.decode({address: registers.get(address, 0) for address in table.registers})
        return self.changed({name: found[name] for name in self.unwired_settings})

    def scale(self, setting: str) -> Scale:
        return self.chip.table.settings[setting].scale_in(self)

    def text(self, setting: str) -> str:
        """Return the setting in its units, such as "80 mA"."""
        setting = self._own_name(setting)
        return self.scale(setting).text(self.codes[setting])

    def value(self, setting: str) -> float:
        """Return the setting in base units (V, A, Hz, s), or as a count.

        One that is on or off gives 1 or 0.
        """
        setting = self._own_name(setting)
        scale = self.scale(setting)
        if isinstance(scale, Magnitude):
            return scale.value(self.codes[setting])
        if scale is FLAG:
            return self.codes[setting]
        raise InputError(f"{self.name}.{setting} is a choice, and has no size. Use text()")

    def _own_name(self, setting: str) -> str:
        """Return the setting's own name, given it or the datasheet's in any letter case."""
        if setting in self.codes:
            return setting
        try:
            return self.chip.table.setting_named(str(setting), self.chip.name)
        except BadValueError as error:
            raise InputError(f"{self.name}.{setting} {error}") from None

    def magnitude(self, setting: str) -> Magnitude:
        """Return the scale of a setting that has a size. Raises BadValueError for any other."""
        scale = self.scale(setting)
        if not isinstance(scale, Magnitude):
            raise BadValueError("has no size")
        return scale

    def ceiling(self, setting: str) -> float:
        """Return the setting's limit in base units, or infinity if it has none."""
        limit = self.limits.get(setting)
        return float("inf") if limit is None else self.magnitude(setting).measure(limit)

    def extra_limit(self, name: str) -> float | None:
        """Return one of the chip's `extra_limits` in its unit, or None if it is not set."""
        unit = next(str(spec.kind) for spec in self.chip.extra_limits if spec.name == name)
        return parse_quantity(self.limits[name], unit)[0] if name in self.limits else None

    def board_value(self, name: str) -> Value | None:
        """Return a board value as the file states it, or else its default."""
        return self.board.get(name, self._board_spec(name).default)

    def board_number(self, name: str) -> float:
        """Return a board value in base units, or NaN where it is not known."""
        value = self.board_value(name)
        if value is None:
            return float("nan")
        return _parse_board_number(value, str(self._board_spec(name).kind))

    def pins_for(self, *uses: PinUse) -> dict[str, str]:
        """Return the adapter pin of each wired role that has one of these uses."""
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
        """The outputs that are on, as text such as "EL1, EL2 at up to 223 Vpp"."""
        volts = self.chip.volts_pp(self)
        # Lamps come before "boost" and "converter", and P2 before P10.
        outputs = ", ".join(sorted(self.outputs_on, key=lambda name: (name.islower(), len(name), name)))
        return f"{outputs} at up to {volts:.0f} Vpp" if volts else outputs

    def _board_spec(self, name: str) -> BoardValue:
        return next(spec for spec in self.chip.board if spec.name == name)
