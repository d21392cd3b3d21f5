"""Measures a lamp with a meter, makes its table, checks that, and puts the settings back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from threading import Event
from typing import NamedTuple

import numpy as np

from ...devices.curve import Curve
from ...devices.driver.chip import Device
from ...devices.judge import judge_steps, warnings_of
from ...devices.setup import Setup, Trips
from ...devices.sweep_plan import DEFAULT_DWELL, dwell_seconds, mean_of
from ...errors import InputError, MeterError
from ...light.ladder import Ladder, nearest
from ...light.laws import law_named, light_at, lightness
from ...light.response import Response, UnusableReadingsError, fit
from ...light.tables import TablePlan
from ...meters.base import Meter
from ...registers.table import Codes
from ..bench import Bench
from .supervisor import StoppedError, Supervisor, refuse_a_faulty_device
from .trims import average_currents, check_trim, trims_for


class _Budget(NamedTuple):
    """How many readings each part of a calibration takes."""

    dark: int
    top: int
    first_pass: int
    second_pass: int
    check: int


_BY_INSTRUMENT = _Budget(dark=6, top=2, first_pass=12, second_pass=33, check=8)
_BY_HAND = _Budget(dark=1, top=1, first_pass=4, second_pass=5, check=2)
# The rules are bounds, so on a longer ladder this many rungs stand for all.
_RUNGS_JUDGED = 64
_TRIM_SAMPLES = 32
_NOTICED_L_STAR = 1.0


@dataclass(frozen=True)
class CalibrationRequest:
    """A dimming table as the user asks for it. Values are given as in a bench file."""

    #: The device as the bench file has it, whose values are the table's top unless `top` is given.
    filed: Device
    settings: Sequence[str]
    law: str = "cie"
    levels: int = 256
    lowest: object = None
    top: object = None
    dwell: object = DEFAULT_DWELL
    #: The source for matching the strings to each other first: "adc" or "meter". None for no trim.
    trim: str | None = None
    #: Whether the run gets a meter. Without one it only trims.
    metered: bool = True
    #: The user has asked for the lamps to be lit, so one that is dark at the start may be measured.
    may_light: bool = False

    def table_plan(self, start: Device) -> TablePlan:
        """Work out the levels from those settings. A table that is only calculated needs no more."""
        ladder = Ladder.of(start, self.settings, self.top, self.filed)
        return TablePlan(ladder, law_named(self.law), self.levels, self.lowest)

    def judge(self, start: Setup) -> list[str]:
        """Judge the whole calibration from those settings, with no hardware, and return its warnings."""
        device = start.device(self.filed.name)
        return _judge(self._measurable_plan(device).ladder, device, start.trips, may_light=self.may_light)

    def prepare(self, bench: Bench, meter: Meter | None = None) -> "Calibration":
        """Read the device, and plan the calibration from what it holds."""
        name = self.filed.name
        return Calibration(bench, self, self._measurable_plan(bench.read(name).device(name)), meter)

    def _measurable_plan(self, start: Device) -> TablePlan:
        """Return the table's plan. Raise InputError if it cannot be measured as asked."""
        plan = self.table_plan(start)
        dwell_seconds(self.dwell)  # a bad one is refused before anything is lit
        if self.trim is not None:
            check_trim(plan.ladder, self.trim, metered=self.metered)
        for dimmer in plan.ladder.dimmers.values():
            if self.metered and dimmer.unsteady:
                raise InputError(f"{start.name}: a meter needs a steady light, and {dimmer.unsteady}")
        return plan


