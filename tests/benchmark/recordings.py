"""Opening a recording. The baseline only splits the same file into cells."""

import csv
import tempfile
import time
from collections import deque
from pathlib import Path

from elbench.files.recording import COLUMNS
from elbench.files.recording_reader import read_recording


def _measure(path, hours):
    with path.open("w") as file:
        file.write(",".join(COLUMNS) + "\n")
        for n in range(hours * 360_000):
            file.write(f"{n / 100:.6f},backlight,80.295,79.790,80.800,,0.9027,28.074,LoDIM4\n")
    start = time.perf_counter()
    with path.open(newline="") as file:
        deque(csv.reader(file), 0)
    middle = time.perf_counter()
    assert len(read_recording(path).devices["backlight"]) == hours * 360_000
    return middle - start, time.perf_counter() - middle


def loading():
    with tempfile.TemporaryDirectory() as folder:
        (split, one), (split_ten, ten) = (_measure(Path(folder) / "run.csv", hours) for hours in (1, 10))
    yield "opening a 1 h recording", f"{split:.2f} s", f"{one:.1f} s", "", None
    yield (
        "opening a 10 h recording",
        f"{split_ten:.1f} s",
        f"{ten:.1f} s ({ten / one:.1f}× 1 h)",
        "linear",
        ten < 13 * one,
    )
