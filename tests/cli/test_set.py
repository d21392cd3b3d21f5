"""set, apply's choices, and completion."""

import os
import subprocess
import sys

import pytest

from elbench.benchfile.reader import load
from support.benches import CLUSTER, lit


@pytest.fixture
def path(tmp_path):
    (tmp_path / "b.toml").write_text(
        CLUSTER.read_text("utf-8") + '[snapshots.dim.devices.keypad]\nel1_peak = "10 V"\n', "utf-8"
    )
    return tmp_path / "b.toml"


def test_set_changes_those_settings_and_nothing_else(ftdi, cli, path):
    usb_chip, before = ftdi(), path.read_text("utf-8")
    assert cli("set", path, "backlight.ISET=60mA", "buttons.led2_current = 0.1 mA").status == 0
    assert (usb_chip.writes(), lit(usb_chip.board), path.read_text("utf-8")) == (
        [[0x02, 0x13], [0x0C, 0x01]],
        {},
        before,
    )
    assert cli("set", path, "backlight.iset=55 mA", "--save").status == 0
    assert path.read_text("utf-8") == before.replace('"80 mA"', '"55 mA"')


@pytest.mark.parametrize(
    "bad",
    [
        "backlight.iset=110mA",
        "backlight.iset",
        "iset=50mA",
        "keypad.au1=on",
        "nobody.x=1",
        "buttons.led2_enable=off",
    ],
)
def test_one_bad_value_writes_and_saves_nothing(ftdi, cli, path, bad):
    usb_chip, before = ftdi(), load(path)
    assert (cli("set", path, "buttons.led2_enable=on", bad).status, usb_chip.writes(), load(path)) == (
        2,
        [],
        before,
    )


def test_apply_takes_a_device_and_a_snapshot(ftdi, cli, path):
    board = ftdi().board
    assert (cli("apply", path, "--device", "buttons").status, list(lit(board))) == (0, ["buttons"])
    assert cli("apply", path, "--device", "keypad", "--snapshot", "dim").status == 0
    assert (board["keypad"].applied[0], list(lit(board))) == (2, ["buttons"])
    assert [cli("apply", path, flag, "nobody").status for flag in ("--device", "--snapshot")] == [2, 2]


@pytest.mark.parametrize(
    ("line", "offered"),
    [("pl", "play"), ("set b.toml backlight.is", "backlight.iset"), ("apply b.toml --snapshot d", "dim")],
)
def test_the_shell_is_offered_commands_and_the_files_names(path, line, offered):
    words = {
        "_ELBENCH_COMPLETE": "complete_bash",
        "COMP_WORDS": f"elbench {line}",
        "COMP_CWORD": str(len(line.split())),
    }
    done = subprocess.run(
        [sys.executable, "-m", "elbench"],
        cwd=path.parent,
        env=os.environ | words,
        capture_output=True,
        text=True,
    )
    assert done.stdout.split() == [offered]
