"""C's types and variables. None stands for a value that is only known when the program runs."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple


class Unsigned(int):
    """A number as wide as an int or wider, whose arithmetic wraps around."""

    bits: int

    def __new__(cls, value: int, bits: int = 32) -> Unsigned:
        made = super().__new__(cls, value % (1 << bits))
        made.bits = bits
        return made


@dataclass(frozen=True)
class Type:
    """A C type: an integer, a struct or an array."""

    #: 0 where any value is kept as it is: a pointer, or a type from a header.
    bits: int = 0
    signed: bool = False
    fields: tuple[tuple[str, Type], ...] = ()
    element: Type | None = None
    length: int | None = None
    #: Its value is not followed: a float, a union, an object, or what unknown code can reach.
    obscure: bool = False

    def held(self, value: int) -> int | None:
        """Give the value as a variable of this type holds it."""
        if self.obscure:
            return None
        if self.bits < 2:
            return int(bool(value)) if self.bits else value
        if self.bits >= 32 and not self.signed:
            return Unsigned(value, self.bits)
        lowest = -(1 << (self.bits - 1)) if self.signed else 0
        return (value - lowest) % (1 << self.bits) + lowest


ANY = Type()
OBSCURE = Type(obscure=True)


def plain_type(name: str) -> Type | None:
    if sized := re.fullmatch(r"_*(u?)(?:int|s|(?<=u))_?(8|16|32|64)(?:_t)?", name, re.IGNORECASE):
        return Type(int(sized[2]), not sized[1])
    words = set(name.split())
    if words & {"float", "double"}:
        return Type(32, obscure=True)
    sizes = {"bool": 1, "boolean": 1, "byte": 8, "char": 8, "word": 16, "short": 16, "size_t": 32}
    bits = next((sizes[w] for w in words & sizes.keys()), 32 if words & {"int", "long", "unsigned"} else 0)
    bits = 64 if name.split().count("long") == 2 else bits
    return Type(bits, "signed" in words or bool(words <= {"int", "long", "short"})) if bits else None


class Pointer(NamedTuple):
    """A place in an array of slots."""

    slots: list[Slot]
    at: int

    def slot(self, offset: int = 0) -> Slot:
        return self.slots[self.at + offset] if 0 <= self.at + offset < len(self.slots) else Slot(nowhere=True)


@dataclass(eq=False, slots=True)
class Slot:
    """A variable, an array's element or a struct's field, with its value."""

    type: Type = ANY
    value: int | Pointer | None = None
    #: An array's elements, or a struct's fields.
    items: list[Slot] | None = None
    line: int = 0
    constant: bool = False
    #: It stands in for a place that is only known when the program runs.
    nowhere: bool = False

    def load(self) -> Value:
        if self.items is None:
            return self.value
        return Pointer(self.items, 0) if self.type.element else self

    def store(self, value: Value) -> None:
        if self.type.obscure:
            return
        if isinstance(value, Slot) and self.items and len(self.items) == len(value.items or ()):
            self._take(value)
        elif isinstance(value, Slot):
            self.type = value.type
            self.items = [item.copy() for item in value.items or ()]
        elif self.items is not None:
            self.forget()
        else:
            self.value = self.type.held(value) if isinstance(value, int) else value

    def _take(self, other: Slot) -> None:
        """Take the other's values in place, since there may be pointers to the members."""
        self.value = None if self.type.obscure else other.value
        for mine, theirs in zip(self.items or (), other.items or (), strict=False):
            mine._take(theirs)

    def copy(self) -> Slot:
        items = None if self.items is None else [item.copy() for item in self.items]
        return Slot(self.type, self.value, items, self.line)

    def forget(self, *, for_good: bool = False) -> None:
        """Make the value unknown, with all that it points at. `for_good` if it may change at any time."""
        if self.constant:
            return
        value = self.value
        self.value = None
        if for_good and self.items is None:
            self.type = replace(self.type, obscure=True)
        for item in value.slots if isinstance(value, Pointer) else self.items or ():
            item.forget(for_good=for_good)

    def make_constant(self) -> None:
        self.constant = True
        for item in self.items or ():
            item.make_constant()

    def member(self, name: str) -> Slot:
        names = [each for each, _ in self.type.fields]
        return self.items[names.index(name)] if self.items and name in names else Slot()

    @property
    def is_known(self) -> bool:
        """Whether at least a part of the value is known."""
        return self.value is not None or any(item.is_known for item in self.items or ())

    @property
    def size(self) -> int | None:
        if self.items is None:
            return (self.type.bits + 7) // 8 or (4 if self.value is not None else None)
        sizes = [item.size for item in self.items]
        return None if None in sizes or not sizes else sum(filter(None, sizes))


