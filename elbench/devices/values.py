"""Turns settings as people write them into codes. Files, entries and the API all come through here."""

import json
from collections.abc import Mapping

from ..errors import InputError
from ..registers.scales import Magnitude, Scale
from ..registers.units import BadValueError, did_you_mean
from .driver.chip import Chip, Device


def quoted(raw: object) -> str:
    """Return a value much as it stands in a file, cut short where it is long."""
    text = json.dumps(raw, ensure_ascii=False, default=str)
    return text if len(text) <= 60 else f"{text[:57]}..."


def setting_named(chip: Chip, name: str) -> str:
    """Return the chip's own name for a setting as the user wrote it. Raises BadValueError."""
    return chip.table.setting_named(name, chip.name)


def limit_named(chip: Chip, name: str) -> str:
    """Return the name of the setting or extra limit that the user means. Raises BadValueError."""
    extra = [spec.name for spec in chip.extra_limits]
    if name.strip().lower() in extra:
        return name.strip().lower()
    try:
        return setting_named(chip, name)
    except BadValueError:
        hint = did_you_mean(name, [*chip.table.settings, *extra])
        raise BadValueError(f"is not a setting of {chip.name}{hint}") from None


def parse_setting(device: Device, setting: str, raw: object) -> int:
    """Return the code for one value, given in units or as `{ code = N }`. Raises BadValueError."""
    scale = device.scale(setting)
    if not isinstance(raw, Mapping):
        limit = device.limits.get(setting)
        return scale.parse(raw, limit) if isinstance(scale, Magnitude) else scale.parse(raw)
    code = {str(key).lower(): value for key, value in raw.items()}.get("code")
    highest = device.chip.table.highest_code(setting)
    if len(raw) != 1 or type(code) is not int or not 0 <= code <= highest:
        raise BadValueError(f"is not a raw code; write {{ code = N }}, with N from 0 to 0x{highest:02X}")
    return code


def in_parsing_order(chip: Chip, settings: Mapping[str, object]) -> list[str]:
    """Return the settings' names, with those last whose scale depends on other settings.

    A duty, for one, depends on its frequency.
    """
    return sorted(settings, key=lambda name: not isinstance(chip.table.settings[name].scale, Scale))


def parse_changes(device: Device, values: Mapping[str, object]) -> dict[str, int]:
    """Return the codes for `values`. Raises InputError with every value that is refused."""
    named: dict[str, object] = {}
    codes: dict[str, int] = {}
    problems = []
    for name, raw in values.items():
        try:
            named[setting_named(device.chip, name)] = raw
        except BadValueError as error:
            problems.append(f"{device.name}.{name} {error}")
    for name in in_parsing_order(device.chip, named):
        try:
            codes[name] = parse_setting(device.changed(codes), name, named[name])
        except BadValueError as error:
            problems.append(f"{device.name}.{name} = {quoted(named[name])} {error}")
    if problems:
        raise InputError(*problems)
    return codes
