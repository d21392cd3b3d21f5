"""curve: a dimming table, from level to register codes."""

from pathlib import Path
from threading import Event, Thread
from typing import TYPE_CHECKING, Annotated

import typer

from ..benchfile.writer import save as save_bench
from ..benchfile.writer import text_to_save
from ..devices.curve import Curve
from ..devices.setup import Setup
from ..devices.sweep_plan import DEFAULT_DWELL
from ..errors import InputError
from ..files.outputs import check_writable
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
from .shared.status import say, stderr_is_a_terminal
from .sweep import line_of_input

if TYPE_CHECKING:  # numpy is imported only when a table is made
    from ..bench.runs.calibration import CalibrationRequest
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
    from ..bench.runs.calibration import CalibrationRequest
    from ..readings.curve_files import table_from_sweep

    setup = load_bench(file)
    choice = chosen_meter(meter, query, meter_command, unit, meter_timeout, adapter)
    name, settings = _split(setup, target)
    command = BenchCommand(setup, adapter, speed, force)
    request = CalibrationRequest(
        setup.device(name),
        settings,
        law,
        levels,
        lowest,
        top,
        dwell,
        trim,
        metered=bool(choice or ask),
        may_light=apply or command.simulated,
    )
    as_filed = request.table_plan(request.filed)
    sources = [source for source in (measured, choice, ask) if source]
    if len(sources) > 1 or (measured and trim):
        raise InputError(
            "choose one source of readings: --measured, a meter or --ask. --trim needs the chips"
        )
    _check_outputs(file, setup, as_filed, save, csv, measured)
    if request.metered or trim:
        require_sight(setup)
        table = _measure(command, request, _keyboard(unit or "", command.abort) if ask else choice, apply)
    else:
        table = table_from_sweep(as_filed, measured) if measured else as_filed.table()
        if apply:
            say("note: nothing is measured, so --apply does nothing")
    _show(table, csv, as_json)
    if save is not None:
        # Read again: a calibration takes minutes, in which the file may have been edited.
        save_bench(load_bench(file).with_curve(save, table), file)
        say(f"{'Replaced' if save in setup.curves else 'Saved as'} curves.{save} in {file}")


def _show(table: Curve, csv: Path | None, as_json: bool) -> None:
    from ..readings.curve_files import curve_csv, curve_json, curve_rows

    for note in table.notes:
        say(f"{note}.")
    if as_json:
        print_json(curve_json(table))
    elif not csv:
        print_table(curve_rows(table))
    if csv:
        emit(curve_csv(table), csv)


def _split(setup: Setup, target: str) -> tuple[str, list[str]]:
    """Split DEVICE.SETTING,SETTING into the device and its settings, which may each repeat its name."""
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
    command: BenchCommand, request: "CalibrationRequest", meter: MeterChoice | TypedMeter | None, apply: bool
) -> Curve:
    def show_progress() -> None:
        if not isinstance(meter, TypedMeter) and stderr_is_a_terminal():
            say(f"reading {calibration.readings} of up to {calibration.most_readings}", end="\r")

    with prepared(command, request, request.filed.name, apply=apply, meter=meter) as (_, calibration):
        return calibration.run(command.abort, show_progress)


def _keyboard(unit: str, abort: Event) -> TypedMeter:
    """Return a meter that reads stdin in a thread, so that the bench is watched while the user types."""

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
