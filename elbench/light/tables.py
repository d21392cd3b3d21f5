"""Makes a dimming table, and says how good it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from ..devices.curve import MOST_LEVELS, Curve, Level
from ..devices.values import parse_changes
from ..errors import InputError
from .ladder import Ladder, nearest
from .laws import Law, lightness
from .response import PROPORTIONAL, Measurements, Response, fit


@dataclass(frozen=True)
class TablePlan:
    """What a dimming table is to be made from. Making a plan that cannot work raises InputError."""

    ladder: Ladder
    law: Law
    levels: int
    #: The first setting's value at level 1, as in a file.
    lowest: object = None

    def __post_init__(self) -> None:
        if type(self.levels) is not int or not 2 <= self.levels <= MOST_LEVELS:
            raise InputError(f"a table has 2 to {MOST_LEVELS} levels, and not {self.levels!r}")
        self._lowest_rung()

    def _lowest_rung(self) -> int | None:
        """Return the rung for `lowest`, if that is given. Raises InputError."""
        if self.lowest is None:
            return None
        ladder = self.ladder
        name = next(iter(ladder.tops))
        code = parse_changes(ladder.device, {name: self.lowest})[name]
        drive = ladder.drive_at(name, code)
        if not 0 < drive < 1:
            top = ladder.device.scale(name).text(ladder.tops[name])
            raise InputError(
                f"the lowest lit level, {self.lowest}, has to give light, and less than the top, {top}"
            )
        return max(int(nearest(ladder.drive, drive)), 1)

    def rungs(self, response: Response) -> tuple[list[float], list[int]]:
        """Return each level's target, and the rung that comes closest to it. No level but 0 is dark."""
        light = response.at(self.ladder.drive)
        lowest_rung = self._lowest_rung()
        first_lit_rung = int(np.argmax(light > 0))
        if lowest_rung is None:
            first = max(first_lit_rung, 1)
            targets = self.law.targets(self.levels)
        else:
            first = max(first_lit_rung, lowest_rung)
            targets = self.law.targets(self.levels, float(light[first]))
        inner_rungs = first + nearest(light[first:], np.array(targets[1:-1]))
        return targets, [0, *inner_rungs.tolist(), self.ladder.top]

    def table(self, measurements: Measurements = (), unit: str = "", *, simulated: bool = False) -> Curve:
        """Make the table. Without measurements, light is taken as proportional to drive."""
        ladder = self.ladder
        response = fit(measurements) if measurements else PROPORTIONAL
        targets, rungs = self.rungs(response)
        expected = response.at(ladder.drive[rungs]).tolist()
        levels = tuple(
            Level(number, _rounded(targets[number]), _rounded(expected[number]), ladder.codes(rung))
            for number, rung in enumerate(rungs)
        )
        curve = Curve(
            device=ladder.device.name,
            settings=tuple(ladder.tops),
            law=self.law.name,
            levels=levels,
            measurements=tuple((_rounded(drive), _rounded(reading)) for drive, reading in measurements),
            unit=unit,
            simulated=simulated,
            rests_on=ladder.rests_on,
        )
        return replace(curve, notes=quality(curve))


def _rounded(value: float) -> float:
    return float(f"{value:.7g}")


def error_l_star(level: Level) -> float:
    """Return how far the level's expected light is above its target, in L*."""
    return lightness(level.expected) - lightness(level.target)


def quality(curve: Curve) -> Sequence[str]:
    """Return two notes: what the table is based on, and how closely its levels follow the law."""
    levels = curve.levels
    distinct = len({tuple(level.codes.values()) for level in levels})
    if distinct == len(levels):
        how_many = f"All {distinct}"
    else:
        how_many = f"The chip has too few codes: only {distinct} of {len(levels)}"
    worst_step, its_level = max(
        (lightness(upper.expected) - lightness(lower.expected), upper.level)
        for lower, upper in pairwise(levels)
    )
    worst_error = max(abs(error_l_star(level)) for level in levels)
    return [
        _basis_note(curve),
        f"{how_many} levels are distinct. The worst step is {worst_step:.2f} L*, up to level {its_level}. "
        f"The codes miss their aim by up to {worst_error:.2f} L*",
    ]


def _basis_note(curve: Curve) -> str:
    if not curve.measurements:
        return "Not calibrated: light is taken as proportional to current, duty or voltage"
    note = f"Calibrated from {len(curve.measurements)} readings"
    if curve.simulated:
        note += " of the simulator"
    return note
