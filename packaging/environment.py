"""Sets up what the tasks need: a virtual environment in .venv, and Qt's system libraries.

It runs before anything is installed, so it uses the standard library only.
"""

from __future__ import annotations

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
_VENV = ROOT / ".venv"
PYTHON = _VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _succeeds(*command: str | Path, quietly: bool = False) -> bool:
    """Run a command, and say whether it succeeded. Its output goes to stderr, unless `quietly`."""
    output = subprocess.DEVNULL if quietly else sys.stderr
    try:
        return subprocess.run(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output).returncode == 0
    except OSError:
        return False


def apt_install(*packages: str) -> bool:
    """Install Debian packages, and say whether that worked. It needs root, or sudo without a password."""
    if sys.platform != "linux" or not shutil.which("apt-get"):
        return False
    sudo = [] if os.geteuid() == 0 else ["sudo", "-n"]
    if not _succeeds(*sudo, "true", quietly=True):
        return False
    _say(f"Installing {' '.join(packages)}")
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    _succeeds(*apt, "update")
    return _succeeds(*apt, "install", "-y", "--no-install-recommends", *packages)


def ensure_qt_libraries() -> None:
    """Install the system libraries and the font that Qt lacks, or say how to install the libraries."""
    qt = runpy.run_path(str(ROOT / "elbench" / "cli" / "shared" / "qt_libraries.py"))
    missing = qt["missing_libraries"]()
    no_fonts = sys.platform == "linux" and not any(Path("/usr/share/fonts").rglob("*.[ot]tf"))
    packages = [qt["LIBRARIES"][library] for library in missing]
    if no_fonts:
        packages.append("fonts-dejavu-core")
    if not packages:
        return
    installed = apt_install(*packages)
    if missing and not installed:
        _say(qt["install_advice"](missing))


def ensure_venv(extra: str | None) -> None:
    """Install elbench into .venv, with that extra.

    It installs again only when pyproject.toml has changed, or the checkout has moved.
    """
    stamp = _VENV / f"installed-{extra or 'elbench'}"
    digest = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    if not _succeeds(PYTHON, "-m", "pip", "--version", quietly=True):
        _create_venv()
    _say(f"Installing into {_VENV}. This takes a minute, once.")
    target = f"{ROOT}[{extra}]" if extra else str(ROOT)
    if not _succeeds(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", target):
        sys.exit("pip could not install elbench; its messages are above.")
    stamp.write_text(digest)


def _create_venv() -> None:
    """Make an empty .venv, or exit. If the first try fails, install Debian's venv package and try again."""
    create = (sys.executable, "-m", "venv", "--clear", str(_VENV))
    if _succeeds(*create, quietly=True):
        return
    package = f"python{sys.version_info.major}.{sys.version_info.minor}-venv"
    if apt_install(package) and _succeeds(*create):
        return
    sys.exit(f"Cannot make {_VENV}. Is the folder writable? Debian needs: sudo apt-get install {package}")
