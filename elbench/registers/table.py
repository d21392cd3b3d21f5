"""A chip's registers and fields, each declared once."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import Protocol

from .scales import FLAG, Scale
from .units import BadValueError, did_you_mean

#: Setting name to code.
Codes = Mapping[str, int]
#: Register address to contents.
Image = Mapping[int, int]


class Access(Enum):
    SETTING = "read/write"
    READ_ONLY = "read-only"
    SELF_CLEARING = "self-clearing"
    #: A setting that is made with the adapter pin that its label names, and read back in a register.
    PIN = "set by a pin"


class Context(Protocol):
    """What a scale may depend on."""

    @property
    def codes(self) -> Codes: ...

    def board_number(self, name: str) -> float: ...


@dataclass(frozen=True)
class Field:
    name: str
    #: One bit, or (highest, lowest).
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
        return self.label or self.name.upper()

    @cached_property
    def low(self) -> int:
        return self.bits if isinstance(self.bits, int) else self.bits[1]

    @cached_property
    def width(self) -> int:
        return 1 if isinstance(self.bits, int) else self.bits[0] - self.bits[1] + 1

    @cached_property
    def mask(self) -> int:
        return ((1 << self.width) - 1) << self.low

    def part(self, bits: tuple[int, int], shift: int) -> "Field":
        return replace(self, bits=bits, shift=shift)

    def extract(self, contents: int) -> int:
        """This part's share of the code."""
        return (contents & self.mask) >> self.low << self.shift

    def scale_in(self, context: Context) -> Scale:
        return self.scale if isinstance(self.scale, Scale) else self.scale(context)


def status(name: str, bits: int | tuple[int, int], help: str, label: str = "") -> Field:
    return Field(name, bits, help, access=Access.READ_ONLY, label=label)


@dataclass(frozen=True)
class Register:
    address: int
    name: str
    reset: int
    fields: Sequence[Field]
    #: What a read does besides reading. Such a register is left to the chip's fault watcher.
    read_effect: str = ""
    width: int = 8

    @cached_property
    def settings(self) -> list[Field]:
        return [field for field in self.fields if field.access is Access.SETTING]

    @cached_property
    def writable_mask(self) -> int:
        return sum(field.mask for field in self.settings)


class RegisterTable:
    def __init__(self, *registers: Register) -> None:
        self.registers = {register.address: register for register in registers}
        self.writable = [register.address for register in registers if register.settings]
        self.settings: dict[str, Field] = {}
        self._parts: dict[str, list[tuple[int, Field]]] = {}
        for register in registers:
            for field in register.fields:
                if field.access in (Access.SETTING, Access.PIN):
                    self.settings.setdefault(field.name, field)
                    self._parts.setdefault(field.name, []).append((register.address, field))
        self._highest = {
            name: (1 << sum(part.width for _, part in parts)) - 1 for name, parts in self._parts.items()
        }
        self.power_on = self.decode({register.address: register.reset for register in registers})

    def setting_named(self, name: str, chip: str) -> str:
        """The setting's own name, given it or the datasheet's in any letter case."""
        known = {field.title.lower(): key for key, field in self.settings.items()} | {
            key: key for key in self.settings
        }
        if name.strip().lower() not in known:
            raise BadValueError(f"is not a setting of {chip}{did_you_mean(name.strip(), self.settings)}")
        return known[name.strip().lower()]

    def highest_code(self, name: str) -> int:
        return self._highest[name]

    def decode(self, image: Image) -> dict[str, int]:
        return {
            name: sum(part.extract(image[address]) for address, part in parts)
            for name, parts in self._parts.items()
        }

    def overwritten(self, codes: Codes, address: int, contents: int) -> dict[str, int]:
        """The register's settings once it holds `contents`. One that spans registers keeps its other bits."""
        return {
            field.name: codes[field.name] & ~field.extract(field.mask) | field.extract(contents)
            for field in self.registers[address].settings
        }

    def encode(self, codes: Codes) -> dict[int, int]:
        """Every writable register. Bits that are no setting are zero."""
        image = dict.fromkeys(self.writable, 0)
        for name, parts in self._parts.items():
            if not 0 <= codes[name] <= self.highest_code(name):
                raise ValueError(f"{codes[name]} does not fit the field {name}")
            for address, part in parts:
                if part.access is Access.SETTING:
                    image[address] |= (codes[name] >> part.shift << part.low) & part.mask
        return image
