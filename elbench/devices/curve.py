"""A dimming table, as the bench file keeps it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..errors import InputError
from .driver.chip import Device
from .rules import errors

MOST_LEVELS = 4096


@dataclass(frozen=True)
class Level:
    """One level of a dimming table: its light, and the codes that give it."""

    level: int
    #: Both are parts of the top level's light: what the law asks for, and what these codes should give.
    target: float
    expected: float
    codes: Mapping[str, int]


@dataclass(frozen=True)
class Curve:
    """A dimming table for one device: the codes for each level of brightness."""

    device: str
    #: The settings that dim. A level's codes may hold others too, such as an enable bit for level 0.
    settings: tuple[str, ...]
    law: str
    levels: tuple[Level, ...]
    #: (calculated light as a part of the top's, reading). Empty for a table that is not calibrated.
    measurements: tuple[tuple[float, float], ...] = ()
    unit: str = ""
    simulated: bool = False
    #: The other settings that its light depends on, as they read when it was made.
    rests_on: Mapping[str, str] = field(default_factory=dict)
    #: What the user should know of how it came out.
    notes: Sequence[str] = field(default=(), compare=False)

    @property
    def title(self) -> str:
        """The device and the settings that dim, as in "backlight.ton1,ton2"."""
        return f"{self.device}.{','.join(self.settings)}"

    def level(self, number: object) -> Level:
        """Return the level with that number. Raises InputError if there is none."""
        if type(number) is not int or not 0 <= number < len(self.levels):
            raise InputError(f"{self.title} has the levels 0 to {len(self.levels) - 1}, and not {number!r}")
        return self.levels[number]

    def outdated(self, device: Device) -> str:
        """Return a warning if a setting that the table's light depends on has changed, or else ""."""
        changes = [
            f"{name} was {was}, and is {device.text(name)}"
            for name, was in self.rests_on.items()
            if device.text(name) != was
        ]
        if not changes:
            return ""
        return f"{'; '.join(changes)}. Its levels no longer give the light that they did: make it again"

    def refusal(self, device: Device) -> str:
        """Return why the device may not be given one of the levels, or "" if it may have all.

        The rules are bounds, so only the ends and about 16 levels between them are checked.
        """
        known = set(errors(device))
        for level in (self.levels[-1], *self.levels[:2], *self.levels[:: len(self.levels) // 16 + 1]):
            if new := [problem for problem in errors(device.changed(level.codes)) if problem not in known]:
                return f"at level {level.level}, {new[0].describe(device.name)}"
        return ""
