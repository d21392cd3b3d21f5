"""sweep and board-check."""

import queue
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from threading import Event, Thread
from typing import Annotated

import typer

from ..bench.bench import Bench
from ..bench.sweep import Ask, run_sweep
from ..chips.base import Device
from ..chips.sweeping import DEFAULT_DWELL, DEFAULT_SAMPLES, Point, Sweep, plan_sweep
from ..chips.verdicts import FINDING_HEADER, Verdict, summary
from ..errors import InputError
from ..files import sweep_files
from ..files.bench_reader import load
from ..files.recording import RowWriter, settings_path, start_recording
from .common import (
    AdapterUrl,
    ApplyFirst,
    BenchFile,
    BusSpeed,
    Force,
    Speed,
    apply_for_measuring,
    open_bench,
    print_table,
    refuse_to_overwrite,
)
from .status import Status, say


def sweep(
    file: BenchFile,
    target: Annotated[str, typer.Argument(metavar="DEVICE.SETTING", show_default=False)],
    start: Annotated[str, typer.Option("--from", metavar="X", help='The first value, such as "50 mA".')],
    end: Annotated[str, typer.Option("--to", metavar="Y", help="The last value.")],
    step: Annotated[str | None, typer.Option(metavar="S", help="Default: every code in the range.")] = None,
    dwell: Annotated[str, typer.Option(metavar="T", help="The wait after each change.")] = DEFAULT_DWELL,
    samples: Annotated[int, typer.Option(min=1, help="Samples to average at each step.")] = DEFAULT_SAMPLES,
    ask: Annotated[bool, typer.Option("--ask", help="Wait at each step for a typed reading.")] = False,
    csv: Annotated[Path | None, typer.Option(metavar="OUT", help="Write here, instead of to stdout.")] = None,
    adapter: AdapterUrl = None,
    apply: ApplyFirst = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Step a setting through a range, write a row a step, and put the setting back."""
    setup, (name, _, setting) = load(file), target.rpartition(".")
    if not name:
        raise InputError(f"write {target} as DEVICE.SETTING, such as backlight.iset")
    plan_sweep(
        setup.device(name), setting, start, end, step, dwell
    )  # a typing error is found before any write
    refuse_to_overwrite(file, csv, csv and settings_path(csv))
    with open_bench(setup, adapter, speed, force) as bench, ExitStack() as stack:
        planned = plan_sweep(_prepared(bench, name, apply), setting, start, end, step, dwell, samples)
        header = sweep_files.header(planned, typed=ask)
        if csv:
            writer = start_recording(csv, bench.held_setup, simulated=bench.adapter.simulated, header=header)
            stack.callback(writer.close)
        else:
            writer = RowWriter(sys.stdout, "stdout", header)
        _run(bench, planned, lambda point: writer.write([sweep_files.row(planned, point, typed=ask)]), ask)


def board_check(
    file: BenchFile,
    device: Annotated[str | None, typer.Argument(help="Default: the first that has a check.")] = None,
    end: Annotated[
        str | None, typer.Option("--to", help="The highest current. Default: the present one.")
    ] = None,
    adapter: AdapterUrl = None,
    apply: ApplyFirst = False,
    speed: BusSpeed = Speed.FAST,
    force: Force = False,
) -> None:
    """Check current accuracy and string matching against the datasheet."""
    setup = load(file)
    candidates = [setup.device(device)] if device else setup.devices.values()
    name, check = next(((d.name, d.chip.board_check) for d in candidates if d.chip.board_check), ("", None))
    if check is None:
        raise InputError(f"there is no board check for {device or 'any chip of this bench'}: it needs an ADC")
    with open_bench(setup, adapter, speed, force) as bench:
        planned = check.plan(_prepared(bench, name, apply), end)
        _run(bench, planned, lambda point: None, ask=False)
    findings = check.judge(planned)
    print_table([FINDING_HEADER, *(finding.cells for finding in findings)])
    print("", *summary(findings), sep="\n")
    say(check.method)
    if any(finding.verdict is Verdict.FAIL for finding in findings):
        raise typer.Exit(Status.FOUND)


def _prepared(bench: Bench, name: str, apply: bool) -> Device:
    if not apply_for_measuring(bench, apply) and not bench.setup.device(name).chip.readable:
        raise InputError(f"what {name} holds cannot be read, so it could not be put back. Use --apply")
    held = bench.read(name).devices[name]
    if not held.outputs_on:
        say(f"warning: {name} has no output on. --apply gives it the file's settings first")
    return held


def _run(bench: Bench, planned: Sweep, on_point: Callable[[Point], None], ask: bool) -> None:
    def step_done(point: Point) -> None:
        on_point(point)
        if sys.stderr.isatty() and not ask:
            done, total = len(planned.points), len(planned.codes)
            print(f"step {done} of {total}", end="\n" if done == total else "\r", file=sys.stderr)

    with _abort_on_signals() as abort:
        run_sweep(bench, planned, step_done, abort, _from_keyboard(planned, abort) if ask else None)
    if planned.stopped:
        say(f"Stopped after {len(planned.points)} of {len(planned.codes)} steps: {planned.stopped}")
        raise typer.Exit(Status.FOUND)


@contextmanager
def _abort_on_signals() -> Iterator[Event]:
    """A signal only sets a flag: an exception could cut a batch in two, and the setting has to go back."""
    abort = Event()
    before = {n: signal.signal(n, lambda *_: abort.set()) for n in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield abort
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _from_keyboard(planned: Sweep, abort: Event) -> Ask:
    """Lines are read in a thread, so that the bench is watched while the user types."""
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    asked = False

    def ask(value: str) -> str | None:
        nonlocal asked
        if not asked:
            asked = True
            say(f"{planned.setting} = {value}. Type the reading:")
            Thread(target=lambda: lines.put(sys.stdin.readline()), daemon=True).start()
        if lines.empty():
            return None
        if not (line := lines.get()):  # the end of the input
            abort.set()
            return None
        asked = False
        return line.strip()

    return ask
