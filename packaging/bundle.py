"""Builds the wheel, and from it a desktop bundle that needs no Python, for the system that this runs on."""

import platform
import shutil
import subprocess
import sys
import venv
from pathlib import Path

from environment import PYTHON, ROOT

BUILD = ROOT / "build"
DIST = ROOT / "dist"
HERE = Path(__file__).resolve().parent


def run(*command: str | Path) -> None:
    """Run a command in the build folder, and raise if it fails."""
    subprocess.run(command, cwd=BUILD, check=True)


def main() -> None:
    """Build the wheel and the bundle's archive in dist/, and print the archive's path."""
    for folder in (BUILD, DIST):  # setuptools would pack files that an earlier build left
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", DIST, ROOT)
    # PyInstaller cannot follow an editable install, and would pack whatever else is installed.
    venv.create(BUILD / "venv", with_pip=True)
    python = BUILD / "venv" / PYTHON.relative_to(ROOT / ".venv")
    run(python, "-m", "pip", "install", "--quiet", "pyinstaller>=6", *DIST.glob("*.whl"))
    run(
        python,
        "-m",
        "PyInstaller",
        "--log-level=WARN",
        "--distpath",
        DIST,
        "--workpath",
        "work",
        HERE / "elbench.spec",
    )
    if sys.platform == "linux":
        for file in (HERE / "elbench.desktop", HERE / "add-to-menu.sh", ROOT / "resources" / "elbench.svg"):
            shutil.copy(file, DIST / "elbench")
    name = f"elbench-{platform.system()}-{platform.machine()}".lower()
    archive_format = "zip" if sys.platform == "win32" else "gztar"
    print(shutil.make_archive(str(DIST / name), archive_format, DIST, "elbench"))


if __name__ == "__main__":
    main()
