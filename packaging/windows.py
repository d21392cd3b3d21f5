"""Runs the tests on Windows CPython under Wine. Wine is not Windows: it has no USB, and Qt runs offscreen."""

import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from environment import ROOT, apt_install

HOME = ROOT / "build" / "windows"
_PYTHON = HOME / "python"
_VERSION = "3.11"
# Later releases need more of Windows than Wine 8 has.
_PINNED = ["numpy==1.26.4", "PySide6-Essentials==6.7.3", "typer==0.15.4"]
# pip judges markers by the system that it runs on, so what only Windows needs is named here.
_WINDOWS_ONLY = ["ftd2xx", "pywin32", "colorama", "tzdata"]
# Pure Python, and published without a wheel.
_SOURCE_ONLY = ["docopt"]


def _pip(*arguments: str | Path) -> None:
    subprocess.run(
        [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments], check=True
    )


def _requirements() -> list[str]:
    """Return what the tests need on Windows: the project's packages for every system, and those above."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wanted = [*project["dependencies"], *project["optional-dependencies"]["test"]]
    for_every_system = [each for each in wanted if "sys_platform" not in each]
    return [*for_every_system, *_PINNED, *_WINDOWS_ONLY]


def _install_python() -> None:
    source = ("--platform", "win-64", "--override-channels", "--channel", "conda-forge")
    subprocess.run(
        ["micromamba", "create", "--yes", "--quiet", "--prefix", str(_PYTHON), *source, f"python={_VERSION}"],
        check=True,
    )
    # pip lands in a Unix-style lib, which Wine could take for Lib.
    shutil.rmtree(_PYTHON / "lib", ignore_errors=True)


def _set_up() -> None:
    """Install Wine, Windows Python and the packages, unless the same ones are there already."""
    if not shutil.which("wine") and not apt_install("wine", "wine64"):
        sys.exit("This needs Wine. On Debian: sudo apt-get install wine wine64")
    stamp = HOME / "installed"
    digest = hashlib.sha256(repr((_VERSION, _requirements())).encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    if not shutil.which("micromamba"):
        sys.exit("This needs micromamba on the PATH, to fetch conda-forge's Python for Windows.")
    shutil.rmtree(HOME, ignore_errors=True)
    HOME.mkdir(parents=True)
    _install_python()
    (HOME / "fonts").mkdir()  # offscreen, Qt takes the first font that it finds for everything
    for font in Path("/usr/share/fonts").rglob("DejaVuSans.ttf"):
        shutil.copy(font, HOME / "fonts")
    target = ("--platform", "win_amd64", "--python-version", _VERSION, "--only-binary", ":all:")
    _pip("wheel", "--wheel-dir", HOME / "wheels", *_SOURCE_ONLY)
    _pip("install", "--target", HOME / "packages", "--find-links", HOME / "wheels", *target, *_requirements())
    stamp.write_text(digest)


def main(arguments: list[str]) -> int:
    """Run pytest under Wine with these arguments, and return its exit status."""
    _set_up()
    folders = [f"Z:{path}" for path in (HOME / "packages", HOME / "packages" / "win32" / "lib", ROOT)]
    (_PYTHON / "Lib" / "site-packages" / "elbench.pth").write_text("\n".join(folders))
    # The tests that need a Linux program are skipped here, which CI would make a failure.
    environment = {name: value for name, value in os.environ.items() if name != "CI"}
    environment |= {
        "WINEPREFIX": str(HOME / "prefix"),
        "WINEDEBUG": "-all",
        "WINEPATH": f"Z:{_PYTHON / 'Library' / 'bin'}",
        "WINEQT_QPA_FONTDIR": f"Z:{HOME / 'fonts'}",  # Wine drops QT_ variables that lack its prefix
    }
    command = ["wine", str(_PYTHON / "python.exe"), "-m", "pytest", "-q", *arguments]
    # Windows Python cannot use a Unix terminal or file as its standard streams, only pipes.
    with subprocess.Popen(
        command,
        cwd=ROOT,
        env=environment,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as child:
        assert child.stdout is not None
        while output := os.read(child.stdout.fileno(), 4096):
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
        return child.wait()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
