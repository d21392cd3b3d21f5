"""Reads a bench file, and reports every error in it at once."""

import tomllib
from collections.abc import Iterator
from dataclasses import replace
from importlib import resources
from os import PathLike
from pathlib import Path

from ..devices.checks import (
    currents_above_trip,
    curve_warnings,
    is_forbidden,
    setup_problems,
    trips_that_cannot_fire,
)
from ..devices.setup import Setup, Trips
from ..devices.values import quoted
from ..errors import InputError
from ..files.text import read_text_and_note
from ..files.toml_source import KeyPath, TomlSource
from ..registers.scales import FLAG
from ..registers.units import BadValueError, parse_quantity
from .curve_entries import read_curves
from .device_entry import MOST_ERRORS, ErrorLimitError, Findings, one_of, read_device
from .sequence_entries import read_sequences
from .snapshot_entries import read_snapshots

FORMAT = 1
MOST_BYTES = 4 << 20
MOST_DEVICES = 64
_KEYS = ("format", "name", "notes", "trips", "devices", "snapshots", "curves", "sequences")


class NewerFormatError(InputError):
    """The file comes from a later elbench."""


def load(path: str | PathLike[str], *, forbidden_ok: bool = False) -> Setup:
    """Read a bench file. Raises InputError, with file, line, setting and cause of each error.

    With `forbidden_ok`, a setting that the datasheet forbids is a warning. No chip is ever given it.
    """
    text, guess = read_text_and_note(Path(path), MOST_BYTES)
    try:
        return replace(loads(text, str(path), forbidden_ok=forbidden_ok), guessed=guess)
    except InputError as error:
        notes = [guess] if guess else []
        raise type(error)(*error.problems, *notes) from None


def example_names() -> list[str]:
    files = resources.files("elbench.resources").joinpath("examples").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files)


def example_titles() -> list[tuple[str, str, str]]:
    """Return each example's name, title and notes, without the time that loading it as a bench takes."""
    tables = {name: tomllib.loads(_example_text(name)) for name in example_names()}
    return [(name, table["name"], table.get("notes", "")) for name, table in tables.items()]


def example(name: str = "demo") -> Setup:
    """Load one of the benches that come with elbench."""
    return loads(_example_text(name), f"{name}.toml")


def _example_text(name: str) -> str:
    return resources.files("elbench.resources").joinpath("examples", f"{name}.toml").read_text("utf-8")


def loads(text: str, name: str = "bench.toml", *, forbidden_ok: bool = False) -> Setup:
    """Read a bench file's text, as `load` reads the file. `name` stands for the file in messages."""
    setup = loads_unjudged(text, name, forbidden_ok=forbidden_ok)
    return replace(setup, warnings=(*setup.warnings, *_sequence_warnings(setup)))


def loads_unjudged(text: str, name: str, *, forbidden_ok: bool = False) -> Setup:
    """Read a bench file's text as `loads` does, but without playing each sequence through.

    It finds every error, and lacks only the sequences' warnings.
    """
    source = TomlSource(text, name)
    check_format(source)
    try:
        setup, findings = read_tables(source)
    except ErrorLimitError as error:
        stopped = f"{name}: and more errors; only the first {MOST_ERRORS} were looked for"
        raise InputError(*_located(source, error.errors), stopped) from None
    refused = {path for path, _ in findings.errors}
    warnings = [*trips_that_cannot_fire(setup), *curve_warnings(setup)]
    warnings += [f"{why}. It cannot be applied" for why in currents_above_trip(setup)]
    for device, problem in setup_problems(setup):
        parts = ("devices", device.name, problem.section, problem.setting)
        path = tuple(part for part in parts if part)
        if problem.warning:
            warnings.append(problem.describe(device.name))
        elif forbidden_ok and is_forbidden(device, problem):
            warnings.append(f"{problem.describe(device.name)}. It cannot be applied")
        elif path not in refused:  # its power-on value only stands in for the one that was refused
            findings.errors.append((path, problem.describe(device.name)))
    if findings.errors:
        raise InputError(*_located(source, findings.errors))
    rounded = tuple(message for _, message in findings.rounded)
    return replace(setup, warnings=tuple(warnings), rounded=rounded, source=text)


