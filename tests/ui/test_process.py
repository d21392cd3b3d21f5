"""The program itself, in a process of its own."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

# Runs the real entry point. Once the demo is lit and edited it does what it is told, and reports at its end.
DRIVER = """
import json, os, signal, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from elbench.cli.main import main
from elbench.ui import app

def begin(window, adapter, real=app.begin):
    global shown
    shown, timer = window, QTimer(window, interval=20)
    def look():
        if len(window.session.lit()) == 5 and len(window.traces.histories["backlight"]) > 5:
            timer.stop()
            window.editor.edit("backlight", {"iset": 1})
            exec(sys.argv[1])
    timer.timeout.connect(look)
    timer.start()
    real(window, adapter)

def end():
    shown.session._worker.wait(120)
    shown.shut_down()
    QApplication.exit(0)

def end_after_an_error():
    hook = sys.excepthook
    sys.excepthook = lambda *error: (hook(*error), QTimer.singleShot(0, end))

app.begin = begin
try:
    main(["-a", "sim://"])
finally:
    lit = [name for name, part in shown.session._board.parts.items() if part.model.lit()]
    print(json.dumps({"lit": lit, "platform": QApplication.platformName()}))
"""


def run(action, prefix=(), **environment):
    command = [*prefix, sys.executable, "-c", DRIVER, action]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, env=os.environ | environment)
    assert done.stdout, done.stderr
    return done, json.loads(done.stdout.splitlines()[-1])


@pytest.mark.skipif(sys.platform != "linux", reason="X11")
def test_the_window_starts_under_xvfb(program):
    done, report = run("end()", [program("xvfb-run"), "-a"], QT_QPA_PLATFORM="xcb")
    assert (done.returncode, report["platform"], len(report["lit"])) == (0, "xcb", 5)
    assert "Traceback" not in done.stdout + done.stderr


@pytest.mark.parametrize("name", [name for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)])
def test_a_signal_turns_everything_off_and_keeps_the_edits(name, tmp_path):
    number = getattr(signal, name)
    done, report = run(f"signal.raise_signal({number.value})")
    assert (done.returncode, report["lit"]) == (128 + number, [])
    (draft,) = (tmp_path / "home").glob("unsaved-*.json")
    assert 'iset = "50 mA"' in json.loads(draft.read_text())["text"]


def test_an_uncaught_error_turns_everything_off_and_is_logged(tmp_path):
    _, report = run("end_after_an_error(); 1 / 0")
    assert report["lit"] == []
    assert "ZeroDivisionError" in (tmp_path / "home" / "elbench.log").read_text()
    assert list((tmp_path / "home").glob("unsaved-*.json"))


@pytest.mark.skipif(sys.platform != "linux", reason="X11")
def test_esc_and_the_button_work_with_each_menu_and_dialog_open(program):
    program("xdotool")
    driver = Path(__file__).parents[1] / "support" / "with_xdotool.py"
    command = [program("xvfb-run"), "-a", "-s", "-screen 0 1366x768x24", sys.executable, driver]
    done = subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"QT_QPA_PLATFORM": "xcb"}
    )
    results = json.loads(done.stdout or "{}")
    assert (len(results) > 60, "Traceback" in done.stderr) == (True, False), done.stderr
    assert {name: result for name, result in results.items() if result != "ok"} == {}
