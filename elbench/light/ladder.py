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


def _same_light(source: Device, device: Device, setting: str) -> int:
    """Give the code that has, on `device`, the effect that the setting has on `source`."""
    old, new, code = source.magnitude(setting), device.magnitude(setting), source.codes[setting]
    if old.reference == new.reference:
        return code
    if old.level(code) >= old.reference:
        return new.steps[-1]
    size = old.level(code) / old.reference * new.reference
    return new.nearest(size, size)


def nearest(rising: Floats, values: Floats | float) -> NDArray[np.intp]:
    """The index of the closest to each value; of equal ones, the first."""
    above = np.minimum(rising.searchsorted(values), len(rising) - 1)
    below = rising.searchsorted(rising[np.maximum(above - 1, 0)])
    return np.where(np.abs(rising[below] - values) <= np.abs(rising[above] - values), below, above)


@dataclass(frozen=True)
class Rail:
    """One setting's lit codes up to its top, by rising calculated light."""

    codes: NDArray[np.intp]
    light: Floats
    #: The code that is dark by itself, if it has one.
    zero: int | None

    @classmethod
    def up_to(cls, device: Device, setting: str, top: int) -> "Rail":
        dimmer, scale = dimmer_of(device, setting), device.magnitude(setting)
        # The chip's own switch is none of the table's business, so it counts as on.
        lit = device.changed({**dimmer.lit, **({"enable": 1} if "enable" in device.codes else {})})

        def calculated(code: int) -> float:
            lamps = device.chip.lamps(lit.changed({setting: code}))
            return sum(lamp.light for lamp in lamps if lamp.name in dimmer.lamps)

        light_of = dimmer.quick_light or calculated
        every = [top, *scale.between(scale.steps[0], scale.steps[-1])]
        if not dimmer.quick_light:  # a low code can be the brightest, and break a rule
            known = set(errors(lit))
            every = [
                c for c in every if c == top or {*errors(lit.changed(lit.with_tied({setting: c})))} <= known
            ]
        codes, light = np.array(every), np.array([light_of(code) for code in every])
        if not light[0] > 0:
            raise InputError(
                f"{device.name}.{setting} = {scale.text(top)} gives no light, so it cannot be the top"
            )
        keep = (light > 0) & (light <= light[0])
        rising, first = np.unique(light[keep], return_index=True)
        dark = codes[light == 0]
        return cls(codes[keep][first], rising, int(dark[0]) if len(dark) else None)


class Ladder:
    """Rung 0 is dark. Several settings climb together, each in proportion to its own top."""

    def __init__(self, device: Device, tops: Codes, trims: Mapping[str, float] | None = None) -> None:
        """A trim, up to 1, lowers a setting's top. Raises InputError."""
        self.device, self.tops = device, dict(device.with_tied(tops))
        self.dimmers = {name: dimmer_of(device, name) for name in self.tops}
        self.lamps = [lamp for dimmer in self.dimmers.values() for lamp in dimmer.lamps]
        if len(set(self.lamps)) < len(self.lamps):
            raise InputError(f"{device.name}: {' and '.join(tops)} dim the same lamp; choose one of them")
        rails = self._rails = {name: Rail.up_to(device, name, top) for name, top in self.tops.items()}
        finest = max(rails.values(), key=lambda rail: len(rail.codes))
        parts = finest.light / finest.light[-1]
        self._at = {
            n: nearest(r.light, parts * r.light[-1] * (trims or {}).get(n, 1.0)) for n, r in rails.items()
        }
        total = np.sum([rails[name].light[at] for name, at in self._at.items()], axis=0)
        #: Each rung's calculated light, as a part of the top's.
        self.drive: Floats = np.concatenate([[0.0], total / total[-1]])
        known = set(errors(device))
        refuse(
            device,
            [problem for problem in errors(device.changed(self.codes(self.top))) if problem not in known],
        )

    @classmethod
    def of(
        cls, device: Device, settings: Sequence[str], top: object = None, filed: Device | None = None
    ) -> "Ladder":
        """Up to a value as in a file, or else to that of `filed`, or of the device itself.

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
            dimmer_of(device, name)
        given = {} if top is None else parse_changes(device, dict.fromkeys(names, top))
        return cls(
            device, {name: given.get(name, _same_light(filed or device, device, name)) for name in names}
        )

    @property
    def top(self) -> int:
        return len(self.drive) - 1

    def codes(self, rung: int) -> dict[str, int]:
        found: dict[str, int] = {}
        for name, rail in self._rails.items():
            dimmer = self.dimmers[name]
            if rung:
                found |= {name: int(rail.codes[self._at[name][rung - 1]]), **dimmer.lit}
            else:
                found |= {name: int(rail.codes[0]) if rail.zero is None else rail.zero, **dimmer.dark}
        return found

    def alone(self, setting: str) -> dict[str, int]:
        """The top for that setting's lamps, and dark for the others."""
        own = (setting, *self.dimmers[setting].lit)
        return self.codes(0) | {name: code for name, code in self.codes(self.top).items() if name in own}

    def drive_at(self, name: str, code: int) -> float:
        """The light of one setting at this code, as a part of that at its top. It may be above 1."""
        rail = self._rails[name]
        if code == rail.zero:
            return 0.0
        light = (
            Rail.up_to(self.device, name, code).light[-1]
            if not (quick := self.dimmers[name].quick_light)
            else quick(code)
        )
        return float(light / rail.light[-1])

    @property
    def rests_on(self) -> dict[str, str]:
        names = [
            name for dimmer in self.dimmers.values() for name in dimmer.rests_on if name not in self.tops
        ]
        return {name: self.device.text(name) for name in names}
