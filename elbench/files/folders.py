"""Where elbench keeps its own files."""

import os
from pathlib import Path

from platformdirs import user_state_path


def state_folder() -> Path:
    """Return the folder for the fault log, the window's preferences and unsaved edits.

    It may not exist yet.
    """
    return Path(os.environ.get("ELBENCH_HOME") or user_state_path("elbench", appauthor=False))


def log_file() -> Path:
    return state_folder() / "elbench.log"
