"""sweep: steps a setting through a range."""

import queue
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from threading import Event, Thread
from typing import Annotated

import typer

from ..bench.bench import Bench
from ..bench.runs.sweep import Ask, run_sweep
from ..devices.driver.chip import Device
from ..devices.sweep_plan import DEFAULT_DWELL, DEFAULT_SAMPLES, Point, Sweep, plan_sweep
from ..errors import InputError
from ..meters.base import Meter
from ..meters.choice import DEFAULT_TIMEOUT_S
from ..readings import sweep_files
from ..readings.side_files import usual_settings_path
from .shared import completion
from .shared.command import BenchCommand
from .shared.measuring import prepared, require_sight
from .shared.meters import chosen_meter
from .shared.options import (
    AdapterUrl,
    ApplyFirst,
    BenchFile,
    BusSpeed,
    Force,
    MeterCommand,
    MeterQuery,
    MeterResource,
    MeterTimeout,
    MeterUnit,
    Speed,
)
from .shared.output import load_bench, refuse_to_overwrite
from .shared.status import Status, say


def sweep(
    file: BenchFile,
    target: Annotated[
        str, typer.Argument(metavar="DEVICE.SETTING", show_default=False, autocompletion=completion.settings)
    ],
    start: Annotated[str, typer.Option("--from", metavar="X", help='The first value, such as "50 mA".')],
    end: Annotated[str, typer.Option("--to", metavar="Y", help="The last value.")],
    step: Annotated[str | None, typer.Option(metavar="S", help="Default: every code in the range.")] = None,
    dwell: Annotated[str, typer.Option(metavar="T", help="The wait after each change.")] = DEFAULT_DWELL,
    samples: Annotated[int, typer.Option(min=1, help="Samples to average at each step.")] = DEFAULT_SAMPLES,
    ask: Annotated[bool, typer.Option("--ask", help="Wait at each step for a typed reading.")] = False,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write here, instead of to stdout.")] = None,
    adapter: AdapterUrl = None,
    apply: ApplyFirst = False,
    meter: MeterResource = None,
    query: MeterQuery = None,
    meter_command: MeterCommand = None,
    unit: MeterUnit = None,
    meter_timeout: MeterTimeout = DEFAULT_TIMEOUT_S,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Step a setting through a range, write a row a step, and put the setting back."""
    setup, (name, _, setting) = load_bench(file), target.rpartition(".")
    if not name:
        raise InputError(f"write {target} as DEVICE.SETTING, such as backlight.iset")

    choice = chosen_meter(meter, query, meter_command, unit, meter_timeout, adapter)
    if choice and ask:
        raise InputError("the readings are either typed (--ask) or the meter's")

    def plan(device: Device) -> Sweep:
        planned = plan_sweep(device, setting, start, end, step, dwell, samples)
        return replace(planned, meter_unit=choice.reading_unit if choice else None)

    header = sweep_files.header(plan(setup.device(name)), typed=ask)
    refuse_to_overwrite(file, csv, csv and usual_settings_path(csv))
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    writer = command.open_rows(csv, header)
    with prepared(command, name, apply, plan, choice) as (bench, planned, instrument):
        writer.start(bench.held_setup, simulated=bench.adapter.simulated)
        run_steps(
            command,
            bench,
            planned,
            lambda point: writer.write([sweep_files.row(planned, point, typed=ask)]),
            ask,
            instrument,
        )


def run_steps(
    command: BenchCommand,
    bench: Bench,
    planned: Sweep,
    on_point: Callable[[Point], None],
    ask: bool,
    meter: Meter | None,
) -> None:
    def step_done(point: Point) -> None:
        on_point(point)
        if shows_progress:
            done, total = len(planned.points), len(planned.codes)
            say(f"step {done} of {total}", end="\n" if done == total else "\r")

    shows_progress = not ask and sys.stderr is not None and sys.stderr.isatty()
    run_sweep(
        bench,
        planned,
        step_done,
        command.abort,
        _from_keyboard(planned, command.abort) if ask else None,
        meter,
    )
    if planned.stopped:
        say(f"Stopped after {len(planned.points)} of {len(planned.codes)} steps: {planned.stopped}")
        raise typer.Exit(Status.FOUND)


def _from_keyboard(planned: Sweep, abort: Event) -> Ask:
    """Lines are read in a thread, so that the bench is watched while the user types."""
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    asked = False

    def ask(value: str) -> str | None:
        nonlocal asked
        if not asked:
            asked = True
            say(f"{planned.setting} = {value}. Type the reading:")
            Thread(target=lambda: lines.put(line_of_input()), daemon=True).start()
        if lines.empty():
            return None
        if not (line := lines.get()):  # the end of the input
            abort.set()
            return None
        asked = False
        return line.strip()

    return ask


def line_of_input() -> str:
    """Past Python's buffer, whose lock a waiting thread would hold when the program ends."""
    with suppress(OSError, ValueError):  # a terminal that has hung up
        raw = getattr(getattr(sys.stdin, "buffer", None), "raw", None)
        return raw.readline().decode(sys.stdin.encoding, "replace") if raw else sys.stdin.readline()
    return ""