Value = int | Pointer | Slot | None


def _divided(left: int, right: int) -> int:
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


_OPERATORS: dict[str, Callable[[int, int], int]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}
_OPERATORS |= {"/": _divided, "%": lambda left, right: left - right * _divided(left, right)}
_OPERATORS |= {"&": operator.and_, "|": operator.or_, "^": operator.xor}
_OPERATORS |= {"<<": operator.lshift, ">>": operator.rshift, "==": operator.eq, "!=": operator.ne}
_OPERATORS |= {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}


def combined(sign: str, left: Value, right: Value) -> Value:
    """Apply a binary operator as C does."""
    if isinstance(left, Pointer):
        if isinstance(right, int) and sign in ("+", "-"):
            return Pointer(left.slots, _OPERATORS[sign](left.at, right))
        if right is None and sign in ("+", "-"):  # it may now point at any of them
            Slot(value=left).forget()
        if right == 0 and sign in ("==", "!="):
            return int(sign == "!=")
        if isinstance(right, Pointer) and right.slots is left.slots:
            return combined(sign, left.at, right.at)
    if not (isinstance(left, int) and isinstance(right, int) and sign in _OPERATORS):
        return None
    if (sign in ("/", "%") and not right) or (sign in ("<<", ">>") and not 0 <= right < 64):
        return None
    operands = (left,) if sign in ("<<", ">>") else (left, right)
    if bits := max((each.bits for each in operands if isinstance(each, Unsigned)), default=0):
        wrapped = _OPERATORS[sign](Unsigned(left, bits), Unsigned(right, bits))
        return int(wrapped) if isinstance(wrapped, bool) else Unsigned(wrapped, bits)
    result = int(_OPERATORS[sign](left, right))
    return result if result.bit_length() <= 64 else None


def copied(function: str, target: Value, source: Value, count: Value) -> bool:
    """Do a memset, memcpy or memmove on bytes. Give False for any other call."""
    if not (isinstance(target, Pointer) and isinstance(count, int) and 0 <= count <= len(target.slots)):
        return False
    if function == "memset" and isinstance(source, int):
        given = [Slot(Type(8), source)] * count
    elif function in ("memcpy", "memcpy_P", "memmove") and isinstance(source, Pointer):
        given = [source.slot(n).copy() for n in range(count)]
    else:
        return False
    slots = [target.slot(n) for n in range(count)]
    if any(slot.type.bits != 8 for slot in slots + given):
        return False
    for slot, each in zip(slots, given, strict=True):
        slot.store(each.value)
    return True


def truth(value: Value) -> bool | None:
    return None if value is None else value != 0


def number(text: str) -> int | None:
    """Read an integer literal, or Arduino's B1010."""
    plain = text.lower().replace("'", "")
    found = re.fullmatch(r"([-+]?)(0x[\da-f]{1,16}|0?b[01]{1,64}|\d{1,20})[ul]*", plain)
    if not found or re.fullmatch(r"0\d*[89]\d*", found[2]):
        return None
    sign, digits = found.groups()
    if digits.isdigit():
        return int(sign + digits, 8 if digits.startswith("0") else 10)
    return int(sign + digits, 16) if "x" in digits else int(sign + digits.partition("b")[2], 2)


def typed_number(text: str) -> int | None:
    """Read an integer literal, as an Unsigned where C makes it one."""
    value = number(text)
    if value is not None and ("u" in text.lower() or (text.startswith("0") and value >> 31 == 1)):
        return Unsigned(value, 64 if "ll" in text.lower() or value >> 32 > 0 else 32)
    return value
