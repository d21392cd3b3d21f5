"""elbench: a bench tool for five lamp drivers. The public API is what this module exports."""

from .api import connect, diff, export, import_capture, scan, simulate, sweep
from .bench.bench import Bench
from .chips.sampling import Sample
from .chips.setup import Setup
from .errors import AdapterError, BenchError, ElbenchError, HardwareError, InputError
from .files.bench_reader import load
from .files.bench_writer import save

__version__ = "0.1.0"
__all__ = [
    "AdapterError",
    "Bench",
    "BenchError",
    "ElbenchError",
    "HardwareError",
    "InputError",
    "Sample",
    "Setup",
    "connect",
    "diff",
    "export",
    "import_capture",
    "load",
    "save",
    "scan",
    "simulate",
    "sweep",
]
