"""What a design calculator is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from types import SimpleNamespace

from ..errors import InputError
from ..registers.units import BadValueError, did_you_mean, format_quantity, parse_quantity
from .driver.chip import Device

_CELSIUS = "°C"
#: An equation, and the datasheet's number for it or the title of its section.
Origin = tuple[str, int | str]


@dataclass(frozen=True)
class Input:
    """One value that a calculator asks for."""

    name: str
    label: str
    #: Empty for a plain number.
    unit: str
    #: An example, which stands in until the user gives a value. None for a value that may be left out.
    default: str | None
    #: Takes the value from a device on the bench instead, where it is known there.
    from_device: Callable[[Device], object] = lambda device: None
    may_be_zero: bool = False

    def parse(self, text: str) -> float:
        """Return the number that the text gives, in the input's unit. Raises BadValueError."""
        if self.unit:
            value = parse_quantity(text, self.unit)[0]
        elif not text.strip().isdecimal() or len(text) > 6:
            raise BadValueError("is not a whole number")
        else:
            value = int(text)
        if self.unit != _CELSIUS and (value < 0 or (value == 0 and not self.may_be_zero)):
            raise BadValueError("has to be above zero")
        return value


@dataclass(frozen=True)
class Result:
    """One value that a calculator found, with the equation that gave it."""

    label: str
    value: float
    unit: str
    #: The standard value to fit, and its series.
    standard: tuple[float, str] | None = None
    equation: str = ""
    #: Where the datasheet has it: "Eq. 11", or a section's title.
    source: str = ""

    @property
    def row(self) -> tuple[str, ...]:
        """The texts of `cells`, followed by the equation and its source."""
        return *self.cells, self.equation, self.source

    @property
    def cells(self) -> tuple[str, str, str]:
        """The label, the value and the standard value, as texts."""
        fitted = f"{show(self.standard[0], self.unit)} ({self.standard[1]})" if self.standard else ""
        return self.label, show(self.value, self.unit), fitted


def show(value: float, unit: str) -> str:
    """Return the value as text, to three digits, with an SI prefix where its unit takes one."""
    if unit in ("", "%", _CELSIUS, "W", "in²", "Vpp"):
        return f"{value:.3g} {unit}".strip() if value < 1000 else f"{value:.0f} {unit}".strip()
    return format_quantity(value, unit, digits=3)


@dataclass
class Sheet:
    """What a calculator found."""

    results: list[Result] = field(default_factory=list)
    #: One for each rating that is passed.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    #: Board values for a device of this chip.
    board: dict[str, str] = field(default_factory=dict)

    def add(self, label: str, value: float, unit: str, by: Origin) -> float:
        """Record a result, with the equation that it was found `by`, and return its value."""
        self._record(label, value, unit, None, by)
        return value

    def part(
        self, label: str, value: float, unit: str, by: Origin, series: str, side: str = "nearest"
    ) -> float:
        """Record a component's value, and return the standard value to fit from that E series.

        That is the nearest one, or with `side` the next one "above" or "below".
        """
        import eseries

        finders = {
            "nearest": eseries.find_nearest,
            "above": eseries.find_greater_than_or_equal,
            "below": eseries.find_less_than_or_equal,
        }
        fitted = float(finders[side](eseries.ESeries[series], float(f"{value:.9g}")))
        self._record(label, value, unit, (fitted, series), by)
        return fitted

    def _record(
        self, label: str, value: float, unit: str, standard: tuple[float, str] | None, by: Origin
    ) -> None:
        equation, where = by
        source = where if isinstance(where, str) else f"Eq. {where}"
        self.results.append(Result(label, value, unit, standard, equation, source))

    def rate(self, what: str, value: float, unit: str, least: float = -1e99, most: float = 1e99) -> None:
        """Add a warning if the value is outside its rating, from `least` to `most`."""
        value = float(f"{value:.9g}")
        if not least <= value <= most:
            side, bound = ("below", least) if value < least else ("above", most)
            self.warnings.append(f"{what} is {show(value, unit)}, {side} the {show(bound, unit)} allowed")

    def given_to(self, device: Device) -> Device:
        """Return the device with the board values found here. Its settings keep their codes."""
        specs = {spec.name: spec for spec in device.chip.board}
        try:
            board = {name: specs[name].parse(value) for name, value in self.board.items()}
        except BadValueError as error:
            raise InputError(f"{device.name}: {', '.join(self.board.values())} {error}") from error
        return replace(device, board={**device.board, **board})


@dataclass(frozen=True)
class Calculator:
    """A chip's design calculator: its inputs, and the function that fills a sheet from them."""

    name: str
    chip: str
    title: str
    inputs: tuple[Input, ...]
    work: Callable[[SimpleNamespace, Sheet], None]

    def defaults(self, device: Device | None = None) -> dict[str, str]:
        """Return each input's starting text: the device's value where it has one, or else the example."""
        texts = {}
        for each in self.inputs:
            from_device = each.from_device(device) if device else None
            texts[each.name] = str(from_device or each.default or "")
        return texts

    def calculate(self, given: Mapping[str, str]) -> Sheet:
        """Parse the inputs, and return the sheet of results. Raises InputError.

        `given` has text with units, by input. An input that it lacks takes its default.
        """
        known = {each.name: each for each in self.inputs}
        texts = self.defaults() | dict(given)
        problems = [
            f"{name} is not an input of {self.name}{did_you_mean(name, known)}"
            for name in texts
            if name not in known
        ]
        values = SimpleNamespace()
        for name, each in known.items():
            try:
                left_out = each.default is None and not texts[name].strip()
                setattr(values, name, None if left_out else each.parse(texts[name]))
            except BadValueError as error:
                problems.append(f"{name} = {texts[name]!r} {error}")
        if problems:
            raise InputError(*problems)
        sheet = Sheet()
        try:
            self.work(values, sheet)
        except (ArithmeticError, ValueError) as error:
            raise InputError("these values are outside the range of the datasheet's equations") from error
        return sheet


def require(condition: bool, otherwise: str) -> None:
    """Raise InputError with the message `otherwise`, unless the condition holds."""
    if not condition:
        raise InputError(otherwise)