def _judge(ladder: Ladder, start: Device, trips: Trips, *, may_light: bool) -> list[str]:
    """Judge the ladder's rungs from those settings, and return the warnings."""
    lit = start.changed(ladder.tops).outputs_on if may_light else start.outputs_on
    if dark := [lamp for lamp in ladder.lamps if lamp not in lit]:
        raise InputError(
            f"{start.name}: {dark[0]} is off, so it cannot be measured. Turn it on first, "
            "or use --apply with a file that does"
        )
    rungs = [ladder.top, *range(0, ladder.top, ladder.top // _RUNGS_JUDGED + 1)]
    judge_steps(start, map(ladder.codes, rungs), trips)
    return warnings_of([start.changed(ladder.codes(ladder.top))])


class Calibration:
    """Carries out one calibration on a bench."""

    def __init__(
        self, bench: Bench, request: CalibrationRequest, plan: TablePlan, meter: Meter | None
    ) -> None:
        self.plan = plan
        self._bench = bench
        self._request = request
        self._meter = meter
        self._name = request.filed.name
        longest_ramp_s = max(dimmer.ramp_s for dimmer in plan.ladder.dimmers.values())
        self._dwell_s = dwell_seconds(request.dwell) + longest_ramp_s
        self._budget = _BY_HAND if meter and meter.by_hand else _BY_INSTRUMENT
        #: (drive, reading) of each reading so far.
        self.measurements: list[tuple[float, float]] = []
        #: (level, its light) of each level that was measured after the table was made.
        self.checks: list[tuple[int, float]] = []
        self.readings = 0

    @property
    def most_readings(self) -> int:
        """The most readings that the calibration may take, for a progress bar."""
        count = sum(self._budget) + 1  # and the rung below the top
        if self._request.trim == "meter":
            count += len(self.plan.ladder.tops) + 1  # each string alone, and the dark
        return count

    def run(self, abort: Event | None = None, on_progress: Callable[[], None] = lambda: None) -> Curve:
        """Measure the lamp, and return its table.

        Raises MeterError, PreemptedError after a fault or an abort, and as `Bench.set` does.
        """
        bench = self._bench
        curve = None
        with bench.asking():
            bench.survey()
            refuse_a_faulty_device(bench, self._name)
            self._supervisor = Supervisor(bench, [self._name], abort)
            self._on_progress = on_progress
            with self._supervisor.restoring(self._name, self.plan.ladder.codes(0)):
                self._supervisor.check()
                start = bench.starting_state(self._name)
                _judge(self.plan.ladder, start, bench.setup.trips, may_light=self._request.may_light)
                try:
                    curve = self._make_the_table()
                except UnusableReadingsError as error:
                    raise MeterError(str(error)) from None
        if curve is None or self._supervisor.stopped:
            raise StoppedError(f"No table was made: {self._supervisor.stopped}")
        return curve

    def _make_the_table(self) -> Curve:
        """Trim the strings if asked. With a meter, measure the lamp and check the table against it."""
        notes = [self._trim()] if self._request.trim else []
        if self._meter is None:
            curve = self.plan.table()
        else:
            self._measure_the_response()
            simulated = self._bench.adapter.simulated
            curve = self.plan.table(self.measurements, self._meter.unit, simulated=simulated)
            notes.append(self._check(curve, fit(self.measurements)))
        return replace(curve, notes=[*curve.notes, *notes])

    def _go_to(self, codes: Codes) -> None:
        """Write those settings, and wait for the light to settle."""
        self._supervisor.change({self._name: codes})
        self._supervisor.settle(self._name, self._dwell_s)

    def _read_at(self, codes: Codes, times: int = 1) -> list[float]:
        """Write those settings, and return that many readings of the meter."""
        assert self._meter is not None
        ladder = self.plan.ladder
        self._go_to(codes)
        device = ladder.device.changed(codes)
        values = ", ".join(f"{name} = {device.text(name)}" for name in ladder.tops)
        self._meter.aim(self._name, ladder.lamps, "dark" if codes == ladder.codes(0) else values)
        readings = []
        for _ in range(times):
            readings.append(self._supervisor.read(self._meter))
            self.readings += 1
            self._on_progress()
        return readings

    def _measure_rung(self, rung: int, times: int = 1) -> None:
        ladder = self.plan.ladder
        drive = float(ladder.drive[rung])
        self.measurements += [(drive, reading) for reading in self._read_at(ladder.codes(rung), times)]

    def _measure_the_response(self) -> None:
        """Measure points that lie evenly in L*: first as calculated, then as the first pass has shown."""
        top = self.plan.ladder.top
        self._measure_rung(0, self._budget.dark)
        self._measure_rung(top, self._budget.top)
        fit(self.measurements)  # a meter that sees nothing is found out now
        measured = {0, top}
        for count in (self._budget.first_pass, self._budget.second_pass):
            for rung in sorted(self._rungs_for_a_pass(count) - measured, reverse=True):
                measured.add(rung)
                self._measure_rung(rung)

    def _rungs_for_a_pass(self, count: int) -> set[int]:
        """Return about `count` rungs to measure, spread by the response as it is known so far."""
        ladder = self.plan.ladder
        light = fit(self.measurements).at(ladder.drive)
        if ladder.top <= self._budget.first_pass + self._budget.second_pass:
            return set(range(ladder.top))
        # Closer together at the bottom, where the dead time bends the response.
        aims = np.array([light_at(100 * ((n + 0.5) / count) ** 1.6) for n in range(count)])
        # The rung below the top too: at 100 % duty the dead time vanishes, and the light jumps.
        return {*nearest(light, aims).tolist(), ladder.top - 1}

    def _check(self, curve: Curve, response: Response) -> str:
        """Measure some levels of the finished table, and return a note on the worst."""
        last = len(curve.levels) - 1
        count = self._budget.check
        levels = {max(round(last * (n / count) ** 1.5), 1) for n in range(1, count + 1)}
        errors = []
        for level in sorted(levels, reverse=True):
            light = response.part(self._read_at(curve.levels[level].codes)[0])
            self.checks.append((level, light))
            errors.append((abs(lightness(light) - lightness(curve.levels[level].expected)), level))
        worst, worst_level = max(errors)
        note = (
            f"Checked {len(levels)} levels against the meter: the worst, level {worst_level}, "
            f"is {worst:.2f} L* off"
        )
        if worst > _NOTICED_L_STAR:
            note += ". The lamp or the room light has drifted: let the lamp warm up, and measure again"
        return note

    def _trim(self) -> str:
        """Measure each string, put the trims into the plan, and return a note on them."""
        ladder = self.plan.ladder
        if self._request.trim == "meter":
            source = "meter"
            dark = fmean(self._read_at(ladder.codes(0)))
            light = {name: fmean(self._read_at(ladder.alone(name))) - dark for name in ladder.tops}
        else:
            source = "ADC"
            self._go_to(ladder.codes(ladder.top))
            light = average_currents(ladder, mean_of(self._supervisor.samples(self._name, _TRIM_SAMPLES)))
        trims = trims_for(self._name, light)
        self.plan = replace(self.plan, ladder=Ladder(ladder.device, ladder.tops, trims))
        percentages = ", ".join(f"{name} {100 * trim:.1f} %" for name, trim in trims.items())
        return f"Trims from the {source}: {percentages}"
