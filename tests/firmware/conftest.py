import os
import runpy
import shutil
import subprocess
from unittest import mock

import pytest

from elbench.firmware.targets import TARGETS, export
from support.firmware import SOURCES, run_against
from support.i2c_dev import I2cDev
from support.uno import ARDUINO, Uno

STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", f"-I{SOURCES}"]
#: cluster.toml's driven pins, in its order.
PINS = ["D5", "C0", "C1", "D6", "D4"]


@pytest.fixture(scope="session")
def uno(tmp_path_factory):
    if not (all(map(shutil.which, ("avr-g++", "simavr"))) and ARDUINO.is_dir()):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("the AVR toolchain is not installed")
    return Uno(tmp_path_factory.mktemp("uno"))


@pytest.fixture
def run(program, tmp_path, request, monkeypatch, referee):
    monkeypatch.chdir(tmp_path)

    def refereed(target, setup, rig, *more, then=""):
        """`then` is C that runs after elbench_init, with `io` at hand, and sets `failed`."""
        with referee.firmware(setup):
            return build_and_run(target, setup, rig, more, then)

    def build_and_run(target, setup, rig, more, then):
        source = tmp_path / ("settings.h" if target == "c" else TARGETS[target])
        source.write_text(export(setup, target).text, "utf-8")
        if target == "python":
            return run_python(source, rig, more)
        if target == "i2c-tools":
            return run_against(rig, ["sh", source, "7"], **request.getfixturevalue("i2c_tools"))[0]
        if target == "arduino":
            body = then and f"const elbench_io *io = &wire_io;\n{then}"
            return run_against(rig, request.getfixturevalue("uno").build(source, body), PINS)[0]
        (tmp_path / "then.inc").write_text(then)
        subprocess.run(
            [program("gcc"), "-std=c99", "-I.", SOURCES / "main.c", *STRICT, "-o", "firmware"], check=True
        )
        return run_against(rig, ["./firmware", "7", *more], PINS)[0]

    return refereed


def run_python(source, rig, more):
    bus = source.with_name("i2c-7")
    bus.touch()
    with (
        mock.patch("smbus2.smbus2.ioctl", I2cDev(rig.board).ioctl),
        mock.patch("time.sleep", rig.clock.sleep),
        mock.patch("sys.argv", ["script", str(bus), *more]),
        pytest.raises(SystemExit) as ended,
    ):
        runpy.run_path(str(source), run_name="__main__")
    return ended.value.code
