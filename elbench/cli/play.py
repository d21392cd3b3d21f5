"""play: runs a sequence. With --csv it is a soak test."""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..adapters.urls import SIMULATOR
from ..bench.runs.supervisor import refuse_a_faulty_device
from ..benchfile.sequence_entries import parse_repeat
from ..devices.judge import AboveTripError
from ..errors import InputError
from ..readings.recording import COLUMNS, row
from ..readings.side_files import usual_settings_path
from ..registers.units import BadValueError
from .monitor import note_fault
from .shared import completion
from .shared.command import BenchCommand
from .shared.measuring import require_sight
from .shared.options import AdapterUrl, ApplyFirst, BenchFile, BusSpeed, Force, Speed
from .shared.output import load_bench, refuse_to_overwrite
from .shared.status import Status, say

if TYPE_CHECKING:
    from ..bench.runs.player import Player


def play(
    file: BenchFile,
    name: Annotated[
        str,
        typer.Argument(
            metavar="NAME", help="The sequence.", show_default=False, autocompletion=completion.sequences
        ),
    ],
    repeat: Annotated[str | None, typer.Option(metavar="N", help="Or forever. Default: the file's.")] = None,
    csv: Annotated[
        Path | None, typer.Option(metavar="OUT", help="Record the readings, with each one's cycle.")
    ] = None,
    adapter: AdapterUrl = None,
    apply: ApplyFirst = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Play a sequence. The lamps stay at its last step; a signal, a fault or a trip turns its devices off."""
    from ..bench.runs.player import Player, devices_of
    from ..light.timeline import Timeline

    setup = load_bench(file)
    sequence = setup.sequence(name)
    try:
        sequence = sequence if repeat is None else replace(sequence, repeat=parse_repeat(repeat))
    except BadValueError as error:
        raise InputError(f"--repeat {repeat} {error}") from None
    applying = apply or adapter == SIMULATOR
    if applying and (why := Timeline(setup, name, sequence).above_trip):  # before the file is applied
        raise AboveTripError(why)
    refuse_to_overwrite(file, csv, csv and usual_settings_path(csv))
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    writer = command.open_rows(csv, [*COLUMNS, "cycle"]) if csv else None
    with command.connected(leaves_lamps=True) as bench:
        bench.survey()
        for device in devices_of(setup, sequence):
            refuse_a_faulty_device(bench, device)
        command.apply_for_measuring(bench, applying, settle=False)
        player = Player(bench, name, sequence)
        if player.timeline.above_trip:
            raise AboveTripError(player.timeline.above_trip)
        command.warn(player.timeline.warnings)
        player.on_step = _Progress(player).show
        if writer:
            writer.start(bench.held_setup, simulated=bench.adapter.simulated)
            bench.fault_log.listeners.append(partial(note_fault, writer, bench.time_s))
            player.on_sample = lambda sample: writer.write([[*row(sample), str(player.position[0] + 1)]])
        try:
            result = player.play(command.abort)
        finally:
            if player.result.off:
                say("\n".join(player.result.off.lines))
            print(*player.result.summary, sep="\n")
        if result.stopped:
            say(f"Stopped: {result.stopped}")
        if result.off and result.off.failures:
            raise typer.Exit(Status.HARDWARE)
    command.end_if_signalled()
    if result.failures and not result.stopped:
        raise typer.Exit(Status.HARDWARE)
    if result.stopped or result.doubts:
        raise typer.Exit(Status.FOUND)


class _Progress:
    """On a terminal one line that changes; otherwise a line now and then."""

    def __init__(self, player: "Player") -> None:
        self._player, self._next_s = player, 0.0
        self._terminal = sys.stderr is not None and sys.stderr.isatty()

    def show(self) -> None:
        player, timeline = self._player, self._player.timeline
        if player.result.seconds >= self._next_s:
            self._next_s = player.result.seconds + (0.1 if self._terminal else 10)
            cycle, seconds = player.position
            of = f" of {timeline.sequence.repeat}" * bool(timeline.sequence.repeat)
            say(
                f"cycle {cycle + 1}{of}: {seconds:.1f} s of {timeline.seconds:.1f} s  ",
                end="\r" if self._terminal else "\n",
            )
