"""Opens the window, or says why it cannot."""

import gc
from importlib import import_module
from pathlib import Path

from ...benchfile.reader import load
from ...errors import InputError
from .qt_libraries import why_no_window


def open_window(file: Path | None, adapter: str | None) -> int:
    """Run the window until it is closed, and return its exit status."""
    if file:
        load(file, forbidden_ok=True)  # a bad file is better reported here than behind a window
    if reason := why_no_window():
        raise InputError(reason)
    # Two things that each shorten the start by a twentieth: not searching what is being loaded for garbage,
    # and loading numpy before PySide, which inspects every module that is imported after it.
    gc.disable()
    import_module("elbench.readings.recording_reader")
    from elbench.ui.app import run

    gc.freeze()
    gc.set_threshold(20_000)  # from here on, the window collects on a timer
    return int(run(file, adapter))
