"""faults: what the chips report."""

import typer

from ..errors import BenchError
from ..readings.fault_files import summary
from .shared.command import BenchCommand, describe
from .shared.options import AdapterUrl, AsJson, BenchFile, BusSpeed, Force, Speed
from .shared.output import load_to_look_at, print_json
from .shared.status import Status, say


def faults(
    file: BenchFile,
    adapter: AdapterUrl = None,
    as_json: AsJson = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """List the chips' faults, with their meaning and remedy."""
    command = BenchCommand(load_to_look_at(file), adapter, speed, force)
    with command.connected(print_faults=False, exits_on_trip=False) as bench:
        failure = None
        try:
            bench.faults()
        except BenchError as error:
            failure = error  # what the other chips told has been cleared in them, and has to be shown
        records = bench.fault_log.records
        for name, state in bench.states.items():
            if state.stale:
                continue
            for spot in state.blind_spots:
                say(f"{name}: not monitored: {spot}")
    if as_json:
        print_json([summary(record) for record in records])
    elif records or not failure:
        print("\n".join(map(describe, records)) or "No faults found.")
    if failure:
        raise failure
    if records:
        raise typer.Exit(Status.FOUND)
