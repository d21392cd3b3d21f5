"""Dimming laws: how much light each level should give, as a part of the top level's."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..errors import InputError

LAWS = ("cie", "dali", "linear", "gamma:2.2")
# Up to the knee, L* is a straight line of this slope. Above it, L* follows a cube root.
_CIE_SLOPE = 903.3
_CIE_KNEE = 8.0


def lightness(light: float) -> float:
    """Return a light's CIE L*, from 0 to 100, in which equal steps look equal."""
    return light * _CIE_SLOPE if light * _CIE_SLOPE <= _CIE_KNEE else 116 * math.cbrt(light) - 16


def light_at(l_star: float) -> float:
    """Return the light, from 0 to 1, that has this CIE L*."""
    return l_star / _CIE_SLOPE if l_star <= _CIE_KNEE else ((l_star + 16) / 116) ** 3


@dataclass(frozen=True)
class Law:
    """A mapping between a dimmer's position and its light, both from 0 to 1."""

    name: str
    #: Gives the light at a position.
    light: Callable[[float], float]
    #: Gives the position of a light.
    position: Callable[[float], float]
    #: The light of level 1, where the law fixes it.
    lowest: float | None = None

    def targets(self, levels: int, lowest: float | None = None) -> list[float]:
        """Return the light that each level should give. Level 0 is off.

        With `lowest` for level 1, the others are spread evenly from there to the top.
        """
        lowest = self.lowest if lowest is None else lowest
        if lowest is None or levels == 2:
            return [0.0, *(self.light(n / (levels - 1)) for n in range(1, levels))]
        start = self.position(lowest)
        return [0.0, *(self.light(start + (1 - start) * n / (levels - 2)) for n in range(levels - 1))]

    def between(self, first: float, last: float, part: float) -> float:
        """Return the light that looks `part` of the way from `first` to `last`, and is never beyond them."""
        start = self._position_from_zero(first)
        end = self._position_from_zero(last)
        light = self.light(start + (end - start) * part)
        dimmest = min(first, last)
        brightest = max(first, last)
        return min(max(light, dimmest), brightest)

    def _position_from_zero(self, light: float) -> float:
        """Return a light's position, or 0 for dark and for a light below the law's range."""
        return max(self.position(light), 0.0) if light > 0 else 0.0


def law_named(text: object) -> Law:
    """Return the law for a name such as "cie" or "gamma:2.2". Raises InputError."""
    without_spaces = "".join(str(text).lower().split())
    name, _, exponent = without_spaces.partition(":")
    if name == "cie" and not exponent:
        return Law(
            name,
            light=lambda position: light_at(100 * position),
            position=lambda light: lightness(light) / 100,
        )
    if name == "dali" and not exponent:  # IEC 62386: three decades, from level 1 up
        return Law(
            name,
            light=lambda position: 10 ** (3 * position - 3),
            position=lambda light: 1 + math.log10(light) / 3,
            lowest=0.001,
        )
    if name == "linear" and not exponent:
        return Law(name, light=lambda position: position, position=lambda light: light)
    if name != "gamma":
        raise InputError(f"{str(text)[:40]!r} is no dimming law; choose cie, dali, linear or gamma:G")
    try:
        gamma = float(exponent.replace(",", "."))
    except ValueError:
        gamma = math.nan
    if not 0.1 <= gamma <= 10:
        raise InputError(f"{str(text)[:40]!r} needs an exponent from 0.1 to 10, as in gamma:2.2")
    return Law(
        f"gamma:{gamma:g}",
        light=lambda position: position**gamma,
        position=lambda light: light ** (1 / gamma),
    )
