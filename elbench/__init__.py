"""elbench: a bench tool for five lamp drivers. The public API is what this module exports."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING

from .errors import (
    AdapterError,
    BenchError,
    ElbenchError,
    HardwareError,
    InputError,
    MeterError,
    PreemptedError,
    TripError,
)

if TYPE_CHECKING:  # at run time `__getattr__` loads these, so that a command loads only what it uses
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
    from .bench.interlock.off_report import OffReport
    from .benchfile.reader import load
    from .benchfile.writer import save
    from .devices.driver.sampling import Sample
    from .devices.setup import Setup
    from .devices.verdicts import Verdict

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
    "OffReport",
    "PreemptedError",
    "Sample",
    "Setup",
    "TripError",
    "Verdict",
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

#: The modules of the public names that are not in `api`.
_MODULES = {
    "Bench": ".bench.bench",
    "OffReport": ".bench.interlock.off_report",
    "Sample": ".devices.driver.sampling",
    "Setup": ".devices.setup",
    "Verdict": ".devices.verdicts",
    "load": ".benchfile.reader",
    "save": ".benchfile.writer",
}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'elbench' has no attribute {name!r}")
        return getattr(_import_module(_MODULES.get(name, ".api"), __name__), name)
