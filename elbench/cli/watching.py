"""monitor and faults."""

import sys
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from ..bench.trips import TRIP
from ..chips.fault_record import FaultRecord
from ..errors import BenchError
from ..files.bench_reader import load
from ..files.fault_files import summary
from ..files.recording import COLUMNS, RowWriter, row, settings_path, start_recording
from .common import (
    AdapterUrl,
    ApplyFirst,
    AsJson,
    BenchFile,
    BusSpeed,
    Force,
    Speed,
    open_bench,
    print_json,
    refuse_to_overwrite,
)
from .status import Status, say


def _describe(record: FaultRecord) -> str:
    fault = record.fault
    return (
        f"{record.device}: {fault.name}: {fault.meaning}.\n  Cause: {fault.cause}.\n  Remedy: {fault.remedy}."
    )


def monitor(
    file: BenchFile,
    adapter: AdapterUrl = None,
    samples: Annotated[int | None, typer.Option(min=1, help="Stop after this many of each device.")] = None,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write here, instead of to stdout.")] = None,
    apply: ApplyFirst = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Sample currents and boost voltage as CSV, until Ctrl-C."""
    setup = load(file)
    refuse_to_overwrite(file, csv, csv and settings_path(csv))
    with open_bench(setup, adapter, speed, force) as bench, ExitStack() as stack:
        taken = bench.monitor(samples, seconds)
        bench.fault_log.listeners.append(lambda record: say(_describe(record)) if record.active else None)
        if apply:
            bench.apply()
        if csv:
            with suppress(BenchError):  # a chip that does not answer is saved as the file has it
                bench.read()
            writer = start_recording(csv, bench.held_setup, simulated=bench.adapter.simulated)
            stack.callback(writer.close)
        else:
            writer = RowWriter(sys.stdout, "stdout", COLUMNS)
        with suppress(KeyboardInterrupt):
            for sample in taken:
                writer.write([row(sample)])
    if trips := [record for record in bench.fault_log.records if record.fault.name == TRIP]:
        say(_describe(trips[0]))
        raise typer.Exit(Status.FOUND)


def faults(
    file: BenchFile,
    adapter: AdapterUrl = None,
    as_json: AsJson = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """List the chips' faults, with their meaning and remedy."""
    with open_bench(load(file), adapter, speed, force) as bench:
        failure = None
        try:
            bench.faults()
        except BenchError as error:
            failure = error  # what the other chips told has been cleared in them, and has to be shown
        records = bench.fault_log.records
        for name, state in bench.states.items():
            for spot in () if state.stale else state.blind_spots:
                say(f"{name}: cannot tell: {spot}")
    if as_json:
        print_json([summary(record) for record in records])
    elif records or not failure:
        print("\n".join(map(_describe, records)) or "No faults found.")
    if failure:
        raise failure
    if records:
        raise typer.Exit(Status.FOUND)
