"""Writes a bench file. Whatever did not change stays as the user typed it, comments included."""

import os
import uuid
from collections.abc import Callable, Iterable, Mapping, MutableMapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, Integer, Item, Trivia

from ..devices.checks import check_setup
from ..devices.driver.chip import Device
from ..devices.setup import Setup, Snapshot
from ..devices.values import limit_named, parse_setting, setting_named
from ..errors import InputError
from ..files.outputs import write_atomically
from ..files.text import read_text
from ..files.toml_headings import Headings
from ..files.toml_source import KeyPath, TomlSource
from ..registers.units import BadValueError, format_quantity
from .curve_entries import curve_table
from .reader import FORMAT, MOST_BYTES, NewerFormatError, check_format, read_tables
from .sequence_entries import sequence_table
from .snapshot_entries import unlimited

T = TypeVar("T")
TomlTable = MutableMapping[str, Any]
_BLANK = f"format = {FORMAT}\n"


def save(setup: Setup, path: str | PathLike[str]) -> None:
    """Write the file whole, or not at all. Raises InputError."""
    write_atomically(Path(path), text_to_save(setup, Path(path)))


def text_to_save(setup: Setup, path: Path, *, forbidden_ok: bool = False) -> str:
    """Check the setup and the file that it would replace, and return the text. Raises InputError."""
    check_setup(setup, forbidden_ok=forbidden_ok)
    refuse_to_replace_newer(path)
    return dumps(setup)


def refuse_to_replace_newer(path: Path) -> None:
    """Raise InputError if the file at `path` comes from a later elbench."""
    try:
        if os.path.isfile(path):
            check_format(TomlSource(read_text(path, MOST_BYTES), str(path)))
    except NewerFormatError as error:
        raise InputError(f"{error}, or save under another name: this file is left as it is") from error
    except InputError:
        return


def dumps(setup: Setup) -> str:
    """Return the setup as a bench file's text, laid out as the text that it was read from."""
    source = TomlSource(setup.source or _BLANK, "the bench")
    renamed_source, renamed_setup = _with_new_names(source, setup)
    text = _edited(renamed_source, renamed_setup)
    if text is None:  # tomlkit cannot add to every layout, such as dotted keys all the way down
        comments = "".join(f"{comment}\n" for comment in source.comments)
        text = _edited(TomlSource(comments + _BLANK, source.name), setup)
    if text is None:
        raise InputError("the bench cannot be written so that it reads back the same; nothing was saved")
    return text.replace("\n", "\r\n") if "\r\n" in setup.source else text


def _with_new_names(source: TomlSource, setup: Setup) -> tuple[TomlSource, Setup]:
    """Rename devices in the text, snapshots included, so that each keeps its place and its comments.

    Return that text and a setup that knows of it, or both unchanged if it would not read back right.
    """
    new_names = {
        device.saved_as: device.name
        for device in setup.devices.values()
        if device.saved_as not in ("", device.name)
    }
    if not new_names:
        return source, setup
    # A device that was removed makes way for the one that takes its name.
    removed = {name: f"removed {uuid.uuid4().hex}" for name in new_names.values()}
    new_names = removed | new_names
    by_lower_case = {old.lower(): new for old, new in new_names.items()}

    def new_name(path: KeyPath) -> str | None:
        match [part.strip().lower() for part in path[:-1]]:
            case ["devices"]:
                return new_names.get(path[-1])
            case ["snapshots", _, "devices"]:
                return new_names.get(path[-1], by_lower_case.get(path[-1].strip().lower()))
        return None

    with suppress(InputError, ValueError):
        renamed = source.renamed(new_name)
        before, _ = read_tables(source)
        after, findings = read_tables(renamed)
        # Tables and sequences still have the old name here, and are written anew.
        mistakes = [path for path, _ in findings.errors if path[0] not in ("curves", "sequences")]
        expected_names = [new_names.get(name, name) for name in before.devices]
        if not mistakes and list(after.devices) == expected_names:
            return renamed, _saved_under_new_names(setup)
    return source, setup


def _saved_under_new_names(setup: Setup) -> Setup:
    """Return the setup with `saved_as` brought up to date for each device that is in the text."""
    devices = {}
    for name, device in setup.devices.items():
        devices[name] = replace(device, saved_as=name) if device.saved_as else device
    return replace(setup, devices=devices)


