"""Figures that need a process of their own."""

import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

BARE = """
import pyqtgraph as pg
application = pg.mkQApp()
window = pg.PlotWidget()
window.resize(1366, 768)
window.show()
application.processEvents()
"""
# Usable: the demo is connected and lit, with its first panel on the screen.
WINDOW = """
from elbench.cli.main import main
from elbench.ui import app
def begin(window, adapter, real=app.begin):
    window.session.changed.connect(lambda: len(window.session.lit()) == 5 and then(window))
    real(window, adapter)
app.begin = begin
main([])
"""
LEAVE = "import os\ndef then(window=None): os._exit(0)\n"
PEAK = """
import os, resource, sys
from benchmark.drawing import readings
def report():
    unit = 1 if sys.platform == "darwin" else 1024
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6, flush=True)
    os._exit(0)
"""
A_DAY = """
def then(window):
    history, plot = window.traces.histories["backlight"], window.plot
    plot.span.setCurrentText("All")
    for minute in range(1, 24 * 60 + 1):
        history.extend(*readings(6000, minute * 6000))
        if minute % 10 == 0:
            plot.refresh()
            plot.repaint()
    report()
"""
A_DAY_IN_ARRAYS = """
times, values = readings(24 * 360_000)
window.setDownsampling(auto=True, mode="peak")
for n in range(5):
    window.plot(times, values[:, n])
application.processEvents()
report()
"""
COUNTING = """
import os
from PySide6.QtCore import QTimer
def then(window):
    def report():
        history = window.traces.histories["backlight"]
        recent = history.samples(history.last_time - 5, history.last_time)
        print(sum(len(times) for times, _ in recent) / 5, flush=True)
        os._exit(0)
    QTimer.singleShot(12_000, report)
"""
ALONE = """
import elbench
from elbench.benchfile.reader import example
with elbench.connect(example(), "sim://") as bench:
    bench.apply()
    print(sum(sample.time_s > 2 for sample in bench.monitor(seconds=7)) / 5)
"""


def _python(code, on_x11=False):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed program starts from compiled files
    environment |= {"QT_QPA_PLATFORM": "xcb"} if on_x11 else {}
    display = ["xvfb-run", "-a", "-s", "-screen 0 1366x768x24"] * on_x11
    return subprocess.run(
        [*display, sys.executable, "-c", code], env=environment, stdout=subprocess.PIPE, check=True
    ).stdout


def _seconds(code):
    start = time.perf_counter()
    _python(code)
    return time.perf_counter() - start


def ratio_row(what, pairs, most):
    """Give the row for pairs of seconds, the baseline's and elbench's, whose medians' ratio may be `most`."""
    baseline, own = map(statistics.median, zip(*pairs, strict=True))
    return (
        what,
        f"{baseline:.2f} s",
        f"{own:.2f} s ({own / baseline:.2f}×)",
        f"{most}×",
        own <= most * baseline,
    )


def start():
    pairs = [(_seconds(f"{LEAVE}{BARE}then()"), _seconds(LEAVE + WINDOW)) for _ in range(15)]
    yield ratio_row("start to a usable window", pairs, 2)


def memory():
    if sys.platform != "win32":
        plain, own = float(_python(PEAK + BARE + A_DAY_IN_ARRAYS)), float(_python(PEAK + A_DAY + WINDOW))
        yield "peak memory with 24 h at 100/s", f"{plain:.0f} MB", f"{own:.0f} MB", "400 MB", own < 400


def wall_clock():
    """Whether Python and the drawing hold the sampling up. The simulator takes no wire time."""
    alone, own = float(_python(ALONE)), float(_python(COUNTING + WINDOW))
    yield (
        "wall-clock rate on the simulator, while plotting",
        f"{alone:.0f}/s with no window",
        f"{own:.0f}/s",
        "91/s",
        own >= 91,
    )


CPU = """
import os, time
from PySide6.QtCore import QTimer
def then(window=None, started=[]):
    def begin():
        start = time.process_time()
        QTimer.singleShot(8000, lambda: (print((time.process_time() - start) / 8, flush=True), os._exit(0)))
    if not started:
        started.append(QTimer.singleShot(11_000, begin))  # once the plot scrolls
"""
BARE_LIVE = """
import numpy as np
curves, noise = [window.plot(pen=n) for n in range(5)], np.random.default_rng(0).normal(0, 0.5, 100_000)
def frame(count=[0]):
    count[0] += 3
    for n, curve in enumerate(curves):
        curve.setData(np.arange(1000) + count[0], 10 * n + noise[count[0] + 2000 * n :][:1000])
timer = QTimer(interval=33, timeout=frame)
timer.start()
then()
application.exec()
"""


def processor():
    if shutil.which("xvfb-run"):
        bare, own = (float(_python(code, on_x11=True)) for code in (CPU + BARE + BARE_LIVE, CPU + WINDOW))
        yield (
            "CPU of the live demo under Xvfb",
            f"{bare:.0%}",
            f"{own:.0%} ({own / bare:.2f}×)",
            "0.8×",
            own <= 0.8 * bare,
        )
