"""What the commands share: options, output, and opening a bench."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ..api import connect
from ..bench.bench import Bench
from ..chips.setup import Setup
from ..errors import InputError
from ..files.bench_reader import load
from ..files.fault_files import FaultJournal
from ..files.text import write_atomically
from .status import say

_SOFT_START_SECONDS = 0.8


class Speed(StrEnum):
    STANDARD = "100"
    FAST = "400"

    @property
    def hz(self) -> int:
        return int(self.value) * 1000


BenchFile = Annotated[Path, typer.Argument(metavar="FILE", help="The bench file.", show_default=False)]
AdapterUrl = Annotated[
    str | None,
    typer.Option(
        "--adapter",
        "-a",
        metavar="URL",
        help="sim://, ftdi://ftdi:232h/1 or /dev/i2c-N. Default: the only FTDI adapter.",
    ),
]
BusSpeed = Annotated[Speed, typer.Option("--speed", help="I2C clock of an FTDI adapter, in kHz.")]
Force = Annotated[bool, typer.Option("--force", help="Use an i2c-dev address that a kernel driver owns.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="OUT", help="Write here, not to stdout.")
]
ApplyFirst = Annotated[bool, typer.Option("--apply", help="Apply the file first.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def print_json(value: object) -> None:
    print(json.dumps(value, indent=2))


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def emit(text: str, output: Path | None) -> None:
    if output:
        write_atomically(output, text)
    else:
        print(text, end="")


def refuse_to_overwrite(source: Path, *outputs: Path | None) -> None:
    for output in outputs:
        if output and output.exists() and output.samefile(source):
            raise InputError(f"{output} is the file being read; choose another name for the result")


def apply_for_measuring(bench: Bench, asked: bool) -> bool:
    """Applies the file if asked to, or on the simulator, which starts blank. Says whether it did."""
    if applying := asked or bench.adapter.simulated:
        bench.apply()
        bench.adapter.clock.sleep(_SOFT_START_SECONDS * bool(bench.sampled_devices))
    return applying


def load_and_report(file: Path) -> Setup:
    setup = load(file)
    for note in setup.rounded:
        say(f"note: {note}")
    for warning in setup.warnings:
        say(f"warning: {warning}")
    return setup


@contextmanager
def open_bench(setup: Setup, adapter: str | None, speed: Speed, force: bool) -> Iterator[Bench]:
    with connect(setup, adapter, speed_hz=speed.hz, force=force) as bench:
        journal = FaultJournal(simulated=bench.adapter.simulated)
        bench.fault_log.listeners.append(journal)
        if bench.adapter.simulated:
            say("note: this is the simulator, whose chips have just powered up")
        for note in bench.unused_pins:
            say(f"note: {note}")
        try:
            yield bench
        finally:
            if journal.error:
                say(f"warning: {journal.error}")
