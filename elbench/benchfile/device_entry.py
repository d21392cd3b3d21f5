"""Reads one device from the tables of a bench file, or from a form that was filled in the same way."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from ..adapters.base import PIN_BITS
from ..chips import CHIPS
from ..devices.driver.chip import Chip, Device
from ..devices.values import in_parsing_order, limit_named, parse_setting, quoted, setting_named
from ..errors import InputError
from ..files.toml_source import KeyPath
from ..registers.scales import Magnitude, Value, exceeds
from ..registers.units import BadValueError, did_you_mean

MOST_ERRORS = 100
_DEVICE_KEYS = ("chip", "address", "pins", "board", "limits", "settings")
# What is left of a value after printing it to four figures is not worth a report.
_ROUNDING_NOTICED = 5e-4


class ErrorLimitError(InputError):
    """Reading was given up after `MOST_ERRORS` errors, which `errors` holds."""

    def __init__(self, errors: list[tuple[KeyPath, str]]) -> None:
        super().__init__(*(message for _, message in errors))
        self.errors = errors


@dataclass
class Findings:
    """The errors and rounded values that reading has found, each message with the key that it is about."""

    errors: list[tuple[KeyPath, str]] = field(default_factory=list)
    rounded: list[tuple[KeyPath, str]] = field(default_factory=list)

    def error(self, path: KeyPath, message: str) -> None:
        """Note an error. The message follows the key's name."""
        if len(self.errors) == MOST_ERRORS:
            raise ErrorLimitError(self.errors)
        self.errors.append((path, f"{spoken(path)} {message}".strip()))

    @contextmanager
    def about(self, path: KeyPath, raw: object) -> Iterator[None]:
        """Note a refused value, and carry on after the block."""
        try:
            yield
        except BadValueError as error:
            self.error(path, f"= {quoted(raw)} {error}")

    def table(self, path: KeyPath, raw: object, resolve: Callable[[str], str]) -> dict[str, Any]:
        """Return a table's entries under the proper names that `resolve` gives, and note each bad key."""
        if not isinstance(raw, Mapping):
            self.error(path, f"= {quoted(raw)} has to be a table")
            return {}
        entries: dict[str, Any] = {}
        for key, value in raw.items():
            try:
                name = resolve(key)
                if name in entries:
                    raise BadValueError(f"gives {name} a second time")
                entries[name] = value
            except BadValueError as error:
                self.error((*path, key), str(error))
        return entries


def spoken(path: KeyPath) -> str:
    """Return a key's short name for messages: devices.backlight.settings.iset is backlight.iset."""
    parts = list(path)
    if len(parts) > 1 and parts[0] == "devices":
        del parts[0]
    if len(parts) > 2 and parts[1] == "settings":
        del parts[1]
    return ".".join(part if len(part) <= 60 else f"{part[:57]}..." for part in parts)


def one_of(known: Iterable[str], what: str) -> Callable[[str], str]:
    """Return a function that finds a name among `known`, in any letter case.

    For any other name it raises BadValueError, which says that it is not `what`.
    """
    exact = dict.fromkeys(known)
    names = {name.lower(): name for name in exact}

    def resolve(key: str) -> str:
        if key in exact:
            return key
        if key.strip().lower() not in names:
            raise BadValueError(f"is not {what}{did_you_mean(key[:60], names.values())}")
        return names[key.strip().lower()]

    return resolve


def read_device(name: str, raw: object, findings: Findings) -> Device | None:
    """Read as much of a device as is valid, so that one pass finds every error. Without a chip, give None."""
    path = ("devices", name)
    entry = findings.table(path, raw, one_of(_DEVICE_KEYS, "a key of a device; settings go under .settings"))
    if not name.strip():
        findings.error(path, "a device needs a name")
    chip = None
    if "chip" in entry:
        with findings.about((*path, "chip"), entry["chip"]):
            chip_named = one_of(CHIPS, "a chip that elbench knows")
            chip = CHIPS[chip_named(str(entry["chip"]))]
    elif isinstance(raw, Mapping):
        findings.error(path, f"needs a chip: one of {', '.join(CHIPS)}")
    if chip is None:
        return None

    pins = _read_pins(chip, entry.get("pins", {}), (*path, "pins"), findings)
    board = _read_board(chip, entry.get("board", {}), (*path, "board"), findings)
    address = _read_address(chip, entry.get("address"), (*path, "address"), findings)
    device = Device(name, chip, address, chip.table.power_on, pins, board, saved_as=name)

    limits = _read_limits(device, entry.get("limits", {}), (*path, "limits"), findings)
    settings = findings.table((*path, "settings"), entry.get("settings", {}), partial(setting_named, chip))
    device = replace(device, limits=limits, unstated=frozenset(device.codes.keys() - settings.keys()))
    return read_settings(device, settings, (*path, "settings"), findings)


