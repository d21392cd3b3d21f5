"""Reads and writes the sequences of a bench file."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import tomlkit
from tomlkit.items import Table

from ..devices.sequence import FOREVER, LampSequence, Step, Values
from ..devices.setup import Setup
from ..devices.values import parse_setting, quoted, setting_named
from ..errors import InputError
from ..files.toml_source import KeyPath, TomlSource
from ..light.laws import law_named
from ..registers.units import BadValueError, format_quantity, parse_quantity
from .device_entry import Findings, one_of

MOST_STEPS = 10_000
_KINDS = ("set", "fade", "wait", "snapshot")
_FADE_OPTIONS = ("over", "law", "curve")
_DEFAULT_LAW = "cie"
_LONGEST_SECONDS = 30 * 86_400
_LONG_UNITS = {"min": 60, "h": 3600}


def read_sequences(raw: object, setup: Setup, findings: Findings) -> dict[str, LampSequence]:
    """Read the `sequences` table, and note its errors in `findings`."""
    sequences = {}
    for name, table in findings.table(("sequences",), raw, str).items():
        path = ("sequences", name)
        entry = findings.table(path, table, one_of(("repeat", "steps"), "a key of a sequence"))
        repeat: int | None = 1
        with findings.about((*path, "repeat"), entry.get("repeat")):
            repeat = parse_repeat(entry.get("repeat", 1))
        listed = entry.get("steps")
        if not isinstance(listed, list) or len(listed) > MOST_STEPS:
            findings.error(
                (*path, "steps"), f"has to be a list of up to {MOST_STEPS} steps, in square brackets"
            )
            continue
        steps = [
            _read_step((*path, "steps", str(number)), step, setup, findings)
            for number, step in enumerate(listed, start=1)
        ]
        sequences[name] = LampSequence(tuple(steps), repeat)
    return sequences


def parse_repeat(raw: object) -> int | None:
    """Return how often a sequence is played, or None for ever. Raises BadValueError."""
    word = str(raw).strip().lower()
    if word == FOREVER:
        return None
    is_whole_number = word.isascii() and word.isdecimal() and len(word) < 10
    if not is_whole_number or int(word) == 0:
        raise BadValueError(f'is neither a whole number from 1 nor "{FOREVER}"')
    return int(word)


def parse_duration(raw: object) -> float:
    """Return a duration in seconds. It may be given in min or h too. Raises BadValueError."""
    quantity = raw
    factor = 1
    for unit, unit_seconds in _LONG_UNITS.items():
        if isinstance(raw, str) and raw.strip().lower().endswith(unit):
            # parse_quantity knows only seconds, so the number is read as those and scaled.
            quantity = f"{raw.strip()[: -len(unit)]} s"
            factor = unit_seconds
    number, _ = parse_quantity(quantity, "s")
    seconds = factor * number
    if not 0 <= seconds <= _LONGEST_SECONDS:
        raise BadValueError("is not between 0 s and 30 days")
    return float(f"{seconds:.9g}")  # the figures that `step_text` keeps


def _read_step(path: KeyPath, raw: object, setup: Setup, findings: Findings) -> Step:
    entry = findings.table(path, raw, one_of((*_KINDS, *_FADE_OPTIONS), "a key of a step"))
    step = Step()
    if not _is_one_step(entry):
        findings.error(
            path, 'has to be one of set, wait and snapshot, or a fade with its time, such as over = "2 s"'
        )
        return step
    if "law" in entry and "curve" in entry:
        findings.error(path, "follows either a law or a curve")
    for key, value in entry.items():
        with findings.about((*path, key), value):
            if key in ("set", "fade"):
                step = replace(step, values=_read_values((*path, key), value, setup, findings))
            elif key in ("wait", "over"):
                step = replace(step, seconds=parse_duration(value))
            elif key == "snapshot":
                snapshot_named = one_of(setup.snapshots, "a snapshot here")
                step = replace(step, snapshot=snapshot_named(str(value)))
            elif key == "law":
                step = _with_law(step, str(value), setup)
            else:
                step = _with_curve(step, str(value), setup)
    if "fade" in entry and not step.fades:
        return replace(step, law=_DEFAULT_LAW)
    return step


def _is_one_step(entry: Mapping[str, object]) -> bool:
    """Say whether the keys are those of a fade with its time, or a single one of the other kinds."""
    kinds = [kind for kind in _KINDS if kind in entry]
    if kinds == ["fade"]:
        return "over" in entry
    return len(kinds) == 1 and len(entry) == 1


def _with_law(step: Step, name: str, setup: Setup) -> Step:
    """Return the step following the law of this name. A table's name is taken as a law too."""
    try:
        return replace(step, law=law_named(name).name)
    except InputError:
        if name not in setup.curves:
            raise BadValueError("is neither cie, dali, linear, gamma:G nor a table here") from None
    return _with_curve(step, name, setup)


