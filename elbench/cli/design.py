"""design: the datasheets' design equations."""

from collections.abc import Container, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..benchfile.writer import save
from ..chips.calculators import CALCULATORS
from ..devices.calculator import Calculator, Sheet
from ..devices.compare import setting_differences
from ..devices.driver.chip import Device
from ..devices.setup import Setup
from ..errors import InputError
from ..registers.units import did_you_mean
from .shared.options import AsJson
from .shared.output import load_to_look_at, print_json, print_table
from .shared.status import say


def design(
    name: Annotated[str | None, typer.Argument(metavar="CALCULATOR", help="Without one, lists them.")] = None,
    values: Annotated[
        list[str] | None, typer.Argument(metavar="NAME=VALUE...", help="Such as fsw=400kHz.")
    ] = None,
    file: Annotated[
        Path | None, typer.Option("--bench", metavar="FILE", help="Take known values from here.")
    ] = None,
    device: Annotated[str | None, typer.Option(help="Which of its devices, if several would do.")] = None,
    store: Annotated[bool, typer.Option("--save", help="Put the board values found into that file.")] = False,
    as_json: AsJson = False,
) -> None:
    """Work out component values from the datasheets' equations."""
    if name is None:
        print_table([_listed(calculator) for calculator in CALCULATORS.values()])
        return
    calculator = CALCULATORS.get(name.lower())
    if calculator is None:
        raise InputError(f"{name} is not a calculator{did_you_mean(name, CALCULATORS)}")
    typed = _typed_inputs(values or [])
    setup = load_to_look_at(file) if file else Setup()
    source = _only_device(setup, calculator.chip, device) if file or store or device else None
    given = calculator.defaults(source) | typed
    sheet = calculator.calculate(given)
    if as_json:
        print_json({"inputs": given, **asdict(sheet)})
    else:
        _print_sheet(calculator, sheet, given, typed)
    for note in sheet.notes:
        say(f"note: {note}")
    for warning in sheet.warnings:
        say(f"warning: {warning}")
    if store and file and source:
        if not sheet.board:
            raise InputError(f"{calculator.name} gives no board value to save")
        changed = sheet.given_to(source)
        save(setup.with_device(changed), file)
        for difference in setting_differences(source, changed):
            say(f"note: with these board values the same code means {difference}")


def _listed(calculator: Calculator) -> tuple[str, str, str]:
    return calculator.name, calculator.title, " ".join(each.name for each in calculator.inputs)


def _typed_inputs(arguments: list[str]) -> dict[str, str]:
    inputs = {}
    for argument in arguments:
        name, equals, value = argument.partition("=")
        if not equals:
            raise InputError(f"write {argument!r} as NAME=VALUE, with quotes round a value that has a space")
        inputs[name.strip().lower()] = value
    return inputs


def _only_device(setup: Setup, chip: str, name: str | None) -> Device:
    """Return the one device that has that chip, and that name if one is given."""
    fitting = [
        each for each in setup.devices.values() if each.chip.name == chip and name in (None, each.name)
    ]
    if len(fitting) != 1:
        raise InputError(f"name one {chip} with --bench and --device; {len(fitting)} were found")
    return fitting[0]


def _print_sheet(
    calculator: Calculator, sheet: Sheet, given: Mapping[str, str], typed: Container[str]
) -> None:
    rows = []
    for each in calculator.inputs:
        label = each.label if each.name in typed else f"{each.label} (not given)"
        rows.append((each.name, given[each.name], label))
    print_table(rows)
    print()
    print_table([result.row for result in sheet.results])
