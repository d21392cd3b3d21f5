"""A chip's registers and fields, each declared once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Protocol

from .scales import FLAG, Scale
from .units import BadValueError, did_you_mean

#: The code of each setting, by its name.
Codes = Mapping[str, int]
#: The contents of each register, by its address.
Image = Mapping[int, int]


class Access(Enum):
    """How a field is read and written."""

    SETTING = "read/write"
    READ_ONLY = "read-only"
    SELF_CLEARING = "self-clearing"
    #: A setting that is made with the adapter pin that its label names, and read back in a register.
    PIN = "set by a pin"


class Context(Protocol):
    """What a scale may depend on."""

    @property
    def codes(self) -> Codes:
        """The device's settings."""

    def board_number(self, name: str) -> float:
        """Return a board value, such as a resistor's, in base units, or NaN where it is not known."""


@dataclass(frozen=True)
class Field:
    """Some bits of a register, and what they mean."""

    name: str
    #: The field's place in its register: one bit, or (highest, lowest).
    bits: int | tuple[int, int]
    help: str
    scale: Scale | Callable[[Context], Scale] = FLAG
    access: Access = Access.SETTING
    #: The datasheet's name, where it is not `name` in capitals.
    label: str = ""
    only_while_off: bool = False
    #: For a field spread over registers: the bit of the code at which this part starts.
    shift: int = 0

    @property
    def title(self) -> str:
        """The field's name in the datasheet."""
        return self.label or self.name.upper()

    @cached_property
    def low(self) -> int:
        """The number of the field's lowest bit."""
        if isinstance(self.bits, int):
            return self.bits
        _, lowest = self.bits
        return lowest

    @cached_property
    def width(self) -> int:
        """The number of bits."""
        if isinstance(self.bits, int):
            return 1
        highest, lowest = self.bits
        return highest - lowest + 1

    @cached_property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.low

    def part(self, bits: tuple[int, int], shift: int) -> "Field":
        """Return the part of this field that one register holds in `bits`, from the code's bit `shift` up."""
        return replace(self, bits=bits, shift=shift)

    def extract(self, contents: int) -> int:
        """Return this part's share of the code, from its register's contents."""
        return ((contents & self.mask) >> self.low) << self.shift

    def scale_in(self, context: Context) -> Scale:
        """Return the field's scale, which may depend on the device's other settings and its board."""
        return self.scale if isinstance(self.scale, Scale) else self.scale(context)


def status(name: str, bits: int | tuple[int, int], help: str, label: str = "") -> Field:
    """Declare a read-only field."""
    return Field(name, bits, help, access=Access.READ_ONLY, label=label)


@dataclass(frozen=True)
class Register:
    """One register of a chip: its address, its power-on contents and its fields."""

    address: int
    name: str
    reset: int
    fields: Sequence[Field]
    #: What a read does besides reading. Such a register is left to the chip's fault watcher.
    read_effect: str = ""
    width: int = 8

    @cached_property
    def settings(self) -> list[Field]:
        """The fields that a write to this register sets."""
        return [field for field in self.fields if field.access is Access.SETTING]

    @cached_property
    def writable_mask(self) -> int:
        return sum(field.mask for field in self.settings)


class RegisterTable:
    """A chip's registers, which converts between their contents and the settings' codes."""

    def __init__(self, *registers: Register) -> None:
        self.registers = {register.address: register for register in registers}
        self.writable = [register.address for register in registers if register.settings]
        self.settings: dict[str, Field] = {}
        #: For each setting, the address and the field of every register that holds a part of it.
        self._parts: dict[str, list[tuple[int, Field]]] = {}
        for register in registers:
            for field in register.fields:
                if field.access in (Access.SETTING, Access.PIN):
                    self.settings.setdefault(field.name, field)
                    self._parts.setdefault(field.name, []).append((register.address, field))
        self._highest: dict[str, int] = {}
        for name, parts in self._parts.items():
            width = sum(part.width for _, part in parts)
            self._highest[name] = (1 << width) - 1
        self.power_on = self.decode({register.address: register.reset for register in registers})

    def setting_named(self, name: str, chip: str) -> str:
        """Return a setting's own name, given it or the datasheet's in any case. Raises BadValueError."""
        known = {field.title.lower(): setting for setting, field in self.settings.items()}
        known |= {setting: setting for setting in self.settings}
        typed = name.strip()
        if typed.lower() not in known:
            raise BadValueError(f"is not a setting of {chip}{did_you_mean(typed, self.settings)}")
        return known[typed.lower()]

    def highest_code(self, name: str) -> int:
        return self._highest[name]

    def decode(self, image: Image) -> dict[str, int]:
        """Return each setting's code, from the registers' contents."""
        return {
            name: sum(part.extract(image[address]) for address, part in parts)
            for name, parts in self._parts.items()
        }

    def overwritten(self, codes: Codes, address: int, contents: int) -> dict[str, int]:
        """Return the codes of a register's settings once it holds `contents`.

        A setting that spans registers keeps its other bits from `codes`.
        """
        changed = {}
        for field in self.registers[address].settings:
            bits_here = field.extract(field.mask)
            bits_elsewhere = codes[field.name] & ~bits_here
            changed[field.name] = bits_elsewhere | field.extract(contents)
        return changed

    def encode(self, codes: Codes) -> dict[int, int]:
        """Return the contents of every writable register. Bits that are no setting are zero."""
        image = dict.fromkeys(self.writable, 0)
        for name, parts in self._parts.items():
            if not 0 <= codes[name] <= self.highest_code(name):
                raise ValueError(f"{codes[name]} does not fit the field {name}")
            for address, part in parts:
                if part.access is Access.SETTING:
                    image[address] |= ((codes[name] >> part.shift) << part.low) & part.mask
        return image
