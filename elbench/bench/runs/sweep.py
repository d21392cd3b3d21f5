"""Runs a sweep, and puts the setting back however it ends."""

from collections.abc import Callable
from contextlib import suppress
from threading import Event

from ...devices.driver.lamps import Dimmer
from ...devices.sweep_plan import Point, Sweep, mean_of
from ...errors import TripError
from ...meters.base import Meter
from ...registers.units import BadValueError
from ..bench import Bench
from .supervisor import Supervisor, refuse_a_faulty_device

_ASK_SECONDS = 0.1
#: Given the step's value, gives the user's reading, or None while there is none yet. It must not block.
Ask = Callable[[str], str | None]


def run_sweep(
    bench: Bench,
    sweep: Sweep,
    on_point: Callable[[Point], None] = lambda point: None,
    abort: Event | None = None,
    ask: Ask | None = None,
    meter: Meter | None = None,
) -> None:
    """Fills in `sweep.points`, and `sweep.stopped` after a fault, a trip or an abort.

    Raises InputError before its first step, and otherwise as `Bench.set` does.
    """
    name = sweep.device.name
    sweep.simulated = bench.adapter.simulated
    dwell_s = sweep.dwell_s
    with bench.asking():
        bench.survey()
        refuse_a_faulty_device(bench, name)
        try:
            sweep.judge(bench.starting_state(name), bench.setup.trips)
        except TripError as refusal:
            sweep.stopped = str(refusal)
            return
        if meter:
            dimmer = _dimmer(sweep)
            sweep.meter_unit = meter.unit
            dwell_s += dimmer.ramp_s
            meter.aim(name, sweep.metered_lamps or dimmer.lamps)
        supervisor = Supervisor(bench, [name], abort)
        try:
            with supervisor.restoring(name, sweep.at(0)):
                for code in sweep.codes:
                    supervisor.change({name: sweep.at(code)})
                    supervisor.settle(name, dwell_s)
                    sweep.points.append(_measure(supervisor, sweep, code, ask, meter))
                    on_point(sweep.points[-1])
        finally:
            sweep.stopped = supervisor.stopped


def _measure(supervisor: Supervisor, sweep: Sweep, code: int, ask: Ask | None, meter: Meter | None) -> Point:
    samples = supervisor.samples(sweep.device.name, sweep.samples)
    typed = None if ask else ""
    while ask and (typed := ask(sweep.device.scale(sweep.setting).text(code))) is None:
        supervisor.wait(_ASK_SECONDS)
    reading = supervisor.read(meter) if meter else None
    return Point(code, mean_of(samples) if samples else None, typed or "", reading)


def _dimmer(sweep: Sweep) -> Dimmer:
    with suppress(BadValueError):
        return sweep.device.chip.dimmer(sweep.device, sweep.setting) or Dimmer(())
    return Dimmer(())
