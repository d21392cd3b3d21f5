"""Measures a lamp with a meter, makes its table, checks that, and puts the settings back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import fmean
from threading import Event

import numpy as np

from ...devices.curve import Curve
from ...devices.driver.chip import Device
from ...devices.judge import judge_steps, warnings_of
from ...devices.setup import Trips
from ...devices.sweep_plan import mean_of
from ...errors import InputError, MeterError
from ...light.ladder import Ladder, nearest
from ...light.laws import light_at, lightness
from ...light.response import Response, UnusableReadingsError, fit
from ...light.tables import TablePlan
from ...meters.base import Meter
from ...registers.table import Codes
from ..bench import Bench
from .supervisor import StoppedError, Supervisor, refuse_a_faulty_device

TRIMS = ("adc", "meter")
#: Readings: in the dark, at the top, of the first pass, of the second, and of the check.
_BUDGETS = {False: (6, 2, 12, 33, 8), True: (1, 1, 4, 5, 2)}
# The rules are bounds, so on a longer ladder this many rungs stand for all.
_RUNGS_JUDGED = 64
_MOST_TRIM = 0.5
_NOTICED_L_STAR = 1.0


@dataclass(frozen=True)
class CalibrationPlan:
    """What a calibration will write, as far as that is known without its meter. Raises InputError."""

    table: TablePlan
    metered: bool
    trim: str | None = None
    #: The user has asked for the lamps to be lit, so one that is dark at the start may be measured.
    may_light: bool = False

    def __post_init__(self) -> None:
        ladder, trim = self.table.ladder, self.trim
        name = ladder.device.name
        if trim not in (None, *TRIMS):
            raise InputError(f"trims come from the adc or the meter, and not from {trim!r}")
        if trim and (len(ladder.tops) < 2 or ladder.device.chip.tied(ladder.device)):
            raise InputError("a trim matches strings to each other: name a setting for each, as in ton1,ton2")
        if trim == "adc" and not ladder.device.chip.adc:
            raise InputError(f"{name} has no ADC: trim from the meter")
        if trim == "meter" and not self.metered:
            raise InputError("a trim from the meter needs a meter")
        if self.metered and (why := next((d.unsteady for d in ladder.dimmers.values() if d.unsteady), "")):
            raise InputError(f"{name}: a meter needs a steady light, and {why}")

    def judge(self, start: Device, trips: Trips) -> list[str]:
        """Judge the whole run from those settings, and give the warnings. Raises InputError or TripError."""
        ladder = self.table.ladder
        lit = (start.changed(ladder.tops) if self.may_light else start).outputs_on
        if dark := [lamp for lamp in ladder.lamps if lamp not in lit]:
            raise InputError(
                f"{start.name}: {dark[0]} is off, so it cannot be measured. Turn it on first, "
                "or use --apply with a file that does"
            )
        rungs = [ladder.top, *range(0, ladder.top, ladder.top // _RUNGS_JUDGED + 1)]
        judge_steps(start, map(ladder.codes, rungs), trips)
        return warnings_of([start.changed(ladder.codes(ladder.top))])


class Calibration:
    """Runs one calibration on a bench."""

    def __init__(
        self,
        plan: TablePlan,
        meter: Meter | None,
        dwell_s: float = 0.1,
        trim: str | None = None,
        *,
        may_light: bool = False,
    ) -> None:
        """Without a meter it only trims. Raises InputError."""
        self._steps = CalibrationPlan(plan, meter is not None, trim, may_light)
        self.plan, self._meter, self._trim = plan, meter, trim
        ladder = plan.ladder
        self._name = ladder.device.name
        self._dwell_s = dwell_s + max(dimmer.ramp_s for dimmer in ladder.dimmers.values())
        self._budget = _BUDGETS[bool(meter and meter.by_hand)]
        #: (drive, reading), so far.
        self.measurements: list[tuple[float, float]] = []
        #: (level, its light as measured after the table was made)
        self.checks: list[tuple[int, float]] = []
        self.readings, self.most_readings = (
            0,
            sum(self._budget) + 1 + (len(ladder.tops) + 1) * (trim == "meter"),
        )

    def run(
        self, bench: Bench, abort: Event | None = None, on_reading: Callable[[], None] = lambda: None
    ) -> Curve:
        """Raises MeterError, PreemptedError after a fault or an abort, and as `Bench.set` does."""
        curve = None
        with bench.asking():
            bench.survey()
            refuse_a_faulty_device(bench, self._name)
            self._supervisor = Supervisor(bench, [self._name], abort)
            self._on_reading = on_reading
            with self._supervisor.restoring(self._name, self.plan.ladder.codes(0)):
                self._supervisor.check()
                self._steps.judge(bench.starting_state(self._name), bench.setup.trips)
                try:
                    curve = self._make(bench.adapter.simulated)
                except UnusableReadingsError as error:
                    raise MeterError(str(error)) from None
        if curve is None or self._supervisor.stopped:
            raise StoppedError(f"No table was made: {self._supervisor.stopped}")
        return curve

    def _make(self, simulated: bool) -> Curve:
        notes = [self._apply_trims()] if self._trim else []
        if self._meter is None:
            curve = self.plan.table()
        else:
            self._measure()
            curve = self.plan.table(self.measurements, self._meter.unit, simulated=simulated)
            notes.append(self._check(curve, fit(self.measurements)))
        return replace(curve, notes=[*curve.notes, *notes])

    def _read(self, codes: Codes, times: int = 1) -> list[float]:
        assert self._meter is not None
        ladder, found = self.plan.ladder, []
        self._supervisor.change({self._name: codes})
        self._supervisor.settle(self._name, self._dwell_s)
        device = ladder.device.changed(codes)
        values = ", ".join(f"{name} = {device.text(name)}" for name in ladder.tops)
        self._meter.aim(self._name, ladder.lamps, "dark" if codes == ladder.codes(0) else values)
        for _ in range(times):
            found.append(self._supervisor.read(self._meter))
            self.readings += 1
            self._on_reading()
        return found

    def _visit(self, rung: int, times: int = 1) -> None:
        ladder = self.plan.ladder
        self.measurements += [
            (float(ladder.drive[rung]), each) for each in self._read(ladder.codes(rung), times)
        ]

    def _measure(self) -> None:
        """The points lie evenly in L*: first as calculated, then as the first pass has shown the lamp to
        be.
        """
        ladder, (darks, tops, coarse, fine, _) = self.plan.ladder, self._budget
        self._visit(0, darks)
        self._visit(ladder.top, tops)
        fit(self.measurements)  # a meter that sees nothing is found out now
        seen = {0, ladder.top}
        for count in (coarse, fine):
            light = fit(self.measurements).at(ladder.drive)
            # Closer together at the bottom, where the dead time bends the response.
            aims = np.array([light_at(100 * ((n + 0.5) / count) ** 1.6) for n in range(count)])
            every = range(ladder.top) if ladder.top <= coarse + fine else nearest(light, aims).tolist()
            # The rung below the top too: at 100 % duty the dead time vanishes, and the light jumps.
            for rung in sorted({*every, ladder.top - 1} - seen, reverse=True):
                seen.add(rung)
                self._visit(rung)

    def _check(self, curve: Curve, response: Response) -> str:
        last, count = len(curve.levels) - 1, self._budget[-1]
        numbers = sorted(
            {max(round(last * (n / count) ** 1.5), 1) for n in range(1, count + 1)}, reverse=True
        )
        self.checks = [(n, response.part(self._read(curve.levels[n].codes)[0])) for n in numbers]
        worst, level = max(
            (abs(lightness(light) - lightness(curve.levels[n].expected)), n) for n, light in self.checks
        )
        drift = ". The lamp or the room light has drifted: let the lamp warm up, and measure again"
        return (
            f"Checked {len(numbers)} levels against the meter: the worst, level {level}, "
            f"is {worst:.2f} L* off" + drift * (worst > _NOTICED_L_STAR)
        )

    def _apply_trims(self) -> str:
        """The brighter strings come down to the dimmest, so that none passes its top."""
        ladder = self.plan.ladder
        light = self._by_meter() if self._trim == "meter" else self._by_adc()
        dimmest = min(light, key=light.__getitem__)
        if not light[dimmest] > _MOST_TRIM * max(light.values()):
            raise MeterError(
                f"{self._name}.{dimmest} gives less than half of what another string does, "
                "which is no mismatch to trim. Check that each is lit, at the same top, "
                "and in the meter's view"
            )
        trims = {name: light[dimmest] / each for name, each in light.items()}
        self.plan = replace(self.plan, ladder=Ladder(ladder.device, ladder.tops, trims))
        return f"Trims from the {'meter' if self._trim == 'meter' else 'ADC'}: " + ", ".join(
            f"{name} {100 * trim:.1f} %" for name, trim in trims.items()
        )

    def _by_meter(self) -> dict[str, float]:
        ladder = self.plan.ladder
        dark = fmean(self._read(ladder.codes(0)))
        return {name: fmean(self._read(ladder.alone(name))) - dark for name in ladder.tops}

    def _by_adc(self) -> dict[str, float]:
        ladder = self.plan.ladder
        adc = ladder.device.chip.adc
        assert adc is not None
        top = ladder.device.changed(ladder.codes(ladder.top))
        self._supervisor.change({self._name: ladder.codes(ladder.top)})
        self._supervisor.settle(self._name, self._dwell_s)
        currents = mean_of(self._supervisor.samples(self._name, 32)).currents_ma
        strings = zip(top.chip.lamps(top), currents, adc.drives(top), strict=True)
        average = {lamp.name: None if ma is None else ma * drive.duty for lamp, ma, drive in strings}
        if unmeasured := [lamp for lamp in ladder.lamps if average[lamp] is None]:
            raise MeterError(
                f"{self._name}: the ADC does not measure {unmeasured[0]} at the top. It needs 50 µs"
            )
        return {
            name: sum(average[lamp] or 0.0 for lamp in dimmer.lamps)
            for name, dimmer in ladder.dimmers.items()
        }
