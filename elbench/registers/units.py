"""Quantities as people type them, and as elbench prints them."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

from quantiphy import Quantity

OHM = "\N{GREEK CAPITAL LETTER OMEGA}"
MICRO = "\N{MICRO SIGN}"

# The ways to type each unit, in lower case.
_SPELLINGS = {
    "V": ("v", "volt", "volts", "vpk", "vp"),
    "Vpp": ("vpp", "vp-p"),
    "A": ("a",),
    "Hz": ("hz",),
    "s": ("s", "sec"),
    OHM: (OHM.lower(), "ohm", "ohms", "r", ""),
    "%": ("%",),
    "H": ("h",),
    "F": ("f",),
    "C": ("c",),
    "°C": ("°c", "degc", "oc", "c"),
}
_MOST_CHOICES_LISTED = 16
# The size of each unit of area, in m².
_AREAS = {"mm2": 1e-6, "cm2": 1e-4, "m2": 1.0, "in2": 0.0254**2}
_PREFIXES = {"": "", "p": "p", "n": "n", "u": "u", "μ": "u", "m": "m", "k": "k"}
_NUMBER = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[+-]?\d{1,2})?)\s*(.*)", re.IGNORECASE | re.ASCII)
# As in 4k7, with the prefix in place of the decimal point.
_RESISTOR_CODE = re.compile(r"(\d+)([kKM])(\d+)")
# As in 1,500, whose comma may group thousands or be a decimal mark.
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class BadValueError(ValueError):
    """Why a value was refused, worded to follow the value: "is above 120 mA"."""


def parse_quantity(raw: object, *units: str) -> tuple[float, str]:
    """Return the number in base units, and which of `units` it was given in. Raises BadValueError."""
    if not isinstance(raw, str):
        is_number = type(raw) in (int, float)
        example = f'"{raw} {units[0]}"' if is_number else f"a number and {units[0]}, in quotes"
        raise BadValueError(f"needs a unit: write {example}, with a prefix if need be")
    number, suffix = _number_and_suffix(raw, units)
    if not suffix:
        raise BadValueError(f"needs a unit in {' or '.join(units)}")
    if units == ("m²",) and (factor := _AREAS.get(suffix.lower().replace("^", ""))):
        return number * factor, "m²"
    for unit in units:
        prefix = _prefix_of(suffix, unit)
        if prefix is not None:
            return number * _factor(prefix), unit
    raise BadValueError(f"is not in {' or '.join(units)}")


def _number_and_suffix(typed: str, units: tuple[str, ...]) -> tuple[float, str]:
    """Split a quantity into its number and what follows that, without spaces. Raises BadValueError."""
    text = unicodedata.normalize("NFKC", typed).strip().removeprefix("±")
    if OHM in units:
        text = _RESISTOR_CODE.sub(r"\1.\3\2", text)
    match = _NUMBER.fullmatch(text)
    if not match:
        raise BadValueError(f"is not a number with a unit in {' or '.join(units)}")
    number, suffix = match.groups()
    with_point = number.replace(",", ".")
    if _THOUSANDS.fullmatch(number):
        whole = number.replace(",", "")
        raise BadValueError(f"is ambiguous: write {whole} or {with_point}, without the comma")
    return float(with_point), suffix.replace(" ", "")


@cache
def _factor(prefix: str) -> float:
    return float(Quantity(f"1{prefix}"))


def _prefix_of(suffix: str, unit: str) -> str | None:
    """Return the SI prefix that `suffix` has before `unit`, which may be "", or None for another unit."""
    for spelling in _SPELLINGS.get(unit, ()):
        if not suffix.lower().endswith(spelling):
            continue
        prefix = suffix[: len(suffix) - len(spelling)]
        # Nothing here is in millihertz or megaamperes, so the letter's case need not be trusted.
        if prefix.lower() == "m" and (unit == "Hz" or (unit == OHM and prefix == "M")):
            return "M"
        if prefix.lower() in _PREFIXES:
            return _PREFIXES[prefix.lower()]
    return None


@lru_cache(maxsize=4096)  # judging a sequence words the same values again and again
def format_quantity(value: float, unit: str, digits: int = 4, prefix: str | None = None) -> str:
    """Format `value` to `digits` significant figures, with the given SI prefix or the best one."""
    if prefix is None:
        text = Quantity(value, unit).render(form="si", prec=digits - 1, strip_zeros=True)
        return str(text).replace(" u", f" {MICRO}")
    scaled = value / _factor(prefix)
    rounded = float(f"{scaled:.{digits}g}")
    return f"{rounded:.10g} {prefix}{unit}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a hint to append to a message about an unknown name, or "" if there is none to give."""
    names = {name.lower(): name for name in known}
    close = difflib.get_close_matches(word.lower(), names, n=1)
    if close:
        return f"; did you mean {names[close[0]]}?"
    if 0 < len(names) <= _MOST_CHOICES_LISTED:
        return f"; choose from {', '.join(names.values())}"
    return ""
