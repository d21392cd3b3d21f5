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

from ..bench.runs.sweep import Ask, SweepRequest, SweepRun
from ..devices.sweep_plan import DEFAULT_DWELL, DEFAULT_SAMPLES, Point
from ..errors import InputError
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
from .shared.status import Status, say, stderr_is_a_terminal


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
    setup = load_bench(file)
    name, _, setting = target.rpartition(".")
    if not name:
        raise InputError(f"write {target} as DEVICE.SETTING, such as backlight.iset")
    choice = chosen_meter(meter, query, meter_command, unit, meter_timeout, adapter)
    if choice and ask:
        raise InputError("the readings are either typed (--ask) or the meter's")
    request = SweepRequest(name, setting, start, end, step, dwell, samples)
    as_filed = request.plan(setup.device(name))
    as_filed.meter_unit = choice.reading_unit if choice else None
    refuse_to_overwrite(file, csv, csv and usual_settings_path(csv))
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    if ask:
        request = replace(request, ask=_from_keyboard(as_filed.setting, command.abort))
    writer = command.open_rows(csv, sweep_files.header(as_filed, typed=ask))
    with prepared(command, request, name, apply=apply, meter=choice) as (bench, run):

        def write_row(point: Point) -> None:
            writer.write([sweep_files.row(run.sweep, point, typed=ask)])

        writer.start(bench.held_setup, simulated=bench.adapter.simulated)
        run_steps(run, command.abort, write_row, show_progress=not ask)


def run_steps(
    run: SweepRun,
    abort: Event,
    on_point: Callable[[Point], None] = lambda point: None,
    *,
    show_progress: bool = True,
) -> None:
    """Carry out a sweep or a board check, and end the command with status 1 if it is stopped."""
    planned = run.sweep
    total = len(planned.codes)
    show_progress = show_progress and stderr_is_a_terminal()

    def step_done() -> None:
        on_point(planned.points[-1])
        if show_progress:
            done = len(planned.points)
            say(f"step {done} of {total}", end="\n" if done == total else "\r")

    run.run(abort, step_done)
    if planned.stopped:
        say(f"Stopped after {len(planned.points)} of {total} steps: {planned.stopped}")
        raise typer.Exit(Status.FOUND)


def _from_keyboard(setting: str, abort: Event) -> Ask:
    """Return an `Ask` that reads stdin in a thread, so that the bench is watched while the user types."""
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    asked = False

    def ask(value: str) -> str | None:
        nonlocal asked
        if not asked:
            asked = True
            say(f"{setting} = {value}. Type the reading:")
            Thread(target=lambda: lines.put(line_of_input()), daemon=True).start()
        if lines.empty():
            return None
        line = lines.get()
        if not line:  # the end of the input
            abort.set()
            return None
        asked = False
        return line.strip()

    return ask


def line_of_input() -> str:
    """Read a line past Python's buffer, whose lock a waiting thread would hold when the program ends."""
    with suppress(OSError, ValueError):  # a terminal that has hung up
        raw = getattr(getattr(sys.stdin, "buffer", None), "raw", None)
        if raw is None:
            return sys.stdin.readline()
        return str(raw.readline().decode(sys.stdin.encoding, "replace"))
    return ""