def _edited(source: TomlSource, setup: Setup) -> str | None:
    """Return the source changed to say what the setup does, or None if that would not read back the same."""
    old, _ = read_tables(source)
    if old == setup and list(old.devices) == list(setup.devices):
        return source.text.removesuffix("\n") + "\n"
    headings = Headings(source)
    try:
        document = tomlkit.parse(headings.text)
        if setup.name != old.name:
            _put(document, "name", setup.name or None)
        if setup.notes != old.notes:
            _put(document, "notes", setup.notes or None)
        _update(document, "trips", trip_entries(setup), trip_entries(old))
        _write_devices(document, setup, old)
        _write_snapshots(document, setup, old)
        _write_whole(document, "curves", setup.curves, old.curves, curve_table)
        _write_whole(document, "sequences", setup.sequences, old.sequences, sequence_table)
        text = headings.restore(tomlkit.dumps(document))
        read_back, _ = read_tables(TomlSource(text, source.name))
        return text if read_back == setup else None
    except (TOMLKitError, InputError):
        return None


def _write_devices(document: TomlTable, setup: Setup, old: Setup) -> None:
    if not setup.devices and not old.devices:
        return
    tables = _child(document, "devices", _super_table)
    origins = _origins(setup, old)
    staying = {name for name, origin in origins.items() if origin.name == name}
    taken_out = {}
    for name in old.devices:
        if name not in staying:
            taken_out[name] = tables.pop(name)
    for name, device in setup.devices.items():
        if name in staying:
            before = origins[name]
        elif name in origins and origins[name].name in taken_out:  # renamed: its table moves with it
            before = origins[name]
            tables[name] = taken_out.pop(before.name)
        else:
            before = Device(name, device.chip, None, device.chip.table.power_on)
            tables[name] = _new_table(tables, chip=device.chip.name)
        _write_device(tables[name], device, before)


def _origins(setup: Setup, old: Setup) -> dict[str, Device]:
    """Return, by each device's present name, the device of the same chip that it was in the file."""
    origins = {}
    for device in setup.devices.values():
        origin = old.devices.get(device.saved_as)
        if origin and origin.chip is device.chip:
            origins[device.name] = origin
    return origins


def _write_device(table: TomlTable, device: Device, old: Device) -> None:
    if device.address != old.address:
        _put(table, "address", None if device.address is None else _hex(device.address))
    _update(table, "pins", device.pins, old.pins)
    _update(table, "board", device.board, old.board)
    _update(table, "limits", device.limits, old.limits, lambda key: limit_named(device.chip, key))
    _write_settings(table, "settings", device)


def _write_snapshots(document: TomlTable, setup: Setup, old: Setup) -> None:
    if not setup.snapshots:
        if old.snapshots:
            _put(document, "snapshots", None)
        return
    tables = _child(document, "snapshots", _super_table)
    for name in old.snapshots.keys() - setup.snapshots.keys():
        del tables[name]
    for name, snapshot in setup.snapshots.items():
        if snapshot == old.snapshots.get(name) and _same_meaning(setup, old, snapshot.settings):
            continue
        if name not in tables:
            tables[name] = _new_table(tables)
        _write_snapshot(tables[name], snapshot, old.snapshots.get(name, Snapshot({})), setup)


def _write_snapshot(table: TomlTable, snapshot: Snapshot, old: Snapshot, setup: Setup) -> None:
    if snapshot.notes != old.notes:
        _put(table, "notes", snapshot.notes or None)
    if not snapshot.settings:
        _put(table, "devices", None)
        _put(table, "notes", snapshot.notes)  # a table that holds nothing would not be written at all
        return
    devices = _child(table, "devices", _super_table)
    gone = [name for name in devices if name not in snapshot.settings]
    for name in gone:
        del devices[name]
    for name, codes in snapshot.settings.items():
        if name not in devices:
            devices[name] = _new_table(devices)
        _write_settings(devices, name, unlimited(setup.devices[name]).changed(codes))


def _write_whole(
    document: TomlTable, key: str, new: Mapping[str, T], old: Mapping[str, T], table_of: Callable[[T], Item]
) -> None:
    """Update the table `key`, whose entries are written anew when they have changed at all."""
    if new == old:
        return
    if not new:
        _put(document, key, None)
        return
    tables = _child(document, key, _super_table)
    for name in old.keys() - new.keys():
        del tables[name]
    for name, entry in new.items():
        if entry != old.get(name):
            tables[name] = table_of(entry)


