"""Every state that some settings can dim their lamps through, from dark to a top."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..devices.driver.chip import Device
from ..devices.driver.lamps import Dimmer
from ..devices.rules import errors, refuse
from ..devices.values import parse_changes, setting_named
from ..errors import InputError
from ..registers.table import Codes
from ..registers.units import BadValueError

Floats = NDArray[np.float64]


def dimmer_of(device: Device, setting: str) -> Dimmer:
    """Return how the setting dims its lamps. Raises InputError if it does not, or has no effect now."""
    try:
        dimmer = device.chip.dimmer(device, setting)
    except BadValueError as error:
        raise InputError(f"{device.name}.{setting} {error}") from None
    if dimmer is None:
        raise InputError(
            f"{device.name}.{setting} is no brightness; use a current, an on-time, an intensity or a peak"
        )
    if reason := device.chip.idle_reasons(device.changed(dimmer.lit)).get(setting):
        raise InputError(f"{device.name}.{setting} has no effect while {reason}")
    return dimmer


def _code_for_same_light(source: Device, device: Device, setting: str) -> int:
    """Return the code that has, on `device`, the effect that the setting has on `source`."""
    old = source.magnitude(setting)
    new = device.magnitude(setting)
    code = source.codes[setting]
    if old.reference == new.reference:
        return code
    if old.level(code) >= old.reference:
        return new.steps[-1]
    size = old.level(code) / old.reference * new.reference
    return new.nearest(size, size)


def nearest(rising: Floats, values: Floats | float) -> NDArray[np.intp]:
    """Return the index in `rising` of the entry closest to each value; of equal entries, the first."""
    above = np.minimum(rising.searchsorted(values), len(rising) - 1)
    below = rising.searchsorted(rising[np.maximum(above - 1, 0)])
    below_is_closer = np.abs(rising[below] - values) <= np.abs(rising[above] - values)
    return np.where(below_is_closer, below, above)


@dataclass(frozen=True)
class Rail:
    """One setting's lit codes up to its top, by rising calculated light."""

    codes: NDArray[np.intp]
    light: Floats
    #: The code that is dark by itself, if it has one.
    zero: int | None

    @classmethod
    def up_to(cls, device: Device, setting: str, top: int) -> "Rail":
        """Collect the setting's codes that give light, but no more than the code `top`. Raises InputError."""
        dimmer = dimmer_of(device, setting)
        scale = device.magnitude(setting)
        switches = dict(dimmer.lit)
        if "enable" in device.codes:
            switches["enable"] = 1  # a table does not set the chip's own switch, so it counts as on
        lit = device.changed(switches)

        def light_of(code: int) -> float:
            if dimmer.quick_light:
                return dimmer.quick_light(code)
            lamps = device.chip.lamps(lit.changed({setting: code}))
            return sum(lamp.light for lamp in lamps if lamp.name in dimmer.lamps)

        # The top comes first, so that it is the one that is kept of the codes with its light.
        candidates = [top, *scale.between(scale.steps[0], scale.steps[-1])]
        if not dimmer.quick_light:  # a low code can be the brightest, and break a rule
            known = set(errors(lit))

            def keeps_the_rules(code: int) -> bool:
                return known.issuperset(errors(lit.changed(lit.with_tied({setting: code}))))

            candidates = [code for code in candidates if code == top or keeps_the_rules(code)]
        codes = np.array(candidates)
        light = np.array([light_of(code) for code in candidates])
        top_light = light[0]
        if not top_light > 0:  # this also refuses NaN
            raise InputError(
                f"{device.name}.{setting} = {scale.text(top)} gives no light, so it cannot be the top"
            )
        keep = (light > 0) & (light <= top_light)
        rising, first_of_each = np.unique(light[keep], return_index=True)
        dark_codes = codes[light == 0]
        zero = int(dark_codes[0]) if len(dark_codes) else None
        return cls(codes[keep][first_of_each], rising, zero)


def _align_rails(rails: Mapping[str, Rail], trims: Mapping[str, float]) -> dict[str, NDArray[np.intp]]:
    """Return, by setting, the index into its rail for each lit rung.

    The rail with the most codes sets the rungs, and the others follow it as closely as they can.
    """
    finest = max(rails.values(), key=lambda rail: len(rail.codes))
    parts = finest.light / finest.light[-1]
    indices = {}
    for name, rail in rails.items():
        wanted_light = parts * rail.light[-1] * trims.get(name, 1.0)
        indices[name] = nearest(rail.light, wanted_light)
    return indices


