"""Steps a setting through a range, and puts it back however that ends."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

from ...devices.driver.chip import Device
from ...devices.driver.lamps import Dimmer
from ...devices.setup import Setup
from ...devices.sweep_plan import DEFAULT_DWELL, DEFAULT_SAMPLES, Point, Sweep, mean_of, plan_sweep
from ...errors import TripError
from ...meters.base import Meter
from ...registers.units import BadValueError
from ..bench import Bench
from .supervisor import Supervisor, refuse_a_faulty_device

_ASK_SECONDS = 0.1
#: Given the step's value, returns the user's reading, or None while there is none yet. It must not block.
Ask = Callable[[str], str | None]


@dataclass(frozen=True)
class SweepRequest:
    """A sweep as the user asks for it. Values are given as in a bench file."""

    device: str
    setting: str
    first: object
    last: object
    step: object = None
    dwell: object = DEFAULT_DWELL
    samples: int = DEFAULT_SAMPLES
    #: Set where the user types a reading at each step.
    ask: Ask | None = None

    def plan(self, start: Device) -> Sweep:
        """Work out the steps from those settings. Raises InputError."""
        return plan_sweep(start, self.setting, self.first, self.last, self.step, self.dwell, self.samples)

    def judge(self, start: Setup) -> list[str]:
        """Judge the whole sweep from those settings, with no hardware, and return its warnings."""
        device = start.device(self.device)
        return self.plan(device).judge(device, start.trips)

    def prepare(self, bench: Bench, meter: Meter | None = None) -> "SweepRun":
        """Read the device, and plan the sweep from what it holds."""
        held = bench.read(self.device).device(self.device)
        return SweepRun(bench, self.plan(held), meter, self.ask)


class SweepRun:
    """Carries out a planned sweep on a bench."""

    def __init__(self, bench: Bench, sweep: Sweep, meter: Meter | None, ask: Ask | None = None) -> None:
        #: The plan. Its `points` grow while it runs.
        self.sweep = sweep
        self._bench = bench
        self._meter = meter
        self._ask = ask

    def run(self, abort: Event | None = None, on_progress: Callable[[], None] = lambda: None) -> Sweep:
        """Visit every step. After a fault, a trip or an abort, the sweep's `stopped` says why.

        Raises InputError before its first step, and otherwise as `Bench.set` does.
        """
        bench = self._bench
        sweep = self.sweep
        name = sweep.device.name
        sweep.simulated = bench.adapter.simulated
        with bench.asking():
            bench.survey()
            refuse_a_faulty_device(bench, name)
            try:
                sweep.judge(bench.starting_state(name), bench.setup.trips)
            except TripError as refusal:
                sweep.stopped = str(refusal)
                return sweep
            self._visit_the_steps(Supervisor(bench, [name], abort), on_progress)
        return sweep

    def _visit_the_steps(self, supervisor: Supervisor, on_progress: Callable[[], None]) -> None:
        """Write each step, wait for it to settle and measure it. Then put the setting back."""
        sweep = self.sweep
        name = sweep.device.name
        dwell_s = sweep.dwell_s
        if self._meter:
            dimmer = _dimmer(sweep)
            sweep.meter_unit = self._meter.unit
            dwell_s += dimmer.ramp_s
            self._meter.aim(name, sweep.metered_lamps or dimmer.lamps)
        try:
            with supervisor.restoring(name, sweep.at(0)):
                for code in sweep.codes:
                    supervisor.change({name: sweep.at(code)})
                    supervisor.settle(name, dwell_s)
                    sweep.points.append(self._measure(supervisor, code))
                    on_progress()
        finally:
            sweep.stopped = supervisor.stopped

    def _measure(self, supervisor: Supervisor, code: int) -> Point:
        samples = supervisor.samples(self.sweep.device.name, self.sweep.samples)
        typed = self._typed_reading(supervisor, code)
        reading = supervisor.read(self._meter) if self._meter else None
        return Point(code, mean_of(samples) if samples else None, typed, reading)

    def _typed_reading(self, supervisor: Supervisor, code: int) -> str:
        """Wait for the user's reading, if one is wanted, and watch the bench meanwhile."""
        if self._ask is None:
            return ""
        value = self.sweep.device.scale(self.sweep.setting).text(code)
        while (typed := self._ask(value)) is None:
            supervisor.wait(_ASK_SECONDS)
        return typed


def _dimmer(sweep: Sweep) -> Dimmer:
    """Return what the swept setting dims, which is no lamp for a setting that dims none."""
    with suppress(BadValueError):
        return sweep.device.chip.dimmer(sweep.device, sweep.setting) or Dimmer(())
    return Dimmer(())
