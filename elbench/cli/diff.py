"""diff: two sets of settings, field by field."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ..devices.compare import other_differences, setup_differences
from ..errors import InputError
from .shared.command import BenchCommand
from .shared.options import AdapterUrl, AsJson, BenchFile, BusSpeed, Force, Speed
from .shared.output import load_to_look_at, print_json
from .shared.status import Status, say


def diff(
    file: BenchFile,
    other: Annotated[Path | None, typer.Argument(help="Another bench file. Default: the chips.")] = None,
    adapter: AdapterUrl = None,
    as_json: AsJson = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Compare settings, field by field, with another file or with the chips."""
    left = load_to_look_at(file)
    if other and adapter:
        raise InputError("compare with another file or with the chips on an adapter, not with both")
    if other:
        right = load_to_look_at(other)
    else:
        with BenchCommand(left, adapter, speed, force).connected() as bench:
            right = bench.read()
        for name, device in left.devices.items():
            if not device.chip.readable:
                say(f"note: {name} cannot be read back, so it is not compared")
    for each in other_differences(left, right):
        say(f"note: {each}")
    differences = setup_differences(left, right)
    if as_json:
        print_json([asdict(each) for each in differences])
    elif differences:
        say(f"{file} -> {other or 'the chips'}")
        print("\n".join(map(str, differences)))
    if differences:
        raise typer.Exit(Status.FOUND)
    say("The settings are the same.")
