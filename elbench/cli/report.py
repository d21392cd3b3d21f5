"""report: one HTML page about a bench."""

from pathlib import Path
from typing import Annotated

import typer

from ..errors import TripError
from ..files.outputs import check_writable
from ..readings.side_files import is_simulated
from .monitor import check_seconds, monitor_of
from .shared.command import BenchCommand
from .shared.options import ApplyFirst, BenchFile, BusSpeed, Force, Output, Speed
from .shared.output import emit, load_bench, load_to_look_at, refuse_to_overwrite
from .shared.status import Status, say


def report(
    file: BenchFile,
    output: Output = None,
    adapter: Annotated[
        str | None, typer.Option("--adapter", "-a", metavar="URL", help="Also read these chips.")
    ] = None,
    seconds: Annotated[float, typer.Option(min=0, help="With -a, how long to sample.")] = 1.0,
    recordings: Annotated[
        list[Path] | None, typer.Option("--recording", metavar="CSV", help="Plot it.")
    ] = None,
    sweeps: Annotated[list[Path] | None, typer.Option("--sweep", metavar="CSV", help="Include it.")] = None,
    apply: ApplyFirst = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Write one self-contained HTML page about the bench. It uses no hardware without -a."""
    from ..readings.history import history_of
    from ..readings.recording_reader import read_recording
    from ..readings.sweep_files import read_sweep
    from ..reporting.page import Report, render_report

    setup = load_bench(file) if apply else load_to_look_at(file)
    page = Report(setup, "the bench file", sweeps=[read_sweep(path) for path in sweeps or ()])
    for path in recordings or ():
        recording = read_recording(path)
        page.traces |= {f"{name} in {path.name}": history for name, history in recording.devices.items()}
        page.events += [(path.name, event) for event in recording.events]
        page.simulated |= is_simulated(path)
        page.notes += recording.warnings
    page.notes += [table.guessed for table in page.sweeps if table.guessed]
    for note in page.notes:
        say(f"note: {note}")
    for source in (file, *(recordings or ()), *(sweeps or ())):
        refuse_to_overwrite(source, output)
    check_seconds(seconds)
    if output:
        check_writable(output)
    command = BenchCommand(page.setup, adapter, speed, force)
    tripped = False
    if adapter:
        with command.connected(leaves_lamps=apply, exits_on_trip=False) as bench:
            try:
                command.apply_for_measuring(bench, apply)
            except TripError:
                if not bench.tripped:  # one that has fired is part of the report
                    raise
            bench.faults()
            samples = list(monitor_of(command, bench, None, seconds)) if bench.sampled_devices else []
            page.traces |= {
                name: history_of([s for s in samples if s.device == name]) for name in bench.sampled_devices
            }
            page.take_from(bench)
            tripped = bool(bench.tripped)
        command.end_if_signalled()
    emit(render_report(page), output)
    if tripped:
        raise typer.Exit(Status.FOUND)