def _same_meaning(setup: Setup, old: Setup, names: Iterable[str]) -> bool:
    """Say whether these devices' codes still stand for the same values."""
    for name in names:
        device = setup.devices[name]
        before = old.devices[name]
        if device.chip != before.chip or device.board != before.board:
            return False
    return True


def _write_settings(parent: TomlTable, key: str, device: Device) -> None:
    """Write the settings that are not at their power-on value, and update those that were listed before."""
    listed = parent.get(_spelling_of(parent, key), {})
    spelled = {setting_named(device.chip, name): name for name in listed}
    for name, code in device.codes.items():
        if name in spelled:
            if not _means(device, name, listed[spelled[name]]):
                listed[spelled[name]] = _setting_value(device, name)
        elif code != device.chip.table.power_on[name]:
            listed = _child(parent, key, lambda: _new_table(parent))
            listed[name] = _setting_value(device, name)


def _means(device: Device, setting: str, raw: object) -> bool:
    """Say whether a value in the file stands for the code that the device has now."""
    with suppress(BadValueError):
        plain = raw.unwrap() if isinstance(raw, Item) else raw
        return parse_setting(device, setting, plain) == device.codes[setting]
    return False


def _setting_value(device: Device, setting: str) -> object:
    """Return the setting in units, or as { code = … } if those would read back as another code."""
    scale = device.scale(setting)
    code = device.codes[setting]
    with suppress(BadValueError):
        if scale.parse(scale.saved(code)) == code:
            return scale.saved(code)
    raw = tomlkit.inline_table()
    raw["code"] = _hex(code)
    return raw


def trip_entries(setup: Setup) -> dict[str, object]:
    """Return the trips that are set, as the bench file's `trips` table has them."""
    trips = setup.trips
    entries: dict[str, object] = {}
    if trips.current_a:
        entries["current"] = format_quantity(trips.current_a, "A", digits=9)
    if trips.boost_v:
        entries["boost"] = format_quantity(trips.boost_v, "V", digits=9)
    if trips.on_fault:
        entries["on_fault"] = trips.on_fault
    return entries


def _update(
    parent: TomlTable,
    key: str,
    new: Mapping[str, object],
    old: Mapping[str, object],
    proper: Callable[[str], str] = str.lower,
) -> None:
    """Change the table `key` from `old` to `new`, and touch only the entries that differ.

    `proper` gives the name in those mappings for a key as the file spells it.
    """
    if new == old:
        return
    if not new:
        _put(parent, key, None)
        return
    table = _child(parent, key, tomlkit.inline_table)
    spelled = {proper(name.strip()): name for name in table}
    for name in old.keys() - new.keys():
        del table[spelled[name]]
    for name, value in new.items():
        if value != old.get(name):
            table[spelled.get(name, name)] = value


def _new_table(parent: TomlTable, **entries: object) -> TomlTable:
    """Return a table that can go into `parent`: an inline table holds only inline tables."""
    table = tomlkit.inline_table() if isinstance(parent, InlineTable) else tomlkit.table()
    table.update(entries)
    return table


def _super_table() -> TomlTable:
    """Return a table that only holds tables, and so has no header of its own."""
    return tomlkit.table(is_super_table=True)


def _spelling_of(table: TomlTable, key: str) -> str:
    """Return the key as the table spells it, in whatever letter case, or as it is if the table lacks it."""
    if key in table:
        return key
    for spelling in table:
        if spelling.strip().lower() == key:
            return spelling
    return key


def _child(parent: TomlTable, key: str, make: Callable[[], TomlTable]) -> TomlTable:
    """Return the table under `key`, after adding one from `make` if there is none."""
    if _spelling_of(parent, key) not in parent:
        parent[key] = make()
    child: TomlTable = parent[_spelling_of(parent, key)]
    return child


def _put(table: TomlTable, key: str, value: object) -> None:
    """Set the key, or remove it if `value` is None."""
    if value is None:
        table.pop(_spelling_of(table, key), None)
    else:
        table[_spelling_of(table, key)] = value


def _hex(number: int) -> Integer:
    return Integer(number, Trivia(), f"0x{number:02X}")
