"""The entry points for engineers' own scripts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from .adapters.base import Adapter
from .adapters.sim import SimAdapter, SimBoard
from .adapters.urls import SIMULATOR, only_ftdi_port
from .bench import scan as scanning
from .bench.bench import Bench
from .bench.connection import DEFAULT_SPEED_HZ, open_adapter, simulated_board
from .benchfile.reader import example
from .benchfile.sequence_entries import parse_repeat
from .devices.compare import Difference, setup_differences
from .devices.curve import Curve
from .devices.setup import Setup
from .devices.sweep_plan import DEFAULT_DWELL, Sweep
from .devices.verdicts import Finding
from .errors import InputError, PreemptedError
from .meters.base import Meter
from .meters.choice import DEFAULT_TIMEOUT_S, MeterChoice
from .registers.units import BadValueError, did_you_mean

if TYPE_CHECKING:  # imported when used, which keeps the start quick
    from .bench.runs.soak import Played
    from .capture.importer import Imported
    from .devices.calculator import Sheet
    from .firmware.targets import Export


def connect(
    setup: Setup,
    adapter: str | SimBoard | None = None,
    *,
    speed_hz: int = DEFAULT_SPEED_HZ,
    force: bool = False,
) -> Bench:
    """Open an adapter, by URL or the only FTDI one, for the setup's devices. No register is written."""

    def opened(setup: Setup) -> Adapter:
        if isinstance(where, SimBoard):
            return SimAdapter(where)
        return open_adapter(setup, where, speed_hz, force=force)

    # Settled now, so that `reconnect` finds the same board.
    where = simulated_board(setup) if adapter == SIMULATOR else adapter or only_ftdi_port()
    return Bench(setup, opened(setup), reopen=opened)


def simulate(setup: Setup) -> SimBoard:
    """Return a simulated board with the setup's chips, to give to `connect` and to inject faults into."""
    return simulated_board(setup)


def scan(
    adapter: str | None = None, setup: Setup | None = None, *, speed_hz: int = DEFAULT_SPEED_HZ
) -> list[scanning.Found]:
    """List what answers on the bus. With `setup`, its chips' reset pins are held high meanwhile."""
    setup = setup or (example() if adapter == SIMULATOR else Setup())
    with connect(setup, adapter, speed_hz=speed_hz) as bench:
        return scanning.scan(bench.adapter)


def diff(left: Setup, right: Setup) -> list[Difference]:
    """Return the settings that differ, in units."""
    return setup_differences(left, right)


def export(setup: Setup, target: str) -> Export:
    """Return firmware for the setup, as `text`, with `warnings` for what the target cannot carry."""
    from .firmware.targets import export as render

    return render(setup, target)


def import_capture(
    path: str | PathLike[str],
    chip: str | None = None,
    address: int | None = None,
    *,
    address_bits: int | None = None,
    radix: str | None = None,
    gap: str | None = None,
    bus: str | None = None,
    entry: str | None = None,
) -> Imported:
    """Read a capture, dump, script or source, and return the `setup` that it amounts to, with `notes`."""
    from .capture import importer

    return importer.import_capture(
        path, chip, address, None, importer.parse_choices(address_bits, radix, gap, bus, entry)
    )


def sweep(
    bench: Bench,
    device: str,
    setting: str,
    start: object,
    end: object,
    *,
    step: str | None = None,
    dwell: str | float = DEFAULT_DWELL,
    meter: Meter | None = None,
) -> Sweep:
    """Step a setting through a range and put it back. It gives `points`, and `stopped` after a fault.

    One that would pass the current trip writes nothing, and says so in `stopped`.
    """
    from .bench.runs.sweep import SweepRequest

    request = SweepRequest(device, setting, start, end, step, dwell)
    with bench.asking():
        return request.prepare(bench, meter).run()


def play(bench: Bench, sequence: str, *, repeat: int | str | None = None) -> Played:
    """Play a sequence from what the chips hold.

    After a fault or a trip, `stopped` says why, and its devices are off. One that would pass the current
    trip writes nothing, and says so in `stopped`.
    """
    from .bench.runs.player import PlayRequest

    steps = bench.setup.sequence(sequence)
    if repeat is not None:
        try:
            steps = replace(steps, repeat=parse_repeat(repeat))
        except BadValueError as error:
            raise InputError(f"repeat = {repeat!r} {error}") from None
    with bench.asking():
        return PlayRequest(sequence, steps).prepare(bench).run()


def meter(
    resource: str = "",
    query: str = "",
    *,
    command: str = "",
    unit: str = "",
    timeout_s: float = DEFAULT_TIMEOUT_S,
    bench: Bench | None = None,
) -> Meter:
    """Open a meter: a VISA instrument with its query, a program, or "sim" facing the simulated `bench`."""
    return MeterChoice(resource, query, command, unit, timeout_s).open(bench.adapter if bench else None)


def curve(
    source: Setup | Bench,
    device: str,
    settings: str | Sequence[str],
    *,
    law: str = "cie",
    levels: int = 256,
    lowest: object = None,
    top: object = None,
    meter: Meter | None = None,
    measured: str | PathLike[str] | None = None,
    trim: str | None = None,
    dwell: str | float = DEFAULT_DWELL,
) -> Curve:
    """Make a dimming table: calculated, from a sweep's CSV, or on a bench from a meter.

    `Setup.with_curve` keeps it.
    """
    from .bench.runs.calibration import CalibrationRequest
    from .readings.curve_files import table_from_sweep

    filed = (source.setup if isinstance(source, Bench) else source).device(device)
    names = settings.split(",") if isinstance(settings, str) else settings
    request = CalibrationRequest(filed, names, law, levels, lowest, top, dwell, trim, meter is not None)
    if not (meter or trim):
        plan = request.table_plan(filed)
        return table_from_sweep(plan, Path(measured)) if measured else plan.table()
    if measured or not isinstance(source, Bench):
        raise InputError("a meter or a trim needs a connected bench, and no sweep's file")
    with source.asking():
        return request.prepare(source, meter).run()


def board_check(
    bench: Bench, device: str, *, to: object = None, meter: Meter | None = None, string: int | None = None
) -> list[Finding]:
    """Judge a MAX25014's currents against its datasheet. `meter` is an ammeter in that `string`."""
    from .bench.runs.board_check import BoardCheckRequest, findings_of

    with bench.asking():
        swept = BoardCheckRequest(device, to, string).prepare(bench, meter).run()
    if swept.stopped:
        raise PreemptedError(f"the board check stopped: {swept.stopped}")
    return findings_of(swept)


def design(calculator: str, **inputs: object) -> Sheet:
    """Work through a datasheet's equations, with inputs such as fsw="400 kHz".

    `elbench design` lists them.
    """
    from .chips.calculators import CALCULATORS

    if calculator not in CALCULATORS:
        raise InputError(f"there is no calculator {calculator!r}{did_you_mean(calculator, CALCULATORS)}")
    return CALCULATORS[calculator].calculate({name: str(value) for name, value in inputs.items()})


def report(source: Setup | Bench, *, sweeps: Sequence[Sweep] = ()) -> str:
    """Return one self-contained HTML page. A bench is read, and inspected for faults."""
    from .readings.sweep_files import table_of
    from .reporting.page import Report, render_report

    tables = [table_of(each) for each in sweeps]
    if isinstance(source, Setup):
        return render_report(Report(source, "the bench file", sweeps=tables))
    page = Report(source.setup, "", sweeps=tables)
    source.faults()
    page.take_from(source)
    return render_report(page)