def _read_pins(chip: Chip, raw: object, path: KeyPath, findings: Findings) -> dict[str, str]:
    role_named = one_of((role.name for role in chip.pins), f"a pin of {chip.name}")
    pins = {}
    for role, pin in findings.table(path, raw, role_named).items():
        with findings.about((*path, role), pin):
            pins[role] = parse_pin(pin)
    return pins


def _read_board(chip: Chip, raw: object, path: KeyPath, findings: Findings) -> dict[str, Value]:
    specs = {spec.name: spec for spec in chip.board}
    board = {}
    for name, value in findings.table(path, raw, one_of(specs, f"a board value of {chip.name}")).items():
        with findings.about((*path, name), value):
            board[name] = specs[name].parse(value)
    return board


def read_settings(device: Device, settings: Mapping[str, Any], path: KeyPath, findings: Findings) -> Device:
    """Return the device with these settings, and note each one that is refused or rounded."""
    for name in in_parsing_order(device.chip, settings):
        raw = settings[name]
        with findings.about((*path, name), raw):
            device = device.changed({name: parse_setting(device, name, raw)})
            scale = device.scale(name)
            if isinstance(scale, Magnitude) and isinstance(raw, str):
                typed = scale.measure(raw)
                if abs(device.value(name) - typed) > _ROUNDING_NOTICED * typed:
                    message = f"{spoken((*path, name))} = {quoted(raw)} is set to {device.text(name)}"
                    findings.rounded.append(((*path, name), message))
    return device


def _read_limits(device: Device, raw: object, path: KeyPath, findings: Findings) -> dict[str, Value]:
    extra_limits = {spec.name: spec for spec in device.chip.extra_limits}
    limits = {}
    for name, limit in findings.table(path, raw, partial(limit_named, device.chip)).items():
        with findings.about((*path, name), limit):
            if name in extra_limits:
                limits[name] = extra_limits[name].parse(limit)
                continue
            scale = device.scale(name)
            if not isinstance(scale, Magnitude):
                raise BadValueError("cannot be a limit: only a setting with a size has one")
            lowest = scale.steps[0]
            if exceeds(scale.value(lowest), scale.measure(limit)):
                raise BadValueError(f"is below {scale.text(lowest)}, the least that can be set")
            limits[name] = limit
    return limits


def parse_pin(raw: object) -> str:
    """Return an adapter pin's name in the form D4 or C0. Raises BadValueError."""
    pin = str(raw).strip().upper()
    pin = re.sub(r"^[AB]([CD])(?:BUS)?(?=\d$)", r"\1", pin)  # as FTDI's datasheets name them
    if pin in ("D0", "D1", "D2"):
        raise BadValueError("carries I2C; use D3 to D7 or C0 to C7")
    if pin not in PIN_BITS:
        raise BadValueError("is not an adapter pin; use D3 to D7 or C0 to C7")
    return pin


def _read_address(chip: Chip, raw: object, path: KeyPath, findings: Findings) -> int | None:
    if raw is not None:
        shown = f"{raw:#04x}" if type(raw) is int else raw
        with findings.about(path, shown):
            return parse_address(chip, raw)
    elif len(chip.addresses) == 1:
        return chip.addresses[0]
    elif chip.addresses:
        findings.error(path, f"is missing; {chip.name} can be at {_address_list(chip)}")
    return None


def parse_address(chip: Chip, raw: object) -> int:
    """Return one of the chip's 7-bit addresses. Raises BadValueError, which names the usual mistakes."""
    if not chip.addresses:
        raise BadValueError(f"does not apply: {chip.name} has no I2C")
    try:
        too_long = len(str(raw)) >= 40
        address = -1 if too_long else int(str(raw).strip(), 0)  # no chip is at -1
    except ValueError:
        raise BadValueError(f"is not an address; {chip.name} can be at {_address_list(chip)}") from None
    if address in chip.addresses:
        return address
    if address >> 1 in chip.addresses:
        raise BadValueError(f"is an 8-bit address; write the 7-bit one, 0x{address >> 1:02X}")
    if address > 0 and int(str(address), 16) in chip.addresses:
        raise BadValueError(f"is decimal {address}; write 0x{address}")
    raise BadValueError(f"is not an address of {chip.name}, which can be at {_address_list(chip)}")


def _address_list(chip: Chip) -> str:
    return ", ".join(f"0x{address:02X}" for address in chip.addresses)
