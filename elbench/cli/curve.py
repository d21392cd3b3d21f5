"""curve: a dimming table, from level to register codes."""

import sys
from collections.abc import Callable
from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, Annotated

import typer

from ..benchfile.writer import save as save_bench
from ..benchfile.writer import text_to_save
from ..devices.curve import Curve
from ..devices.driver.chip import Device
from ..devices.setup import Setup
from ..devices.sweep_plan import DEFAULT_DWELL, dwell_seconds
from ..errors import InputError
from ..files.outputs import check_writable
from ..light.laws import law_named
from ..meters.choice import DEFAULT_TIMEOUT_S, MeterChoice
from ..meters.typed import TypedMeter
from .shared import completion
from .shared.command import BenchCommand
from .shared.measuring import prepared, require_sight
from .shared.meters import chosen_meter
from .shared.options import (
    AdapterUrl,
    ApplyFirst,
    AsJson,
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
from .shared.output import emit, load_bench, print_json, print_table, refuse_to_overwrite
from .shared.status import say
from .sweep import line_of_input

if TYPE_CHECKING:  # numpy is imported only when a table is made
    from ..light.tables import TablePlan


def curve(
    file: BenchFile,
    target: Annotated[
        str,
        typer.Argument(
            metavar="DEVICE.SETTING[,SETTING…]", show_default=False, autocompletion=completion.settings
        ),
    ],
    law: Annotated[str, typer.Option("--law", metavar="LAW", help="cie, dali, linear or gamma:G.")] = "cie",
    levels: Annotated[int, typer.Option(metavar="N", help="With level 0, which is off.")] = 256,
    lowest: Annotated[str | None, typer.Option("--from", metavar="X", help="The lowest lit level.")] = None,
    top: Annotated[
        str | None, typer.Option("--to", metavar="Y", help="The top. Default: the file's value.")
    ] = None,
    measured: Annotated[
        Path | None, typer.Option(metavar="SWEEP.csv", help="Calibrate from this sweep.")
    ] = None,
    ask: Annotated[bool, typer.Option("--ask", help="Calibrate from typed readings.")] = False,
    trim: Annotated[
        str | None, typer.Option(metavar="adc|meter", help="Match the strings to each other.")
    ] = None,
    dwell: Annotated[str, typer.Option(metavar="T", help="The wait before each reading.")] = DEFAULT_DWELL,
    save: Annotated[str | None, typer.Option(metavar="NAME", help="Keep the table in FILE.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write the table here.")] = None,
    as_json: AsJson = False,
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
    """Make a dimming table. With no measurement it needs no hardware, and is not calibrated."""
    from ..light.ladder import Ladder
    from ..light.tables import TablePlan
    from ..readings.curve_files import curve_csv, curve_json, curve_rows, table_from_sweep

    setup, choice = load_bench(file), chosen_meter(meter, query, meter_command, unit, meter_timeout, adapter)
    name, settings = _split(setup, target)

    def plan(device: Device) -> TablePlan:
        return TablePlan(Ladder.of(device, settings, top, setup.device(name)), law_named(law), levels, lowest)

    filed = plan(setup.device(name))
    if sum(map(bool, (measured, choice, ask))) > 1 or (measured and trim):
        raise InputError(
            "choose one source of readings: --measured, a meter or --ask. --trim needs the chips"
        )
    _check_outputs(file, setup, filed, save, csv, measured)
    if choice or ask or trim:
        require_sight(setup)
        command = BenchCommand(setup, adapter, speed, force)
        table = _measure(
            command,
            name,
            plan,
            apply,
            choice,
            _keyboard(unit or "", command.abort) if ask else None,
            dwell_seconds(dwell),
            trim,
        )
    else:
        table = table_from_sweep(filed, measured) if measured else filed.table()
        if apply:
            say("note: nothing is measured, so --apply does nothing")
    for note in table.notes:
        say(f"{note}.")
    if as_json:
        print_json(curve_json(table))
    elif not csv:
        print_table(curve_rows(table))
    if csv:
        emit(curve_csv(table), csv)
    if save is not None:
        # Read again: a calibration takes minutes, in which the file may have been edited.
        save_bench(load_bench(file).with_curve(save, table), file)
        say(f"{'Replaced' if save in setup.curves else 'Saved as'} curves.{save} in {file}")


def _split(setup: Setup, target: str) -> tuple[str, list[str]]:
    """Later settings may repeat the device's name."""
    name = max(
        (each for each in setup.devices if target.startswith(f"{each}.")),
        key=len,
        default=target.partition(".")[0],
    )
    if name == target:
        raise InputError(f"write {target} as DEVICE.SETTING, such as backlight.ton1")
    return name, [each.strip().removeprefix(f"{name}.") for each in target[len(name) + 1 :].split(",")]


def _check_outputs(
    file: Path, setup: Setup, plan: "TablePlan", save: str | None, csv: Path | None, measured: Path | None
) -> None:
    for source in filter(None, (file, measured)):
        refuse_to_overwrite(source, csv)
    if csv:
        check_writable(csv)
    if save is not None:
        text_to_save(setup.with_curve(save, plan.table()), file)
        check_writable(file)


def _measure(
    command: BenchCommand,
    name: str,
    plan: "Callable[[Device], TablePlan]",
    apply: bool,
    choice: MeterChoice | None,
    typed: TypedMeter | None,
    dwell_s: float,
    trim: str | None,
) -> Curve:
    from ..bench.runs.calibration import Calibration, CalibrationPlan

    def planned_from(device: Device) -> CalibrationPlan:
        return CalibrationPlan(
            plan(device), bool(choice or typed), trim, may_light=apply or command.simulated
        )

    def show_progress() -> None:
        if not typed and sys.stderr is not None and sys.stderr.isatty():
            say(f"reading {calibration.readings} of up to {calibration.most_readings}", end="\r")

    with prepared(command, name, apply, planned_from, choice) as (bench, planned, meter):
        calibration = Calibration(planned.table, meter or typed, dwell_s, trim, may_light=planned.may_light)
        return calibration.run(bench, command.abort, show_progress)


def _keyboard(unit: str, abort: Event) -> TypedMeter:
    """Lines are read in a thread, so that the bench is watched while the user types."""

    def listen() -> None:
        while line := line_of_input():
            if not (refusal := meter.answer(line)):
                return
            say(f"{refusal}. Type it again:")
        abort.set()

    def asked(question: str) -> None:
        say(f"{question}:")
        Thread(target=listen, daemon=True).start()

    meter = TypedMeter(unit, asked)
    return meter
