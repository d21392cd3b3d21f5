"""play: runs a sequence. With --csv it is a soak test."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Annotated

import typer

from ..adapters.urls import SIMULATOR
from ..bench.runs.soak import Played
from ..bench.runs.supervisor import refuse_a_faulty_device
from ..benchfile.sequence_entries import parse_repeat
from ..devices.judge import AboveTripError
from ..devices.sequence import LampSequence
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
from .shared.status import Status, say, stderr_is_a_terminal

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
    from ..bench.runs.player import PlayRequest

    setup = load_bench(file)
    request = PlayRequest(name, _repeated(setup.sequence(name), repeat))
    applying = apply or adapter == SIMULATOR
    if applying:
        request.judge(setup)  # before the file is applied
    refuse_to_overwrite(file, csv, csv and usual_settings_path(csv))
    require_sight(setup)
    command = BenchCommand(setup, adapter, speed, force)
    writer = command.open_rows(csv, [*COLUMNS, "cycle"]) if csv else None
    with command.connected(leaves_lamps=True) as bench:
        bench.survey()
        for device in request.devices(setup):
            refuse_a_faulty_device(bench, device)
        command.apply_for_measuring(bench, applying, settle=False)
        player = request.prepare(bench)
        if player.timeline.above_trip:
            raise AboveTripError(player.timeline.above_trip)
        command.warn(player.timeline.warnings)
        if writer:
            writer.start(bench.held_setup, simulated=bench.adapter.simulated)
            bench.fault_log.listeners.append(partial(note_fault, writer, bench.time_s))
            player.on_sample = lambda sample: writer.write([[*row(sample), str(player.position[0] + 1)]])
        result = _play_and_tell(player, command.abort)
    command.end_if_signalled()
    if result.failures and not result.stopped:
        raise typer.Exit(Status.HARDWARE)
    if result.stopped or result.doubts:
        raise typer.Exit(Status.FOUND)


def _repeated(sequence: LampSequence, repeat: str | None) -> LampSequence:
    if repeat is None:
        return sequence
    try:
        return replace(sequence, repeat=parse_repeat(repeat))
    except BadValueError as error:
        raise InputError(f"--repeat {repeat} {error}") from None


def _play_and_tell(player: "Player", abort: Event) -> Played:
    """Play, and print the summary however that ends."""
    result = player.result
    try:
        player.run(abort, _Progress(player).show)
    finally:
        if result.off:
            say("\n".join(result.off.lines))
        print(*result.summary, sep="\n")
    if result.stopped:
        say(f"Stopped: {result.stopped}")
    if result.off and result.off.failures:
        raise typer.Exit(Status.HARDWARE)
    return result


class _Progress:
    """Shows how far a sequence has come: on a terminal in one line that changes, otherwise now and then."""

    def __init__(self, player: "Player") -> None:
        self._player = player
        self._terminal = stderr_is_a_terminal()
        self._next_s = 0.0

    def show(self) -> None:
        player = self._player
        if player.result.seconds < self._next_s:
            return
        self._next_s = player.result.seconds + (0.1 if self._terminal else 10)
        cycle, seconds = player.position
        cycles = player.timeline.sequence.repeat
        count = f"{cycle + 1} of {cycles}" if cycles else f"{cycle + 1}"
        line = f"cycle {count}: {seconds:.1f} s of {player.timeline.seconds:.1f} s  "
        say(line, end="\r" if self._terminal else "\n")