def _with_curve(step: Step, name: str, setup: Setup) -> Step:
    curve_named = one_of(setup.curves, "a table here")
    return replace(step, curve=curve_named(name))


def _read_values(path: KeyPath, raw: object, setup: Setup, findings: Findings) -> Values:
    """Read the settings of a set or a fade, by device.

    Limits are left to the time of playing: one that is set later bars the sequence, not the whole file.
    """
    by_device = _nested_by_device(findings.table(path, raw, str), setup)
    values = {}
    for name, table in findings.table(path, by_device, one_of(setup.devices, "a device here")).items():
        device = replace(setup.devices[name], limits={})
        values[name] = findings.table((*path, name), table, partial(setting_named, device.chip))
        for setting, value in values[name].items():
            with findings.about((*path, name, setting), value):
                parse_setting(device, setting, value)
    if not any(values.values()) and not findings.errors:
        findings.error(path, f"= {quoted(raw)} names no setting")
    return values


def _nested_by_device(entries: Mapping[str, object], setup: Setup) -> dict[str, object]:
    """Return the entries with each quoted key, such as "backlight.ton1", moved into its device's table."""
    nested: dict[str, object] = {}
    for key, value in entries.items():
        name, _, setting = key.rpartition(".")
        if name and key not in setup.devices:
            table: object = {setting: value}
        else:
            name = key
            table = value
        earlier = nested.get(name)
        if isinstance(earlier, Mapping) and isinstance(table, Mapping):
            table = {**earlier, **table}
        nested[name] = table
    return nested


def _literal(value: object) -> str:
    """Return a value as TOML, on one line."""
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_key(key)} = {_literal(each)}" for key, each in value.items()) + " }"
    return tomlkit.item(value).as_string()


def _key(name: str) -> str:
    return tomlkit.key(name).as_string()


def step_text(step: Step) -> str:
    """Return the step as TOML, as it stands between its braces."""
    if step.snapshot is not None:
        return f"snapshot = {_literal(step.snapshot)}"
    prefix = "m" if 0 < step.seconds < 1 else ""
    duration = _literal(format_quantity(step.seconds, "s", digits=9, prefix=prefix))
    if not step.values:
        return f"wait = {duration}"
    assignments = []
    for name, settings in step.values.items():
        assignments += [f"{_key(name)}.{setting} = {_literal(raw)}" for setting, raw in settings.items()]
    values = ", ".join(assignments)
    if not step.fades:
        return f"set = {{ {values} }}"
    follows = f"curve = {_literal(step.curve)}" if step.curve else f"law = {_literal(step.law)}"
    return f"fade = {{ {values} }}, over = {duration}, {follows}"


def parse_step(text: str, setup: Setup) -> Step:
    """Read a step from the text that `step_text` gives. Raises InputError."""
    findings = Findings()
    source = TomlSource(f"step = {{ {text} }}", "the step")
    step = _read_step(("step",), source.data["step"], setup, findings)
    if findings.errors:
        raise InputError(*(message for _, message in findings.errors))
    return step


def sequence_table(sequence: LampSequence) -> Table:
    """Return the sequence as a table of the bench file, with a step on each line."""
    table = tomlkit.table()
    if sequence.repeat != 1:
        table["repeat"] = sequence.repeat or FOREVER
    lines = "".join(f"  {{ {step_text(step)} }},\n" for step in sequence.steps)
    table["steps"] = tomlkit.array(f"[\n{lines}]")
    return table
