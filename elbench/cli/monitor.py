"""monitor: samples currents and boost voltage."""

import math
import signal
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from ..bench.bench import Bench
from ..bench.monitor import Monitor, require_adc
from ..devices.fault_record import FaultRecord
from ..errors import BenchError, InputError
from ..meters.choice import DEFAULT_TIMEOUT_S
from ..meters.stream import MeterStream
from ..readings.events import Event, Kind
from ..readings.recording import COLUMNS, RowWriter, meter_column, row
from ..readings.side_files import usual_settings_path
from .shared.command import BenchCommand
from .shared.meters import chosen_meter, first_reading, tested_meter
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
from .shared.output import load_bench, load_to_look_at, refuse_to_overwrite
from .shared.status import say


def check_seconds(seconds: float | None) -> None:
    """Refuse NaN, which the option's lower bound lets through."""
    if seconds is not None and math.isnan(seconds):
        raise InputError("--seconds is not a number")


def monitor_of(
    command: BenchCommand,
    bench: Bench,
    samples: int | None,
    seconds: float | None,
    meter: MeterStream | None = None,
) -> Monitor:
    """Return a monitor that ends at a trip or a signal, and warns of a device that drops out."""
    sampling = bench.new_monitor(samples, seconds, meter)
    sampling.should_end = lambda: command.abort.is_set() or bool(bench.tripped)
    sampling.on_dropout = lambda name, why: say(f"warning: {name} is no longer sampled: {why}")
    return sampling


def note_fault(writer: RowWriter, began: float, record: FaultRecord) -> None:
    """Put a new fault among the recording's events, with its time counted from `began`."""
    if record.active:
        writer.note(Event(max(record.time_s - began, 0.0), record.fault.label, Kind.FAULT, record.device))


def monitor(
    file: BenchFile,
    adapter: AdapterUrl = None,
    samples: Annotated[int | None, typer.Option(min=1, help="Stop after this many of each device.")] = None,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this long.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write here, instead of to stdout.")] = None,
    apply: ApplyFirst = False,
    meter: MeterResource = None,
    query: MeterQuery = None,
    meter_command: MeterCommand = None,
    unit: MeterUnit = None,
    meter_timeout: MeterTimeout = DEFAULT_TIMEOUT_S,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Sample currents and boost voltage as CSV, until Ctrl-C."""
    setup = load_bench(file) if apply else load_to_look_at(file)
    refuse_to_overwrite(file, csv, csv and usual_settings_path(csv))
    check_seconds(seconds)
    choice = chosen_meter(meter, query, meter_command, unit, meter_timeout, adapter)
    if choice is None:
        require_adc(setup.devices.values())
    command = BenchCommand(setup, adapter, speed, force)
    writer = command.open_rows(csv, [*COLUMNS, *([meter_column(choice.reading_unit)] if choice else [])])
    with command.connected(leaves_lamps=True) as bench, ExitStack() as stack:
        if apply:
            bench.survey()
        instrument = stack.enter_context(tested_meter(command, bench, choice))
        command.apply_for_measuring(bench, apply, settle=False)
        with suppress(BenchError):  # a chip that does not answer is saved as the file has it
            bench.read()
        stream = MeterStream(instrument, first_reading(command, bench, instrument)) if instrument else None
        writer.start(bench.held_setup, simulated=bench.adapter.simulated)
        began = bench.time_s
        bench.fault_log.listeners.append(partial(note_fault, writer, began))
        for record in bench.fault_log.open_records:
            note_fault(writer, began, record)
        for sample in monitor_of(command, bench, samples, seconds, stream):
            writer.write([row(sample, metered=bool(stream))])
        if apply and setup.trips.any_set:  # a short run has ended before soft start did
            bench.poller.settle(bench.sampled_devices)
    if command.signal != signal.SIGINT:  # Ctrl-C is its usual end
        command.end_if_signalled()
