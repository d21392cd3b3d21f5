"""Runs Python programs in modelled time."""

import os
import subprocess
import sys
from pathlib import Path

_MODELLED_PYTHON = Path(__file__).parent / "modelled_python"


def run_in_modelled_time(*arguments, cwd=None):
    """Run Python with these arguments. The Python processes that it starts have modelled time too."""
    folders = filter(None, [str(_MODELLED_PYTHON), os.environ.get("PYTHONPATH")])
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(folders)}
    return subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True
    )
