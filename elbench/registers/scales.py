"""Scales turn a field's code into what it means, and back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property

from .units import BadValueError, did_you_mean, format_quantity, parse_quantity

Value = bool | int | str


def exceeds(value: float, bound: float) -> bool:
    """Say whether `value` is above `bound` by more than floating-point noise."""
    return value > bound and not math.isclose(value, bound, rel_tol=1e-9)


class Scale(ABC):
    """The meaning of a field's codes."""

    @property
    @abstractmethod
    def steps(self) -> Sequence[int]:
        """The codes that a control offers: one for each value, in physical order."""

    @abstractmethod
    def text(self, code: int) -> str:
        """Return what the code means, for people."""

    @abstractmethod
    def parse(self, raw: object) -> int:
        """Return the code for a value from a file or an entry. Raises BadValueError."""

    def entry_text(self, code: int) -> str:
        """Return the code's text for an entry, whose unit never changes."""
        return self.text(code)

    def saved(self, code: int) -> Value:
        """Return what the code means, for a file."""
        return self.text(code)

    def between(self, first: int, last: int) -> Sequence[int]:
        """Return a code for each value from that of `first` to that of `last`, in that order."""
        # Several codes may mean the same, and only one of them is a step, so they are matched by text.
        texts = [self.text(code) for code in self.steps]
        start = texts.index(self.text(first))
        end = texts.index(self.text(last))
        if start <= end:
            return self.steps[start : end + 1]
        return self.steps[end : start + 1][::-1]

    def refusal(self, code: int) -> str | None:
        """Return why the code must not be written, or None if it may be."""
        return None


class Flag(Scale):
    """One bit, which is on or off."""

    @property
    def steps(self) -> Sequence[int]:
        return (0, 1)

    def text(self, code: int) -> str:
        return "on" if code else "off"

    def saved(self, code: int) -> Value:
        return bool(code)

    def parse(self, raw: object) -> int:
        word = str(raw).strip().lower()
        if word in ("true", "on", "yes", "1"):
            return 1
        if word in ("false", "off", "no", "0"):
            return 0
        raise BadValueError("is neither true nor false")


class Choice(Scale):
    """Named codes. None marks a code that the datasheet forbids."""

    def __init__(self, *names: str | int | None) -> None:
        self._names = names

    @property
    def steps(self) -> Sequence[int]:
        return [self._names.index(name) for name in dict.fromkeys(self._names) if name is not None]

    def text(self, code: int) -> str:
        return str(self.saved(code))

    def saved(self, code: int) -> Value:
        name = self._names[code]
        return f"code {code}" if name is None else name

    def parse(self, raw: object) -> int:
        codes = {self.text(code).lower(): code for code in self.steps}
        word = str(raw).replace(" ", "").lower()
        if word not in codes:
            raise BadValueError(f"is not a choice{did_you_mean(word, codes)}")
        return codes[word]

    def refusal(self, code: int) -> str | None:
        return "is forbidden by the datasheet" if self._names[code] is None else None


