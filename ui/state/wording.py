"""The window's words for what a file names by a key, and its reading of what is typed."""

import re

from elbench.chips import CHIPS
from elbench.devices.driver.chip import Device
from elbench.registers.scales import Magnitude

#: The parts of settings' names that are ordinary words. Any other part is an abbreviation, in capitals.
_WORDS = {
    "peak",
    "ramp",
    "up",
    "down",
    "current",
    "enable",
    "blink",
    "on",
    "off",
    "supply",
    "mode",
    "intensity",
    "master",
    "flip",
    "pin",
    "global",
    "interrupt",
    "slope",
    "shape",
    "spread",
    "damping",
    "duty",
    "min",
}
_SETTINGS = {name for chip in CHIPS.values() for name in chip.table.settings}
_BOARD_LABELS = {spec.name: spec.label for chip in CHIPS.values() for spec in chip.board}
#: A key after a device's name, such as ".iset" or ".pins.sdi". The groups are its section and its name.
_KEY = re.compile(r"(?<=\S)\.(?:(pins|board|limits)\.)?([a-z][a-z0-9_]*)\b(?=[: ,]|$)")
#: A word with an underscore, such as "el1_peak", that is no part of a key or of a path.
_BARE_SETTING = re.compile(r"(?<![\w./\\-])[a-z]+\d*_[a-z0-9_]+\b(?![./\\]\w)")


def label(setting: str) -> str:
    """Return a setting's label: el1_peak is "EL1 peak", and dim_ext is DIM_EXT as in the datasheet."""
    words = re.sub(r"phase(\d)", r"phase_\1", setting).split("_")
    begins_with_a_channel = re.search(r"\d$", words[0])
    if len(words) == 1 or begins_with_a_channel or _WORDS.issuperset(words):
        text = " ".join(word if word in _WORDS or word == "phase" else word.upper() for word in words)
    else:
        text = setting.upper()
    return text[0].upper() + text[1:]


def key_label(key: str) -> str:
    """Return the label of a device's setting, or of a key such as pins.sdi, board.r6 or limits.iset."""
    match key.split("."):
        case ["pins", role]:
            return f"{role.upper()} pin"
        case ["board", name]:
            return _BOARD_LABELS.get(name, name)
        case ["limits", name]:
            return f"limit on {label(name)}"
    return label(key) if key in _SETTINGS else key


def plain(message: str) -> str:
    """Return the message with labels in place of the file's keys.

    A line about a place in a file keeps its keys, since those are what has to be found there.
    """
    return "\n".join(_plain_line(line) for line in message.splitlines())


def _plain_line(line: str) -> str:
    names_a_file_and_line = re.search(r"\.\w+:\d+: ", line)
    if names_a_file_and_line:
        return line
    line = _KEY.sub(_label_for_key, line)
    return _BARE_SETTING.sub(_label_for_bare_setting, line)


def _label_for_key(match: re.Match[str]) -> str:
    section, name = match.groups()
    if section or name in _SETTINGS:
        key = match[0].removeprefix(".")
        return f", {key_label(key)}"
    return match[0]


def _label_for_bare_setting(match: re.Match[str]) -> str:
    word = match[0]
    return label(word) if word in _SETTINGS else word


def as_meant(device: Device, setting: str, typed: str) -> object:
    """Return what was typed for a setting as the value that a file would hold.

    0x1F is a register code, and a bare number is in the unit that the setting's entry shows.
    """
    typed = typed.strip()
    scale = device.scale(setting)
    if re.fullmatch(r"0[xX][0-9a-fA-F]{1,8}", typed):
        return {"code": int(typed, 16)}
    if isinstance(scale, Magnitude) and scale.bare_unit and re.fullmatch(r"[\d.,]+", typed):
        return f"{typed} {scale.bare_unit}"
    return typed


def clock_text(seconds: float, decimals: int = 0) -> str:
    """Return the bench's time as m:ss or h:mm:ss, as the plot, the faults and the bus log all show it."""
    sign = "−" if seconds < 0 else ""
    minutes, rest_s = divmod(round(abs(seconds), decimals), 60)
    width = len("00.") + decimals if decimals else len("00")
    seconds_text = f"{rest_s:0{width}.{decimals}f}"
    if minutes >= 60:
        hours, minutes = divmod(minutes, 60)
        return f"{sign}{hours:.0f}:{minutes:02.0f}:{seconds_text}"
    return f"{sign}{minutes:.0f}:{seconds_text}"
