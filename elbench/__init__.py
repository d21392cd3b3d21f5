"""elbench: a bench tool for five lamp drivers. The public API is what this module exports."""

from pathlib import Path as _Path

from .api import (
    board_check,
    connect,
    curve,
    design,
    diff,
    export,
    import_capture,
    meter,
    play,
    report,
    scan,
    simulate,
    sweep,
)
from .bench.bench import Bench
from .benchfile.reader import load
from .benchfile.writer import save
from .devices.driver.sampling import Sample
from .devices.setup import Setup
from .errors import AdapterError, BenchError, ElbenchError, HardwareError, InputError, MeterError, TripError

# In a checkout, ui/ and resources/ stand beside this folder. Installed, they are inside it.
if not (_Path(__file__).parent / "resources").is_dir() and (_Path(__file__).parents[1] / "ui").is_dir():
    __path__.append(str(_Path(__file__).parents[1]))

__version__ = "0.1.0"
__all__ = [
    "AdapterError",
    "Bench",
    "BenchError",
    "ElbenchError",
    "HardwareError",
    "InputError",
    "MeterError",
    "Sample",
    "Setup",
    "TripError",
    "board_check",
    "connect",
    "curve",
    "design",
    "diff",
    "export",
    "import_capture",
    "load",
    "meter",
    "play",
    "report",
    "save",
    "scan",
    "simulate",
    "sweep",
]
