"""Runs or tests elbench from a checkout. Each task does its own set-up.

usage: python3 packaging/tasks.py TASK [ARGUMENTS]

  run          the window, or any elbench command
  test         the tests; arguments go to pytest
  walk         a long random walk under the referee
  mutate       plants faults in the interlock, and checks that the tests notice
  windows      the tests on Windows Python, under Wine
  lint         ruff, mypy, plain code and the import directions
  benchmark    each speed target beside its baseline
  bundle       the wheel and the desktop bundle, in dist/
  docs         the manual's references and pictures
  screenshots  every panel and dialog in both themes, into the folder given
"""

from __future__ import annotations

import signal
import subprocess
import sys

from environment import PYTHON, ROOT, ensure_qt_libraries, ensure_venv

#: The extra that each task needs, and its commands. The last one is given the arguments.
TASKS: dict[str, tuple[str | None, list[list[str]]]] = {
    "run": (None, [["-m", "elbench"]]),
    "test": ("test", [["-m", "pytest", "-q", "-n", "auto", "--maxprocesses", "4"]]),
    "lint": (
        "lint",
        [
            ["-m", "ruff", "check", "."],
            ["-m", "ruff", "format", "--check", "."],
            ["-m", "mypy"],
            ["packaging/plain_code.py"],
            ["-c", "from importlinter.cli import lint_imports_command as lint; lint()"],
        ],
    ),
    "walk": ("test", [["packaging/walk.py"]]),
    "mutate": ("mutate", [["packaging/mutate.py"]]),
    "windows": (None, [["packaging/windows.py"]]),
    "benchmark": ("test", [["tests/benchmark"]]),
    "bundle": (None, [["packaging/bundle.py"]]),
    "docs": (
        None,
        [["packaging/chip_reference.py"], ["packaging/api_reference.py"], ["packaging/screenshots.py"]],
    ),
    "screenshots": (None, [["packaging/screenshots.py"]]),
}


def main(task: str = "", *arguments: str) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is where an older Python finds out
        sys.exit(f"elbench needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if task not in TASKS:
        print(__doc__, file=sys.stderr)
        return 2
    extra, commands = TASKS[task]
    ensure_venv(extra)
    ensure_qt_libraries()
    for command in commands:
        given = arguments if command is commands[-1] else ()
        if status := _run([str(PYTHON), *command, *given], in_checkout=task != "run"):
            return status
    return 0


def _run(command: list[str], *, in_checkout: bool) -> int:
    """elbench turns the lamps off on a signal, so it has to get the signal, and the time to do so."""
    with subprocess.Popen(command, cwd=ROOT if in_checkout else None) as child:
        signal.signal(signal.SIGINT, lambda *_: None)  # the terminal sends it to the child too
        signal.signal(signal.SIGTERM, lambda *_: child.terminate())
        return child.wait()


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
