"""For `off`: which chips a bench file names, and where they are, however broken or long the file is."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..chips import CHIPS
from ..devices.driver.chip import Chip, Device, PinUse
from ..devices.setup import Setup
from ..errors import InputError
from ..files.text import read_text_and_note, unix_lines
from ..registers.units import BadValueError
from .device_entry import parse_pin
from .reader import MOST_BYTES, MOST_DEVICES, loads_unjudged

_QUOTES = str.maketrans(dict.fromkeys("'\u201c\u201d\u201e\u2018\u2019", '"') | {"\u00a0": " "})
_LONGEST_LINE = 4096
_KEYS = {"chip", "address", *(role.name for chip in CHIPS.values() for role in chip.pins)}
_PART = r'(?:"[^"]*"|[\w-]+)'
_PATH = rf"{_PART}(?: *\. *{_PART})*"
_TOKEN = re.compile(
    rf"(?P<header>^\s*\[+\s*{_PATH})"
    rf'|(?P<key>{_PATH})\s*[=:]\s*(?P<value>\{{|"[^",}}]*"?|[\w-]*)|(?P<end>\}})|#.*'
)
_HEADING = re.compile(r"""\n[ \t]*\[[ \t\["']*(devices|curves|sequences|snapshots)\b""", re.IGNORECASE)


@dataclass(frozen=True)
class Salvaged:
    setup: Setup = field(default_factory=Setup)
    #: Devices that cannot be placed, each with its chip where that is known.
    unplaced: dict[str, Chip | None] = field(default_factory=dict)
    #: What is wrong with the file.
    error: InputError | None = None


@dataclass
class _Entry:
    name: str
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
        found = _from_broken_text(unix_lines(text).translate(_QUOTES))
        return replace(found, error=InputError(*error.problems, *filter(None, [guess])))


def _without_long_sections(text: str) -> str:
    kept = []
    start: int | None = 0
    for heading in _HEADING.finditer(text):
        is_device = heading[1].lower() == "devices"
        if is_device and start is None:
            start = heading.start()
        elif not is_device and start is not None:
            kept.append(text[start : heading.start()])
            start = None
    return "\n".join(kept if start is None else [*kept, text[start:]]) + "\n"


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
    # A pin that carries a frame must not also be pulsed as another chip's reset.
    serial = {pin for device in devices.values() for pin in device.pins_for(PinUse.SERIAL).values()}
    safe = (
        replace(
            d, pins={role: pin for role, pin in d.pins.items() if pin not in serial or not d.chip.readable}
        )
        for d in devices.values()
    )
    return Salvaged(Setup({device.name: device for device in safe}), unplaced)


def _entries(text: str) -> list[_Entry]:
    """A second `chip`, or a heading given twice, starts another device: one that was copied and not
    renamed.
    """
    entries: list[_Entry] = []
    latest: dict[str, _Entry] = {}
    for path, value in _assignments(text):
        if not path or path[0].lower().startswith("snap"):
            continue
        key = "" if value is None else path[-1].lower()
        owner = path if value is None else path[:-1]
        if not owner or (key and key not in _KEYS) or (not key and len(path) != 2):
            continue
        name = owner[1] if len(owner) > 1 and owner[1].lower() != "pins" else owner[0]
        entry = latest.get(name)
        if entry is None or (key in ("", "chip") and "chip" in entry.values):
            entry = latest[name] = _Entry(name, dict(entry.values) if entry and key else {})
            entry.values.pop("chip", None)
            entries.append(entry)
        if value:
            entry.values[key] = [*entry.values.get(key, []), value][-4:]
    return entries


def _assignments(text: str) -> Iterator[tuple[list[str], str | None]]:
    """Each key's whole path and its value, a line at a time. A heading has no value."""
    table: list[str] = []
    for line in re.sub(r'(?s)""".{0,100000}?"""', '""', text).split("\n"):
        inline: list[list[str]] = []
        for token in _TOKEN.finditer(line[:_LONGEST_LINE]) if re.search(r"[=:\[]", line) else ():
            path = [part.strip('"') for part in re.findall(_PART, token["header"] or token["key"] or "")]
            if token["header"]:
                table = path
                yield table, None
            elif token["end"]:
                inline = inline[:-1]
            elif token["value"] == "{":
                inline.append(path)
            elif token["key"]:
                outer = [part for each in inline for part in each]
                yield [*table, *outer, *path], token["value"].strip('" ')


def _chip(name: str) -> Chip | None:
    """Also as it is printed on the package or the order: MAX14521EETG+."""
    word = re.sub(r"[\s_-]", "", name).upper()
    return next((chip for chip in CHIPS.values() if word.startswith(chip.name.rstrip("E"))), None)


def _places(entry: _Entry, chip: Chip) -> Iterator[Device]:
    pins = {}
    for role in chip.pins:
        given = set()
        for text in entry.values.get(role.name, ()):
            with suppress(BadValueError):
                given.add(parse_pin(text))
        if len(given) == 1 and role.use in (PinUse.RESET, PinUse.SERIAL):
            pins[role.name] = given.pop()
    device = Device(entry.name, chip, None, chip.table.power_on, pins)
    if not chip.readable and len(set(pins.values())) == len(chip.pins):
        yield device
    meant = {number for text in entry.values.get("address", ()) for number in _readings(text)}
    for address in chip.addresses:
        if address in meant or len(chip.addresses) == 1:
            yield replace(device, address=address)


def _readings(text: str) -> Iterator[int]:
    """As written, or as hex without its 0x, or with 8 bits."""
    for base in (0, 16):
        with suppress(ValueError):
            number = int(text[:12].lower().removesuffix("h"), base)
            yield from (number, number >> 1) if base == 0 or number > 0x7F else (number,)
