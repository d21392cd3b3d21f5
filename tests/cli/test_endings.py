"""Every command that can light a lamp, as a process, against every way to end."""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from elbench.bench import signals
from support.benches import with_trips

DRIVER = Path(__file__).parents[1] / "support" / "on_a_board.py"
#: The command, and for how many transfers after the first lamp lights it is sure to be in mid-run.
COMMANDS = {
    "apply": (["apply"], 30),
    "monitor": (["monitor", "--apply"], 400),
    "sweep": (["sweep", "keypad.el2_peak", "--from", "100 V", "--to", "150 V", "--apply"], 2200),
    "board-check": (["board-check", "--apply"], 2200),
    "report": (["report", "-a", "ftdi://ftdi:232h/1", "--apply", "--seconds", "5"], 2200),
}
#: These end in their own ways at a signal.
OTHERS = {
    "play": (["play", "fade", "--apply"], 2200),
    "set": (["set", "logo.el1=3", "keypad.enable=true", "keypad.el2_peak=100 V"], 3),
    "curve": (["curve", "keypad.el2_peak", "--levels", "8", "--meter-command", "echo 1", "--apply"], 2200),
}
FADE = '[sequences.fade]\nsteps = [{ fade = { keypad.el2_peak = "100 V" }, over = "5 s" }]\n'
ALL = ["backlight", "buttons", "keypad", "logo", "telltales"]
posix = pytest.mark.skipif(os.name != "posix", reason="signals and pipes as on POSIX")


@pytest.fixture
def start(tmp_path):
    bench, report = tmp_path / "bench.toml", tmp_path / "report.json"
    bench.write_text(with_trips("on_fault = true").source + FADE, "utf-8")

    def run(command, event="", *extra, after=None, **streams):
        (name, *arguments), usual = (COMMANDS | OTHERS)[command]
        line = [sys.executable, DRIVER, bench, report, event, str(after or usual), name, bench, *arguments]
        streams = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE} | streams
        return subprocess.Popen([*line, *extra], cwd=tmp_path, encoding="utf-8", **streams)

    run.board = lambda: json.loads(report.read_text())
    return run


def ended(process):
    with process:
        said = process.stderr.read()
    assert "Traceback" not in said
    return process.returncode, said


@pytest.mark.parametrize("command", COMMANDS | OTHERS)
def test_a_trip(start, command):
    status, said = ended(start(command, "trip"))
    assert (status, start.board()["lit"], said.count("TRIP: Tripped: OVRTEMP")) == (1, [], 1)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("command", COMMANDS)
def test_a_signal(start, command, name):
    status, said = ended(start(command, name))
    board, killed = start.board(), 128 + getattr(signal, name)
    if command == "apply":
        assert (status, board["lit"]) == (killed, [])
        return
    expected = {"sweep": 1, "board-check": 1, "monitor": 0 if name == "SIGINT" else killed}
    assert (status, board["lit"], board["el2"], board["iset"]) == (
        expected.get(command, killed),
        ALL,
        0x0C,
        7,
    )
    assert "keypad (EL1, EL2 at up to 242 Vpp)" in said


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
@pytest.mark.parametrize("command", OTHERS)
def test_a_signal_turns_off_what_was_driven_or_puts_a_measured_setting_back(start, command, name):
    status, _ = ended(start(command, name))
    board, killed = start.board(), 128 + getattr(signal, name)
    but_keypad = [each for each in ALL if each != "keypad"]
    expected = {"play": (killed, but_keypad), "set": (killed, []), "curve": (1, ALL)}
    assert (status, board["lit"]) == expected[command]
    assert command != "curve" or board["el2"] == 0x0C


@pytest.mark.parametrize(
    ("command", "warning"),
    [
        ("play", "keypad (state unknown)"),
        ("set", "treat its outputs as live"),
        ("curve", "keypad (state unknown)"),
    ],
)
def test_an_unplug_leaves_a_warning(start, command, warning):
    status, said = ended(start(command, "unplug"))
    assert (status, warning in said, "confirmed" in said.replace("Not confirmed", "")) == (3, True, False)


@pytest.mark.parametrize("command", COMMANDS)
def test_an_unplug(start, command):
    status, said = ended(start(command, "unplug"))
    assert (status, "not plugged in" in said, "confirmed" in said.replace("Not confirmed", "")) == (
        3,
        True,
        False,
    )
    assert command == "apply" or "keypad (state unknown)" in said


@posix
@pytest.mark.parametrize("command", COMMANDS)
def test_a_closed_pipe(start, command):
    reading, writing = os.pipe()
    has_a_header = command in ("monitor", "sweep")
    if not has_a_header:
        os.close(reading)
    # A sweep that waits for typed readings cannot end before the pipe is closed.
    extra = ["--ask"] if command == "sweep" else []
    process = start(command, "", *extra, stdin=subprocess.PIPE, stdout=writing)
    os.close(writing)
    if has_a_header:
        with open(reading, "rb") as output:
            output.readline()
    if extra:
        process.stdin.write("1\n" * 20)
        process.stdin.flush()
    status, _ = ended(process)
    board = start.board()
    assert (bool(status), board["lit"], board["el2"], board["iset"]) == (command != "apply", ALL, 0x0C, 7)


@pytest.mark.parametrize(
    ("command", "argument"),
    [
        ("apply", "--speed=7"),
        ("monitor", "--csv=missing/run.csv"),
        ("monitor", "--csv=."),
        ("monitor", "--seconds=nan"),
        ("sweep", "--csv=missing/run.csv"),
        ("sweep", "--step=big"),
        ("board-check", "--to=130mA"),
        ("report", "--output=missing/page.html"),
        ("report", "--output=."),
        ("report", "--recording=missing.csv"),
        ("play", "--csv=missing/run.csv"),
        ("set", "keypad.el1_peak=999 V"),
        ("curve", "--csv=missing/run.csv"),
    ],
)
def test_a_bad_argument(start, command, argument):
    status, _ = ended(start(command, "", argument))
    assert (status, start.board()["ever_lit"]) == (2, False)


@posix
def test_a_stalled_pipe_does_not_hold_up_a_trip_or_a_signal(start):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writing, b"x")
    os.set_blocking(writing, True)
    os.read(reading, 4096)  # room for the header, but not for the rows until the trip
    process = start("monitor", "trip", after=3000, stdout=writing, stderr=writing)
    board = {}
    while board.get("lit") != []:
        with suppress(OSError, ValueError):
            board = start.board()
        time.sleep(0.05)
    assert process.poll() is None
    process.terminate()
    assert process.wait() == 1
    for descriptor in (reading, writing):
        os.close(descriptor)


def test_a_closing_windows_console_waits_for_the_command_to_end(monkeypatch):
    monkeypatch.setattr(signals, "_CONSOLE_SECONDS", 3600)
    handlers, received = [], threading.Event()
    kernel32 = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, add: handlers.append(handler))
    with signals._on_console_close(kernel32, ctypes.CFUNCTYPE, lambda number: received.set()):
        assert not handlers[0](0)  # Ctrl-C is left to Python
        closing = threading.Thread(target=handlers[0], args=[2], daemon=True)
        closing.start()
        assert received.wait(120)
        assert closing.is_alive()
    closing.join(120)
    assert not closing.is_alive()
