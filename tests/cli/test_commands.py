"""The commands, through real pyftdi on the emulated FT232H."""

import csv
import json
import subprocess
import sys

import pytest

from elbench.benchfile.reader import loads
from support.benches import CLUSTER, CLUSTER_BYTES, CLUSTER_FRAME, assert_cluster_is_programmed, cluster, lit

TEXT = CLUSTER.read_text("utf-8")


@pytest.fixture
def running(ftdi, cli):
    usb_chip = ftdi()
    assert cli("apply", CLUSTER, "-a", usb_chip.url).status == 0
    usb_chip.clock.sleep(1)
    usb_chip.transfers.clear()
    return usb_chip


@pytest.fixture
def variant(tmp_path):
    def write(old, new):
        (tmp_path / "night.toml").write_text(TEXT.replace(old, new), "utf-8")
        return tmp_path / "night.toml"

    return write


def test_check_gives_every_writable_register(cli):
    run = cli("check", CLUSTER, "--json")
    result = json.loads(run.out)
    expected = {
        name: {"registers": {f"0x{address:02X}": value for address, value in image.items()}}
        for name, image in CLUSTER_BYTES.items()
    }
    assert result["devices"] == expected | {"logo": {"frame": CLUSTER_FRAME}}
    assert (run.status, len(result["warnings"])) == (0, 1)
    assert "is set to 250.8 Hz" in run.err


def test_apply_leaves_the_lamps_as_set(running):
    assert_cluster_is_programmed(running.board)
    assert len(lit(running.board)) == 5


def test_a_bad_file_reaches_no_chip(ftdi, cli, variant):
    usb_chip = ftdi()
    run = cli("apply", variant('"80 mA"', '"130 mA"'))
    assert (run.status, run.out, usb_chip.transfers) == (2, "", [])
    assert "night.toml:70: backlight.iset" in run.err


def test_a_dry_run_writes_nothing_and_needs_no_adapter(ftdi, cli):
    blind = cli("apply", CLUSTER, "--dry-run")
    assert blind.out.index("[04 3F]") < blind.out.index("[02 37]")
    usb_chip = ftdi()
    assert "[0A 00]" in cli("apply", CLUSTER, "--dry-run", "-a", usb_chip.url).out
    assert (usb_chip.writes(), lit(usb_chip.board)) == ([], {})


def test_read_prints_what_the_chips_hold(running, cli):
    running.board["backlight"].registers[0x02] = 0x33
    run = cli("read", CLUSTER)
    assert loads(run.out) == loads(TEXT.replace('"80 mA"', '"60 mA"'))
    assert "'logo' cannot be read back" in run.out
    assert (running.writes(), running.board["backlight"].registers[0x1F]) == ([], 0x04)


def test_scan_as_json(ftdi, cli):
    ftdi()
    assert json.loads(cli("scan", "--json").out)[::3] == [
        {"address": 0x20, "chip": "MAX7314", "certain": False},
        {"address": 120, "chip": "MAX14521E", "certain": True},
    ]


def test_monitor_samples_the_chips_as_they_are(running, cli, tmp_path):
    assert cli("monitor", CLUSTER, "--samples", 4, "--csv", tmp_path / "out.csv").status == 0
    header, *rows = csv.reader((tmp_path / "out.csv").read_text().splitlines())
    assert ",".join(header) == "time_s,device,iout1_ma,iout2_ma,iout3_ma,iout4_ma,bstmon_v,vboost_v,flags"
    assert len(rows) == 4
    for _, device, first, second, third, fourth, bstmon, boost, flags in rows:
        assert (device, third, fourth, flags) == ("backlight", "", "", "LoDIM3")
        assert (float(first), float(second)) == pytest.approx((80, 80), abs=2)
        assert float(boost) == pytest.approx(float(bstmon) * 31.1, abs=0.01)
    assert {tuple(write) for write in running.writes()} == {(0x02, 0x77)}


def test_monitor_stops_after_its_seconds(running, cli):
    times = [
        float(line.split(",")[0]) for line in cli("monitor", CLUSTER, "--seconds", 0.3).out.splitlines()[1:]
    ]
    assert 0.27 < times[-1] < 0.31


