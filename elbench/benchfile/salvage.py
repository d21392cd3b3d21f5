"""Finds for `off` which chips a bench file names, and where they are, however broken or long the file is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from ..chips import CHIPS
from ..devices.driver.chip import Chip, Device, PinUse
from ..devices.setup import Setup
from ..errors import InputError
from ..files.text import read_text_and_note, unix_lines
from ..registers.units import BadValueError
from .device_entry import parse_pin
from .reader import MOST_BYTES, MOST_DEVICES, loads_unjudged

_PLAIN_PUNCTUATION = str.maketrans(dict.fromkeys("'\u201c\u201d\u201e\u2018\u2019", '"') | {"\u00a0": " "})
_LONGEST_LINE = 4096
_MOST_VALUES_OF_A_KEY = 4
_PIN_ROLES = {role.name for chip in CHIPS.values() for role in chip.pins}
_KEYS = {"chip", "address", *_PIN_ROLES}
#: The key of a heading, which has none.
_NO_KEY = ""
_PART = r'(?:"[^"]*"|[\w-]+)'
_PATH = rf"{_PART}(?: *\. *{_PART})*"
_TOKEN = re.compile(
    rf"(?P<header>^\s*\[+\s*{_PATH})"
    rf'|(?P<key>{_PATH})\s*[=:]\s*(?P<value>\{{|"[^",}}]*"?|[\w-]*)|(?P<end>\}})|#.*'
)
_HEADING = re.compile(r"""\n[ \t]*\[[ \t\["']*(devices|curves|sequences|snapshots)\b""", re.IGNORECASE)


@dataclass(frozen=True)
class Salvaged:
    """The devices that could be found in a bench file."""

    setup: Setup = field(default_factory=Setup)
    #: Devices that cannot be placed, each with its chip where that is known.
    unplaced: dict[str, Chip | None] = field(default_factory=dict)
    #: What is wrong with the file.
    error: InputError | None = None


@dataclass
class _Entry:
    """What a broken file says about one device."""

    name: str
    #: The values of each key, which a broken file may give more than once.
    values: dict[str, list[str]] = field(default_factory=dict)


def salvage(path: Path, *, quickly: bool = False) -> Salvaged:
    """Find the file's devices. `quickly` skips its tables, sequences and snapshots, and so may miss some."""
    try:
        text, guess = read_text_and_note(path, MOST_BYTES)
    except InputError as error:
        return Salvaged(error=error)
    if quickly:
        text = _without_long_sections(text)
    try:
        return Salvaged(loads_unjudged(text, str(path), forbidden_ok=True))
    except InputError as error:
        found = _from_broken_text(unix_lines(text).translate(_PLAIN_PUNCTUATION))
        notes = [guess] if guess else []
        return replace(found, error=InputError(*error.problems, *notes))


def _without_long_sections(text: str) -> str:
    """Return the text without its curves, sequences and snapshots."""
    kept = []
    start: int | None = 0  # where the stretch to keep began, or None inside a section to drop
    for heading in _HEADING.finditer(text):
        is_device = heading[1].lower() == "devices"
        if is_device and start is None:
            start = heading.start()
        elif not is_device and start is not None:
            kept.append(text[start : heading.start()])
            start = None
    if start is not None:
        kept.append(text[start:])
    return "\n".join(kept) + "\n"


def _from_broken_text(text: str) -> Salvaged:
    devices: dict[object, Device] = {}
    unplaced: dict[str, Chip | None] = {}
    for entry in _entries(text)[: 4 * MOST_DEVICES]:
        chip = _chip(entry.values.get("chip", [""])[0])
        placed = list(_places(entry, chip)) if chip else []
        if not placed:
            unplaced[entry.name] = chip
        for device in placed:
            taken = any(device.name == other.name for other in devices.values())
            name = f"{device.name} ({len(devices) + 1})" if taken else device.name
            devices.setdefault(device.identity, replace(device, name=name))
    safe = _without_resets_on_serial_pins(list(devices.values()))
    return Salvaged(Setup({device.name: device for device in safe}), unplaced)


def _without_resets_on_serial_pins(devices: list[Device]) -> Iterator[Device]:
    """Yield the devices, and take from each readable chip the pins that carry a serial frame.

    Such a pin must not also be pulsed as another chip's reset.
    """
    serial_pins: set[str] = set()
    for device in devices:
        serial_pins.update(device.pins_for(PinUse.SERIAL).values())
    for device in devices:
        if device.chip.readable:
            pins = {role: pin for role, pin in device.pins.items() if pin not in serial_pins}
            yield replace(device, pins=pins)
        else:
            yield device


def _entries(text: str) -> list[_Entry]:
    """Collect the chip, address and pins that the text gives for each device.

    A second `chip`, or a heading given twice, starts another device: one that was copied and not renamed.
    """
    entries: list[_Entry] = []
    latest: dict[str, _Entry] = {}
    for name, key, value in _device_assignments(text):
        entry = latest.get(name)
        is_heading = key == _NO_KEY
        if entry is None or ("chip" in entry.values and (is_heading or key == "chip")):
            # Without a heading of its own, the second chip shares the address and pins given so far.
            inherited = {} if entry is None or is_heading else dict(entry.values)
            inherited.pop("chip", None)
            entry = _Entry(name, inherited)
            latest[name] = entry
            entries.append(entry)
        if value:
            values = [*entry.values.get(key, []), value]
            entry.values[key] = values[-_MOST_VALUES_OF_A_KEY:]
    return entries


def _device_assignments(text: str) -> Iterator[tuple[str, str, str | None]]:
    """Yield the device's name, the key and the value of each heading or assignment that places a device."""
    for path, value in _assignments(text):
        if not path or path[0].lower().startswith("snap"):
            continue
        if value is None:
            key = _NO_KEY
            table = path
        else:
            key = path[-1].lower()
            table = path[:-1]
        is_device_heading = key == _NO_KEY and len(path) == 2
        if table and (is_device_heading or key in _KEYS):
            # The table is devices.NAME or devices.NAME.pins, or either of those without `devices`.
            name = table[1] if len(table) > 1 and table[1].lower() != "pins" else table[0]
            yield name, key, value


def _assignments(text: str) -> Iterator[tuple[list[str], str | None]]:
    """Yield each key's whole path and its value, a line at a time. A heading's value is None."""
    without_long_strings = re.sub(r'(?s)""".{0,100000}?"""', '""', text)
    table: list[str] = []
    for line in without_long_strings.split("\n"):
        if not re.search(r"[=:\[]", line):
            continue
        open_braces: list[list[str]] = []  # the key of each inline table that is open
        for token in _TOKEN.finditer(line[:_LONGEST_LINE]):
            if token["header"]:
                table = _split_path(token["header"])
                yield table, None
            elif token["end"]:
                open_braces = open_braces[:-1]
            elif token["value"] == "{":
                open_braces.append(_split_path(token["key"]))
            elif token["key"]:
                path = [*table, *chain.from_iterable(open_braces), *_split_path(token["key"])]
                yield path, token["value"].strip('" ')


def _split_path(dotted: str) -> list[str]:
    return [part.strip('"') for part in re.findall(_PART, dotted)]


def _chip(name: str) -> Chip | None:
    """Return the chip of this name, also as it is printed on the package or the order: MAX14521EETG+."""
    word = re.sub(r"[\s_-]", "", name).upper()
    return next((chip for chip in CHIPS.values() if word.startswith(chip.name.rstrip("E"))), None)


def _places(entry: _Entry, chip: Chip) -> Iterator[Device]:
    """Yield a device for each place where the entry's chip may be: an address, or its serial pins."""
    pins = _unambiguous_pins(entry, chip)
    device = Device(entry.name, chip, None, chip.table.power_on, pins)
    if not chip.readable and len(set(pins.values())) == len(chip.pins):
        yield device
    meant: set[int] = set()
    for text in entry.values.get("address", ()):
        meant.update(_possible_addresses(text))
    for address in chip.addresses:
        if address in meant or len(chip.addresses) == 1:
            yield replace(device, address=address)


def _unambiguous_pins(entry: _Entry, chip: Chip) -> dict[str, str]:
    """Return the reset and serial pins for which the entry names exactly one adapter pin."""
    pins = {}
    for role in chip.pins:
        given = set()
        for text in entry.values.get(role.name, ()):
            with suppress(BadValueError):
                given.add(parse_pin(text))
        if len(given) == 1 and role.use in (PinUse.RESET, PinUse.SERIAL):
            pins[role.name] = given.pop()
    return pins


def _possible_addresses(text: str) -> Iterator[int]:
    """Yield the addresses that the text may mean: as written, as hex without its 0x, or with 8 bits."""
    digits = text[:12].lower().removesuffix("h")
    with suppress(ValueError):
        as_written = int(digits, 0)
        yield as_written
        yield as_written >> 1
    with suppress(ValueError):
        as_hex = int(digits, 16)
        yield as_hex
        if as_hex > 0x7F:
            yield as_hex >> 1
