"""Runs the `elbench` command on the emulated FT232H under the referee, and reports what the board did.

usage: on_a_board.py BENCH REPORT EVENT TRANSFERS ARGUMENTS...
EVENT happens that many transfers after the first lamp lights.
"""

import json
import os
import signal
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import elbench
from elbench.bench.connection import simulated_board
from elbench.cli.main import main
from support.benches import lit
from support.clocks import ManualClock
from support.ftdi_usb import FtdiChip, plugged_in
from support.referee.hooks import Hooks

bench, report, event, after, *arguments = sys.argv[1:]
board = simulated_board(elbench.load(bench), ManualClock())
usb_chip, since_lit = FtdiChip(board), 0
usb_chip.engine.tracing = False


def write_report():
    state = {"lit": sorted(lit(board)), "ever_lit": since_lit > 0, "el2": board["keypad"].applied[1]}
    Path(report).write_text(json.dumps(state | {"iset": board["backlight"].registers[0x02] & 0x0F}))


def before_transfer():
    global since_lit
    since_lit += bool(since_lit or board["logo"].lit())
    if since_lit == int(after):
        if event.startswith("SIG"):
            os.kill(os.getpid(), getattr(signal, event))
        elif event == "trip":
            board["keypad"].inject("overtemperature")
        elif event == "unplug":
            usb_chip.cut()
    elif since_lit > int(after) and not board["logo"].lit():
        write_report()


usb_chip.engine.targets.before_start = before_transfer
with plugged_in(usb_chip), Hooks() as referee:
    try:
        with referee.command():
            main(arguments)
    finally:
        write_report()
        referee.verdict()  # the tests allow no traceback