def test_a_name_cannot_become_a_formula(ftdi, cli, variant):
    ftdi()
    run = cli("monitor", variant("devices.backlight", 'devices."=cmd(),x"'), "--samples", 1)
    assert list(csv.reader(run.out.splitlines()))[1][1] == "'=cmd(),x"


def test_an_unplug_ends_monitor_with_3_and_a_whole_recording(running, cli, tmp_path):
    running.at_transfer(200, running.cut)
    run = cli("monitor", CLUSTER, "--csv", tmp_path / "out.csv")
    lines = (tmp_path / "out.csv").read_text().split("\n")
    assert (run.status, lines[-1], {line.count(",") for line in lines[:-1]}) == (3, "", {8})
    assert len(lines) > 5
    assert "not plugged in" in run.err


def test_monitor_does_not_overwrite_the_bench_file(cli, variant):
    path = variant("", "")
    assert cli("monitor", path, "-a", "sim://", "--csv", path).status == 2
    assert path.read_text("utf-8") == TEXT


def test_off(running, cli):
    assert cli("off", CLUSTER).status == 0
    assert lit(running.board) == {}


def test_off_is_not_held_up_by_a_mistyped_setting(running, cli, variant):
    run = cli("off", variant('"80 mA"', '"800 mA"'))
    assert (run.status, lit(running.board)) == (2, {})


def test_off_names_the_chip_that_it_could_not_confirm(running, cli):
    running.board["buttons"].silent = True
    run = cli("off", CLUSTER)
    assert (run.status, list(lit(running.board))) == (3, ["buttons"])
    assert "buttons: could not confirm" in run.err


def test_faults(running, cli, tmp_path):
    healthy = cli("faults", CLUSTER, "--json")
    assert (healthy.status, json.loads(healthy.out), running.writes()) == (0, [], [])
    assert "logo: not monitored" in healthy.err
    running.board["backlight"].inject("open", 2)
    running.board["buttons"].inject("short", 1)
    running.clock.sleep(0.1)
    run = cli("faults", CLUSTER, "--json")
    found = json.loads(run.out)
    assert [(each["device"], each["fault"], each["channel"]) for each in found] == [
        ("buttons", "LED1_FAULT", 1),
        ("backlight", "OUT2O", 2),
    ]
    assert (run.status, set(found[0])) == (1, {"device", "fault", "channel", "meaning", "remedy"})
    assert lit(running.board)["buttons"] == {"LED3"}
    journal = [
        json.loads(line) for line in (tmp_path / "home" / "faults.jsonl").read_text("utf-8").splitlines()
    ]
    assert [(entry["fault"], entry["simulated"]) for entry in journal] == [
        ("LED1_FAULT", False),
        ("OUT2O", False),
    ]
    assert journal[0]["registers"]["0x2D"] == 0x01


def test_faults_shows_what_it_cleared_although_another_chip_failed(running, cli):
    running.board["buttons"].inject("overvoltage")
    running.board["keypad"].silent = True
    run = cli("faults", CLUSTER)
    assert run.status == 3
    assert "buttons: OVP" in run.out


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["apply", CLUSTER], 3, "no FTDI adapter was found"),
        (["apply", CLUSTER, "-a", "ftdi://ftdi:232h/1"], 3, "not plugged in"),
        (["apply", CLUSTER, "-a", "COM3"], 2, "is not an adapter"),
        (["check", "missing.toml"], 2, "No such file"),
        (["aply", CLUSTER], 2, "did you mean apply?"),
        (["monitor", CLUSTER, "--samples", 0], 2, "--samples"),
        (["-a", "sim://", "off", CLUSTER], 0, "this is the simulator"),
    ],
)
def test_exit_statuses(cli, arguments, status, words):
    run = cli(*arguments)
    assert (run.status, run.out) == (status, "")
    assert words in run.err


def test_commands_import_no_qt():
    command = [sys.executable, "-X", "importtime", "-m", "elbench", "apply", CLUSTER, "-a", "sim://"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
    assert "elbench.bench" in run.stderr
    assert "PySide6" not in run.stderr
    assert len(cluster().devices) == run.stderr.count("verified") + 1
