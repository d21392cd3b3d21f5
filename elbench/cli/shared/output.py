"""Loads a command's bench file, and prints or writes its results."""

import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ...benchfile.reader import load
from ...devices.checks import setup_problems
from ...devices.driver.chip import Device
from ...devices.setup import Setup
from ...errors import InputError
from ...readings.side_files import write_output
from .status import say


def heading(device: Device) -> str:
    return f"{device.name}: {device.place}"


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def emit(text: str, output: Path | None) -> None:
    """Write a result to its file, or to stdout."""
    if output is None:
        print(text, end="")
    elif note := write_output(output, text):
        say(f"note: {note}")


def refuse_to_overwrite(source: Path, *outputs: Path | None) -> None:
    """Raise InputError if one of the outputs is the file that is being read."""
    for output in filter(None, outputs):
        if is_same_file(output, source):
            raise InputError(f"{output} is the file being read; choose another name for the result")


def is_same_file(one: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return one.samefile(other)
    return False


def load_to_look_at(file: Path) -> Setup:
    """Load a file whose settings go to no chip, so that forbidden ones are only warned of."""
    setup = load_bench(file, forbidden_ok=True)
    for device, problem in setup_problems(setup):
        if not problem.warning:
            say(f"warning: {file}: {problem.describe(device.name)}. It cannot be applied")
    return setup


def load_bench(file: Path, *, forbidden_ok: bool = False) -> Setup:
    """Load a bench file, and say so if its encoding had to be guessed."""
    setup = load(file, forbidden_ok=forbidden_ok)
    if setup.guessed:
        say(f"note: {setup.guessed}")
    return setup


def load_and_report(file: Path) -> Setup:
    """Load a bench file, and print its warnings and the values that were rounded."""
    setup = load_bench(file)
    for note in setup.rounded:
        say(f"note: {note}")
    for warning in setup.warnings:
        say(f"warning: {warning}")
    return setup
