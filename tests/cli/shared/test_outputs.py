"""Nothing is lost on disk, and no output ends in a traceback."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import elbench
from elbench.readings.recording_reader import read_recording
from support.benches import CLUSTER

TEXT = CLUSTER.read_text("utf-8")
MONITOR = ("monitor", "day.toml", "-a", "sim://")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("day.toml", "night.toml"):
        Path(name).write_text(TEXT, "utf-8")


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_a_side_file_does_not_replace_a_bench(cli):
    for _ in range(2):
        run = cli(*MONITOR, "--samples", 2, "--csv", "night")
        assert (run.status, "night.settings.toml" in run.err) == (0, True)
    assert Path("night.toml").read_text("utf-8") == TEXT
    assert "on the simulator" in read_recording(Path("night")).notes[0]


def test_each_earlier_recording_is_kept_with_its_settings(cli):
    for count in (1, 2, 3):
        run = cli(*MONITOR, "--samples", count, "--csv", "run.csv")
    assert "kept as run.csv.bak2" in run.err
    kept = [read_recording(Path(name)) for name in ("run.csv.bak", "run.csv.bak2", "run.csv")]
    assert [(len(each.devices["backlight"]), len(each.notes)) for each in kept] == [(1, 1), (2, 1), (3, 1)]


@pytest.mark.parametrize("arguments", [("-a", "sim://", "--seconds", 0), ("-a", "ftdi://ftdi:232h/1")])
def test_a_run_without_a_sample_changes_no_file(cli, arguments):
    cli(*MONITOR, "--samples", 2, "--csv", "run.csv")
    before = files()
    cli("monitor", "day.toml", "--csv", "run.csv", *arguments)
    assert files() == before


@pytest.mark.parametrize(
    "command",
    [
        ("export", "day.toml", "--to", "c", "-o"),
        ("report", "day.toml", "-o"),
        (*MONITOR, "--samples", 1, "--csv"),
        ("sweep", "day.toml", "logo.el1", "--from", 1, "--to", 1, "-a", "sim://", "--csv"),
    ],
)
def test_an_output_that_replaces_a_bench_keeps_it(cli, command):
    run = cli(*command, "night.toml")
    assert (run.status, "kept as night.toml.bak" in run.err) == (0, True)
    assert Path("night.toml.bak").read_text("utf-8") == TEXT


@pytest.mark.parametrize("target", ["c", "python", "i2c-tools", "arduino"])
def test_an_export_is_written_again_without_backups(cli, target):
    for text in (TEXT, TEXT.replace("80 mA", "60 mA")):
        Path("day.toml").write_text(text, "utf-8")
        assert cli("export", "day.toml", "--to", target, "-o", "lamps").status == 0
    assert sorted(files()) == ["day.toml", "lamps", "night.toml"]


def test_an_import_into_its_own_model_keeps_the_rest_of_it(cli):
    Path("a.sh").write_text("i2cset -y 1 0x69 0x02 0x13\n")
    run = cli("import", "a.sh", "--like", "day.toml", "-o", "day.toml")
    after = elbench.load("day.toml")
    assert (run.status, len(after.devices), after.devices["backlight"].text("iset")) == (0, 5, "60 mA")
    assert (after.devices["backlight"].limits, "# The EL keypad" in after.source) == (
        {"iset": "100 mA"},
        True,
    )
    assert Path("day.toml.bak").read_text("utf-8") == TEXT
    Path("a.sh").write_text("i2cset -y 1 0x69 0x02 0x1F\n")
    run = cli("import", "a.sh", "--like", "day.toml", "-o", "day.toml")
    assert (run.status, "above its limit" in run.err, elbench.load("day.toml")) == (2, True, after)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    "command", ["check day.toml", "report day.toml", "design", "read day.toml -a sim://"]
)
def test_a_full_stdout(command):
    with open("/dev/full", "w") as full:
        line = [sys.executable, "-m", "elbench", *command.split()]
        done = subprocess.run(line, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (
        2,
        "stdout: cannot write it: No space left on device",
    )


@pytest.mark.parametrize("command", [(*MONITOR, "--csv"), ("export", "day.toml", "--to", "c", "-o")])
def test_a_folder_that_may_not_be_read(cli, monkeypatch, command):
    def stat(path, *arguments, real=os.stat, **options):
        if "locked" in str(path):
            raise PermissionError(13, "Permission denied", str(path))
        return real(path, *arguments, **options)

    monkeypatch.setattr(os, "stat", stat)
    run = cli(*command, "locked/out")
    assert (run.status, "out: cannot write it: Permission denied" in run.err) == (2, True)


@pytest.mark.parametrize("digits", ["9" * 20_000, "0x" + "F" * 20_000], ids=["decimal", "hex"])
def test_a_very_long_address(cli, digits):
    Path("day.toml").write_text(TEXT.replace("0x69", f'"{digits}"'), "utf-8")
    Path("a.sh").write_text(f"i2cset -y 1 {digits} 2 3\n")
    Path("a.csv").write_text(f"{digits},2,3\n")
    for command in (["check", "day.toml"], ["import", "a.sh"], ["import", "a.csv", "--address", digits]):
        run = cli(*command)
        assert (run.status, len(run.err) < 1000) == (2, True)
    assert cli("import", "a.csv").status == 2


def test_a_file_of_unknown_keys_is_given_up_after_a_hundred(cli):
    Path("day.toml").write_text(TEXT + "".join(f"key{n} = 1\n" for n in range(20_000)), "utf-8")
    run = cli("check", "day.toml")
    assert (run.status, len(run.err.splitlines()), "day.toml:78: backlight.key0" in run.err) == (2, 101, True)