class Magnitude(Scale):
    """A scale whose values have a size, so that it can round and take a limit."""

    unit = ""
    #: What a number without a unit means in the window.
    bare_unit = ""
    #: What sets the range, for the message about a value outside it: "the most that … allows".
    bounded_by = "the chip"
    #: What a size is a part of, where that depends on another setting: an on-time's period.
    reference = 1.0

    @abstractmethod
    def value(self, code: int) -> float:
        """Return the code's size in base units."""

    @abstractmethod
    def measure(self, raw: object) -> float:
        """Return the size of a typed value in base units, before any rounding."""

    def level(self, code: int) -> float:
        """Return the code's size, as far as that has an effect."""
        return self.value(code)

    def nearest(self, value: float, ceiling: float = math.inf) -> int:
        """Return the code closest to `value` among those that do not pass `ceiling`, or else the lowest."""
        allowed = [code for code in self.steps if not exceeds(self.value(code), ceiling)]
        return min(allowed or self.steps[:1], key=lambda code: abs(self.value(code) - value))

    def neighbour(self, code: int, count: int) -> int:
        """Return the code `count` steps up or down, stopping at the ends of the scale."""
        index = self.steps.index(self.nearest(self.value(code))) + count
        return self.steps[max(0, min(index, len(self.steps) - 1))]

    def parse(self, raw: object, limit: object = None) -> int:
        """Return the nearest code that does not pass `limit`. Raises BadValueError if out of range."""
        typed = self.measure(raw)
        code = self.nearest(typed)
        # A step's printed value is rounded, and must still be accepted at the very end of a range.
        is_printed_step = math.isclose(typed, self.measure(self.saved(code)), rel_tol=1e-9)
        value = self.value(code) if is_printed_step else typed
        lowest = self.steps[0]
        highest = self.steps[-1]
        if exceeds(value, self.value(highest)):
            raise BadValueError(f"is above {self.text(highest)}, the most that {self.bounded_by} allows")
        if exceeds(self.value(lowest), value):
            raise BadValueError(f"is below {self.text(lowest)}, the least that {self.bounded_by} allows")
        if limit is None:
            return code
        ceiling = self.measure(limit)
        if exceeds(min(value, typed), ceiling):
            raise BadValueError(f"is above its limit of {limit}")
        return self.nearest(typed, ceiling)


class Count(Magnitude):
    """Whole parts of something: sevenths, sixteenths."""

    def __init__(self, first: int, last: int) -> None:
        self._first = first
        self._last = last

    @property
    def steps(self) -> Sequence[int]:
        return range(self._last - self._first + 1)

    def value(self, code: int) -> float:
        return code + self._first

    def text(self, code: int) -> str:
        return f"{code + self._first}/{self._last}"

    def saved(self, code: int) -> Value:
        return code + self._first

    def measure(self, raw: object) -> float:
        try:
            numerator = str(raw).replace(" ", "").removesuffix(f"/{self._last}")
            return float(int(numerator.removesuffix(".0")))
        except (ValueError, OverflowError):
            raise BadValueError(f"is not a whole number from {self._first} to {self._last}") from None


class Table(Magnitude):
    """A physical value for each code."""

    def __init__(
        self,
        unit: str,
        values: Sequence[float],
        *,
        prefix: str = "",
        names: Mapping[int, str] | None = None,
        other_units: Mapping[str, float] | None = None,
        maximum: float = math.inf,
        bounded_by: str = "the chip",
    ) -> None:
        """Take a value for each code, in `prefix` + `unit`. Codes above `maximum` exist, but are refused.

        `names` replace some codes' texts. `other_units` may be typed too, each with its size in `unit`.
        """
        self.unit = unit
        self.prefix = prefix
        self.bounded_by = bounded_by
        self.bare_unit = prefix + unit
        factor = {"": 1.0, "m": 1e-3, "k": 1e3}[prefix]
        self._values = [value * factor for value in values]
        self._maximum = maximum * factor
        self._names = names or {}
        self._factors = {unit: 1.0, **(other_units or {})}

    @cached_property
    def steps(self) -> Sequence[int]:
        lowest_code: dict[str, int] = {}
        for code in range(len(self._values)):
            if not self.refusal(code):
                lowest_code.setdefault(self.text(code), code)
        return sorted(lowest_code.values(), key=self.value)

    def value(self, code: int) -> float:
        return self._values[code]

    def text(self, code: int) -> str:
        return self._texts[code]

    @cached_property
    def _texts(self) -> list[str]:
        return [self._names.get(code) or self._format(value) for code, value in enumerate(self._values)]

    def _format(self, value: float) -> str:
        return format_quantity(value, self.unit, prefix=self.prefix)

    def measure(self, raw: object) -> float:
        if isinstance(raw, bool) and len(self._values) == 2:
            return self._values[1 if raw else 0]  # a one-bit field also takes its bit
        for code, name in self._names.items():
            if str(raw).strip().lower() == name:
                return self._values[code]
        number, unit = parse_quantity(raw, *self._factors)
        return number * self._factors[unit]

    def refusal(self, code: int) -> str | None:
        if exceeds(self._values[code], self._maximum):
            return f"is above {self._format(self._maximum)}, the most that the chip takes"
        return None


FLAG = Flag()