class Ladder:
    """The states of one or more dimming settings, as rungs of rising light.

    Rung 0 is dark. Several settings climb together, each in proportion to its own top.
    """

    def __init__(self, device: Device, tops: Codes, trims: Mapping[str, float] | None = None) -> None:
        """Build the rungs up to each setting's code in `tops`. Raises InputError.

        A trim is a factor, up to 1, that lowers a setting's top.
        """
        self.device = device
        self.tops = dict(device.with_tied(tops))
        self.dimmers = {name: dimmer_of(device, name) for name in self.tops}
        self.lamps = [lamp for dimmer in self.dimmers.values() for lamp in dimmer.lamps]
        if len(set(self.lamps)) < len(self.lamps):
            raise InputError(f"{device.name}: {' and '.join(tops)} dim the same lamp; choose one of them")
        self._rails = {name: Rail.up_to(device, name, top) for name, top in self.tops.items()}
        self._rail_indices = _align_rails(self._rails, trims or {})
        lights = [self._rails[name].light[indices] for name, indices in self._rail_indices.items()]
        total = np.sum(lights, axis=0)
        #: Each rung's calculated light, as a part of the top's.
        self.drive: Floats = np.concatenate([[0.0], total / total[-1]])
        known = set(errors(device))
        at_top = device.changed(self.codes(self.top))
        refuse(device, [problem for problem in errors(at_top) if problem not in known])

    @classmethod
    def of(
        cls, device: Device, settings: Sequence[str], top: object = None, filed: Device | None = None
    ) -> "Ladder":
        """Build a ladder from the names of its settings. Raises InputError.

        `top` is a value as in a file. Without it, the top is the value in `filed`, or else in `device`.
        A duty is taken of the device's own period, which need not be the file's.
        """
        try:
            names = list(dict.fromkeys(setting_named(device.chip, each) for each in settings))
        except BadValueError as error:
            wrong = next(each for each in settings if each.strip().lower() not in device.codes)
            raise InputError(f"{device.name}.{wrong} {error}") from None
        if not names:
            raise InputError(f"{device.name}: name a setting to dim")
        for name in names:
            dimmer_of(device, name)  # refuse a setting that does not dim before its top is parsed
        given = {} if top is None else parse_changes(device, dict.fromkeys(names, top))
        source = filed or device
        tops = {name: given.get(name, _code_for_same_light(source, device, name)) for name in names}
        return cls(device, tops)

    @property
    def top(self) -> int:
        """The number of the brightest rung."""
        return len(self.drive) - 1

    def codes(self, rung: int) -> dict[str, int]:
        """Return a rung's codes, with those of the switches that make it lit or dark."""
        codes: dict[str, int] = {}
        for name, rail in self._rails.items():
            dimmer = self.dimmers[name]
            if rung == 0:
                codes[name] = int(rail.codes[0]) if rail.zero is None else rail.zero
                codes.update(dimmer.dark)
            else:
                index = self._rail_indices[name][rung - 1]
                codes[name] = int(rail.codes[index])
                codes.update(dimmer.lit)
        return codes

    def alone(self, setting: str) -> dict[str, int]:
        """Return the codes that put that setting's lamps at their top, and leave the others dark."""
        own = (setting, *self.dimmers[setting].lit)
        own_tops = {name: code for name, code in self.codes(self.top).items() if name in own}
        return self.codes(0) | own_tops

    def drive_at(self, name: str, code: int) -> float:
        """Return the light of one setting at this code, as a part of that at its top. It may be above 1."""
        rail = self._rails[name]
        if code == rail.zero:
            return 0.0
        quick_light = self.dimmers[name].quick_light
        light = quick_light(code) if quick_light else Rail.up_to(self.device, name, code).light[-1]
        return float(light / rail.light[-1])

    @property
    def rests_on(self) -> dict[str, str]:
        """The other settings that change how much light a rung gives, with their values as text."""
        names = [name for dimmer in self.dimmers.values() for name in dimmer.rests_on]
        return {name: self.device.text(name) for name in names if name not in self.tops}
