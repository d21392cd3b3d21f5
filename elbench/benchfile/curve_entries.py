"""Reads and writes the dimming tables of a bench file."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import tomlkit
from tomlkit.items import Array, Table

from ..devices.curve import MOST_LEVELS, Curve, Level
from ..devices.driver.chip import Device
from ..devices.values import setting_named
from ..errors import InputError
from ..files.toml_source import KeyPath
from ..light.laws import law_named
from ..registers.scales import FLAG
from ..registers.units import BadValueError
from .device_entry import Findings, one_of

_NEEDED = ("device", "settings", "law", "codes", "target", "expected")
_KEYS = (*_NEEDED, "measurements", "unit", "simulated", "rests_on")


def read_curves(raw: object, devices: Mapping[str, Device], findings: Findings) -> dict[str, Curve]:
    """Read the `curves` table. A curve with an error is noted in `findings`, and left out."""
    curves = {}
    for name, table in findings.table(("curves",), raw, str).items():
        path = ("curves", name)
        errors_before = len(findings.errors)
        entry = findings.table(path, table, one_of(_KEYS, "a key of a table"))
        if missing := [key for key in _NEEDED if key not in entry]:
            findings.error(path, f"lacks {', '.join(missing)}. Make it with elbench curve --save")
            continue
        curve = _read_curve(path, entry, devices, findings)
        if curve and len(findings.errors) == errors_before:
            curves[name] = curve
    return curves


def _read_curve(
    path: KeyPath, entry: Mapping[str, Any], devices: Mapping[str, Device], findings: Findings
) -> Curve | None:
    """Read one curve, or note the first value that is refused and return None."""
    key = "device"  # always the key that is being read, so that an error can name it
    try:
        device_named = one_of(devices, "a device here")
        device = devices[device_named(str(entry[key]))]
        named = partial(setting_named, device.chip)
        key = "law"
        law = law_named(entry[key]).name
        key = "settings"
        settings = tuple(named(str(each)) for each in _listed(entry[key]))
        key = "target"
        targets = _numbers(entry[key], None)
        key = "expected"
        expected = _numbers(entry[key], len(targets))
        key = "measurements"
        pairs = [_numbers(pair, 2) for pair in _listed(entry.get(key, []))]
        key = "simulated"
        simulated = bool(FLAG.parse(entry.get(key, False)))
        key = "codes"
        columns = findings.table((*path, key), entry[key], named)
        if not settings:
            raise BadValueError(f"needs a list of {len(targets)} codes for a setting")
        for setting in dict.fromkeys([*settings, *columns]):
            _check_codes(device, setting, columns.get(setting), len(targets))
    except (BadValueError, InputError) as error:
        findings.error((*path, key), str(error))
        return None
    levels = []
    for number, target in enumerate(targets):
        codes = {setting: column[number] for setting, column in columns.items()}
        levels.append(Level(number, target, expected[number], codes))
    rests_on = findings.table((*path, "rests_on"), entry.get("rests_on", {}), named)
    return Curve(
        device=device.name,
        settings=settings,
        law=law,
        levels=tuple(levels),
        measurements=tuple((drive, reading) for drive, reading in pairs),
        unit=str(entry.get("unit", "")),
        simulated=simulated,
        rests_on={name: str(text) for name, text in rests_on.items()},
    )


def _listed(raw: object) -> list[Any]:
    if not isinstance(raw, list):
        raise BadValueError("has to be a list, in square brackets")
    return raw


def _numbers(raw: object, count: int | None) -> list[float]:
    """Return a list of `count` numbers, or with None of as many as a curve may have levels."""
    values = _listed(raw)
    if count is None:
        if not 2 <= len(values) <= MOST_LEVELS:
            raise BadValueError(f"has {len(values)} numbers where it needs 2 to {MOST_LEVELS}")
    elif len(values) != count:
        raise BadValueError(f"has {len(values)} numbers where it needs {count}")
    if not all(_is_number(value) for value in values):
        raise BadValueError("has to hold numbers only")
    return [float(value) for value in values]


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e37 and math.isfinite(value)


def _check_codes(device: Device, setting: str, raw: object, count: int) -> None:
    if not isinstance(raw, list) or len(raw) != count:
        raise BadValueError(f"needs a list of {count} codes for {setting}")
    highest = device.chip.table.highest_code(setting)
    for level, code in enumerate(raw):
        if type(code) is not int or not 0 <= code <= highest:
            raise BadValueError(f"has no code of {setting} at level {level}: they run from 0 to {highest}")


def curve_table(curve: Curve) -> Table:
    """Return the curve as a table of the bench file."""
    table = tomlkit.table()
    table.update({"device": curve.device, "settings": list(curve.settings), "law": curve.law})
    rests_on = tomlkit.inline_table()
    rests_on.update(curve.rests_on)
    optional = {"rests_on": rests_on, "unit": curve.unit, "simulated": curve.simulated}
    table.update({key: value for key, value in optional.items() if value})
    if curve.measurements:
        table["measurements"] = _wrapped([list(pair) for pair in curve.measurements], per_line=4)
    table["target"] = _wrapped([level.target for level in curve.levels], per_line=8)
    table["expected"] = _wrapped([level.expected for level in curve.levels], per_line=8)
    codes = tomlkit.table()
    for setting in curve.levels[0].codes:
        codes[setting] = _wrapped([level.codes[setting] for level in curve.levels], per_line=16)
    table["codes"] = codes
    return table


def _wrapped(values: Sequence[object], per_line: int) -> Array:
    """Return a TOML array with `per_line` values on each line."""
    texts = [repr(value) for value in values]
    lines = [", ".join(texts[start : start + per_line]) for start in range(0, len(texts), per_line)]
    if len(lines) == 1:
        return tomlkit.array(f"[{lines[0]}]")
    body = "".join(f"  {line},\n" for line in lines)
    return tomlkit.array(f"[\n{body}]")
