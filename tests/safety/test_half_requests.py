"""A request that is refused as bad input has written nothing."""

import pytest

import elbench
from elbench.benchfile.reader import load
from elbench.errors import InputError
from support.benches import Rig, lit

STEPS = "[sequences.s]\nsteps = [{ set = { backlight.iset = '50 mA' } }, { wait = '10 ms' }]\n"


def test_a_set_that_is_refused_for_its_second_device(cli, ftdi, bench_file):
    usb_chip, file = ftdi(), bench_file()
    cli("apply", file)
    usb_chip.board["backlight"].inject("boost undervoltage")
    usb_chip.transfers.clear()
    run = cli("set", file, "keypad.el1_peak=19 V", "backlight.fast_ss=true")
    assert run.status == 2
    assert "BSTUV" in run.err
    assert usb_chip.writes() == []


def test_play_refuses_a_standing_fault_before_it_applies(cli, ftdi, bench_file):
    usb_chip = ftdi()
    usb_chip.board["backlight"].inject("hot")
    assert cli("play", bench_file(STEPS), "s", "--apply").status == 2
    assert usb_chip.writes() == []


def test_a_fault_that_applying_brings_out_is_no_bad_input(cli, ftdi, bench_file):
    ftdi().board["backlight"].inject("open", 1)
    run = cli("play", bench_file(STEPS), "s", "--apply")
    assert run.status == 1
    assert "OUT1O" in run.err


def test_play_refuses_a_device_that_the_adapter_cannot_reach_before_it_applies(cli, node, bench_file):
    file = bench_file("[sequences.s]\nsteps = [{ set = { logo.el1 = 1 } }]")
    assert cli("play", file, "s", "--apply", "-a", node.path).status == 2
    assert lit(node.board) == {}


def test_a_file_that_cannot_be_saved_after_the_chips_were_written(cli, ftdi, bench_file, monkeypatch):
    def disk_full(path, text):
        raise InputError(f"{path}: No space left on device")

    ftdi()
    monkeypatch.setattr("elbench.cli.set_.write_atomically", disk_full)
    run = cli("set", bench_file(), "buttons.led1_enable=true", "--save")
    assert run.status == 3
    assert "chips had been written" in run.err


def test_a_recovery_that_is_refused_pulses_no_pin(bench_file):
    rig = Rig(load(bench_file())).applied()
    rig.board["backlight"].inject("open", 1)
    (record,) = rig.bench.faults()
    rig.bench.setup = load(bench_file("", ('iset = "100 mA"', 'iset = "60 mA"'), ('"80 mA"', '"50 mA"')))
    with pytest.raises(InputError, match="above its limit"):
        rig.bench.recover(record)
    assert rig.board["backlight"].registers[0x02] == 0x37


def test_a_recall_that_is_refused_leaves_the_setup_alone(bench_file):
    snapshot = '[trips]\ncurrent = "90 mA"\n[snapshots.day.devices.backlight]\nenable = true\n'
    setup = load(bench_file(snapshot))
    rig = Rig(setup)
    with pytest.raises(elbench.TripError):
        rig.bench.recall("day")
    assert rig.bench.setup == setup


def test_a_step_that_a_changed_chip_makes_impossible_stops_the_run(bench_file):
    """Another program hands the strings to the DIM pin, which the limit on ton1 forbids."""
    steps = STEPS.replace("}]", "}, { set = { backlight.iset = '60 mA' } }]")
    rig = Rig(load(bench_file(steps, ('{ iset = "100 mA" }', '{ ton1 = "60 %" }')))).applied()
    began = rig.clock.now()

    def hand_over(operation):
        if rig.clock.now() > began + 0.005:
            rig.board["backlight"].registers[0x03] = 0x08

    rig.after_each_operation(hand_over)
    assert "DIM pin" in elbench.play(rig.bench, "s").stopped
    assert "backlight" not in lit(rig.board)
