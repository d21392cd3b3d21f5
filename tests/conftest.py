import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from elbench.bench.connection import simulated_board
from elbench.cli.main import main
from support.benches import cluster
from support.clocks import ManualClock
from support.firmware import SOURCES
from support.ftdi_usb import FtdiChip, plugged_in
from support.referee.hooks import Hooks

pytest_plugins = ["support.modelled_time", "support.signals"]

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """No test touches the user's own files, or an adapter that happens to be plugged in."""
    monkeypatch.setenv("ELBENCH_HOME", str(tmp_path / "home"))
    with plugged_in():
        yield


@pytest.fixture(autouse=True)
def referee():
    """Watches every board of every test."""
    with Hooks() as referee:
        yield referee
    referee.verdict()


@pytest.fixture
def driver():
    """The USB driver that `ftdi` binds. A module that is marked both_drivers runs under each."""
    return "libusb"


def pytest_generate_tests(metafunc):
    if "driver" in metafunc.fixturenames and metafunc.definition.get_closest_marker("both_drivers"):
        metafunc.parametrize("driver", ["libusb", "d2xx"])


@pytest.fixture
def ftdi(driver):
    """Plugs in an emulated FTDI part, wired to a board with the setup's chips."""
    with ExitStack() as stack:

        def plug(part="232h", setup=None, serial="FT1", driver=driver):
            chip = FtdiChip(simulated_board(setup or cluster(), ManualClock()), part, serial, driver)
            stack.enter_context(plugged_in(chip))
            return chip

        yield plug


@dataclass
class Run:
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, referee):
    def run(*arguments):
        with pytest.raises(SystemExit) as stopped, referee.command():
            main([str(argument) for argument in arguments])
        return Run(stopped.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def program():
    """The path of an outside program, which CI must have."""

    def find(name):
        path = shutil.which(name) or shutil.which(name, path="/usr/sbin")
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
        return path

    return find


@pytest.fixture
def i2c_tools(program, tmp_path):
    """The environment in which the real i2c-tools find the test's board as bus 7."""
    if sys.platform != "linux":
        pytest.skip("i2c-tools are Linux's")
    program("i2cset")
    library = tmp_path / "i2c_dev.so"
    subprocess.run([program("gcc"), "-shared", "-fPIC", "-o", library, SOURCES / "i2c_dev.c"], check=True)
    return {"LD_PRELOAD": str(library)}
