"""Measures each speed target beside its baseline. Name parts to run only those."""

import os
import platform
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from benchmark import bus, drawing, light, off, processes, reading

PARTS = {
    "memory": processes.memory,  # first: a child starts with its parent's peak
    "sampling": bus.sampling,
    "wall-clock": processes.wall_clock,
    "apply": bus.applying,
    "latency": bus.latency,
    "fade": bus.fading,
    "off": off.first_write,
    "command": off.whole_command,
    "calibration": light.calibration,
    "frame": drawing.frames,
    "cpu": processes.processor,
    "start": processes.start,
    "load": reading.recordings,
    "import": reading.captures,
    "session": reading.sessions,
}

with tempfile.TemporaryDirectory() as home:
    os.environ["ELBENCH_HOME"] = home
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| what | baseline | elbench | target | met |\n|---|---|---|---|---|")
    missed = 0
    for name in sys.argv[1:] or PARTS:
        for *cells, met in PARTS[name]():
            missed += met is False
            print("|", " | ".join([*cells, {True: "yes", False: "NO", None: ""}[met]]), "|", flush=True)
sys.exit(bool(missed))