def _sequence_warnings(setup: Setup) -> Iterator[str]:
    for name in setup.sequences:
        from ..light.timeline import Timeline  # it needs numpy, which most commands start without

        try:
            timeline = Timeline(setup, name)
        except InputError as error:
            yield f"{error.problems[0]}. It cannot be played"
            continue
        if timeline.above_trip:
            yield f"{timeline.above_trip}. It cannot be played"
        for warning in timeline.warnings:
            if warning not in setup.warnings:
                yield f"sequences.{name}: {warning}"


def check_format(source: TomlSource) -> None:
    """Raise InputError unless the file states the format that this elbench reads."""
    top = {key.lower(): value for key, value in source.data.items()}
    version = top.get("format")
    where = f"{source.name}:{source.line(('format',))}"
    if version is None:
        raise InputError(f"{where}: format is missing; a bench file starts with format = {FORMAT}")
    if type(version) is int and version > FORMAT:
        raise NewerFormatError(
            f"{where}: format {version} is newer than this elbench reads ({FORMAT}). Update elbench"
        )
    if isinstance(version, bool) or version not in (FORMAT, str(FORMAT)):
        raise InputError(f"{where}: format = {quoted(version)} is not known; write format = {FORMAT}")


def read_tables(source: TomlSource) -> tuple[Setup, Findings]:
    """Read what the file says, without checking the rules between settings and between devices."""
    findings = Findings()
    top = findings.table((), source.data, one_of(_KEYS, "a key of a bench file"))
    entries = findings.table(("devices",), top.get("devices", {}), str)
    if len(entries) > MOST_DEVICES:
        raise InputError(f"{source.name}: it has {len(entries)} devices, and {MOST_DEVICES} is the most")
    devices = [read_device(name, entry, findings) for name, entry in entries.items()]
    for key in ("name", "notes"):
        if not isinstance(top.get(key, ""), str):
            findings.error((key,), f"= {quoted(top[key])} has to be text, in quotes")
    trips = read_trips(top.get("trips", {}), findings)
    named = {device.name: device for device in devices if device}
    setup = Setup(named, str(top.get("name", "")), str(top.get("notes", "")), trips)
    if not all(devices):
        # A device that could not be read would only make the entries that name it look wrong too.
        return setup, findings
    snapshots = read_snapshots(top.get("snapshots", {}), named, findings)
    curves = read_curves(top.get("curves", {}), named, findings)
    setup = replace(setup, snapshots=snapshots, curves=curves)
    sequences = read_sequences(top.get("sequences", {}), setup, findings)
    return replace(setup, sequences=sequences), findings


def read_trips(raw: object, findings: Findings) -> Trips:
    """Read the `trips` table, and note its errors in `findings`."""
    entries = findings.table(("trips",), raw, one_of(("current", "boost", "on_fault"), "a trip"))
    levels = {}
    on_fault = False
    for key, value in entries.items():
        with findings.about(("trips", key), value):
            if key == "on_fault":
                on_fault = bool(FLAG.parse(value))
            else:
                levels[key] = _parse_trip_level(value, "A" if key == "current" else "V")
    return Trips(levels.get("current"), levels.get("boost"), on_fault)


def _parse_trip_level(raw: object, unit: str) -> float:
    level, _ = parse_quantity(raw, unit)
    if level <= 0:
        raise BadValueError("has to be above zero")
    return float(f"{level:.9g}")  # the figures that the writer keeps


def _located(source: TomlSource, errors: list[tuple[KeyPath, str]]) -> list[str]:
    """Return the first `MOST_ERRORS` messages in the file's order, each with its file and line."""
    in_order = sorted(errors, key=lambda error: source.line(error[0]))
    messages = [f"{source.name}:{source.line(path)}: {message}" for path, message in in_order[:MOST_ERRORS]]
    if len(errors) > MOST_ERRORS:
        messages.append(f"{source.name}: and {len(errors) - MOST_ERRORS} more errors")
    return messages
