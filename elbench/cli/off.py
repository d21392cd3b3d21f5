"""off: turns every output off."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ..api import connect
from ..bench.interlock.off_report import OffReport, cut_the_power
from ..bench.signals import on_termination
from ..benchfile.salvage import Salvaged, salvage
from ..devices.setup import Setup
from ..errors import ElbenchError
from .shared.notes import notes_on
from .shared.options import AdapterUrl, BusSpeed, Force, Speed
from .shared.status import Status, say, status_of

_UNPLACED = "the file does not say which chip it is, or where"
_NO_FILE = "an HV856, which no scan can find. Give its bench file"


def off(
    file: Annotated[
        Path | None, typer.Argument(help="The bench file. Without it, only chips with an ID are reached.")
    ] = None,
    adapter: AdapterUrl = None,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Turn every output off, at once, whatever is wrong with the file."""
    with on_termination(lambda number: None):  # nothing may cut this short
        found = salvage(file, quickly=True) if file else Salvaged()
        try:
            with connect(found.setup, adapter, speed_hz=speed.hz, force=force) as bench:
                report = bench.try_off()
                # Only now is there time for the whole file: for its errors, and any device that was missed.
                found = salvage(file) if file else found
                if _places(found.setup) != _places(bench.setup):
                    bench.configure(found.setup)
                    report = bench.try_off()
                notes = notes_on(bench)
                others = bench.unlisted_chips
        except ElbenchError as error:
            say(f"{cut_the_power([*found.setup.devices, *found.unplaced])}\n{error}")
            raise typer.Exit(status_of(error)) from error
    file_error = found.error
    if not (report.confirmed or report.sent or report.failures or bench.adapter.simulated):
        report = replace(report, failures={"the bus": "no chip that elbench can identify answers"})
    unreached = {name: _UNPLACED for name, chip in found.unplaced.items() if chip not in others}
    say("\n".join(_with_the_unreached(report, unreached, whole_file=bool(file and not file_error)).lines))
    for note in notes:
        say(f"note: {note}")
    if file_error:
        say(str(file_error))
    if report.failures or file_error:
        raise typer.Exit(Status.HARDWARE if report.failures else Status.BAD_INPUT)


def run_if_plain(arguments: list[str]) -> None:
    """Run `off [FILE] [-a URL]` and exit, without the parser. Any other arguments are left to that.

    Setting the parser up would hold the first write back by a third.
    """
    adapter = None
    if len(arguments) >= 2 and arguments[-2] in ("-a", "--adapter"):
        adapter = arguments[-1]
        arguments = arguments[:-2]
    if len(arguments) > 1 or any(word.startswith("-") for word in arguments):
        return
    try:
        off(Path(arguments[0]) if arguments else None, adapter)
    except typer.Exit as end:
        sys.exit(end.exit_code)
    sys.exit(0)


def _places(setup: Setup) -> set[object]:
    return {device.identity for device in setup.devices.values()}


def _with_the_unreached(report: OffReport, unreached: dict[str, str], *, whole_file: bool) -> OffReport:
    """Add the devices that the file does not place, and the HV856 that a missing or broken file may hide."""
    unseen = [] if whole_file or report.sent or unreached else [_NO_FILE]
    return replace(report, failures={**report.failures, **unreached}, untouched=[*report.untouched, *unseen])
