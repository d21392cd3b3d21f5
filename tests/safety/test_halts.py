"""A halt is never undone, and a trip is always met."""

import tomllib
from contextlib import suppress

import pytest

import elbench
from elbench.adapters.sim import SimAdapter
from elbench.benchfile.reader import load, loads
from elbench.cli.shared.invocation import invocation
from elbench.errors import BenchError, TripError
from support.benches import Rig, cluster, lit, with_trips
from support.slow_meter import SlowSimMeter

MEASURING = {
    "sweep": ["keypad.el2_peak", "--from", "50 V", "--to", "60 V"],
    "monitor": ["--samples", 3],
    "curve": ["keypad.el2_peak", "--levels", 4],
    "board-check": ["--to", "50 mA"],
}


def nothing():
    pass


@pytest.mark.parametrize("command", MEASURING)
def test_a_trip_during_the_first_meter_reading(command, cli, ftdi, bench_file, with_meter):
    board = ftdi().board
    meter = SlowSimMeter(board, lambda: board["backlight"].inject("hot"), nothing, board.repair, nothing)
    file = bench_file("[trips]\non_fault = true")
    run = cli(command, file, *MEASURING[command], "--apply", *with_meter(meter))
    assert run.status == 1
    assert lit(board) == {}


@pytest.mark.parametrize("command", MEASURING)
def test_another_process_turns_off_during_the_first_meter_reading(command, cli, node, with_meter):
    meter = SlowSimMeter(node.board, lambda: node.as_another_process(lambda other: other.off()))
    run = cli(command, node.file, *MEASURING[command], "--apply", "-a", node.path, *with_meter(meter))
    assert run.status == 1
    assert "another elbench" in run.err
    assert lit(node.board) == {}


@pytest.mark.parametrize("command", [["apply"], ["set", "buttons.led1_enable=true"]])
def test_another_process_turns_off_while_the_file_is_read(command, cli, node, monkeypatch):
    probe = node.file.with_name("probe")
    probe.touch()

    def slow_load(*arguments, **options):
        monkeypatch.setattr("elbench.cli.shared.output.load", load)
        while probe.stat().st_mtime_ns <= invocation.started_ns:  # a file's time moves in ticks
            probe.touch()
        node.as_another_process(lambda other: other.off())
        return load(*arguments, **options)

    monkeypatch.setattr("elbench.cli.shared.output.load", slow_load)
    arguments = [command[0], node.file, *command[1:], "-a", node.path]
    assert cli(*arguments).status == 1
    assert lit(node.board) == {}
    assert cli(*arguments).status == 0


LAST_STEP = """
[trips]
current = "90 mA"
[sequences.s]
steps = [{ wait = "50 ms" }, { set = { backlight.iset = "100 mA" } }]
"""


def test_a_sequence_that_would_pass_the_current_trip_does_not_start(cli, ftdi, bench_file):
    usb_chip = ftdi()
    run = cli("play", bench_file(LAST_STEP), "s", "--apply")
    assert run.status == 1
    assert "step 2" in run.err and "90 mA trip" in run.err
    assert usb_chip.writes() == []


def test_in_the_api_such_a_run_says_why_in_stopped(bench_file):
    rig = Rig(load(bench_file(LAST_STEP))).applied()
    assert "90 mA trip" in elbench.play(rig.bench, "s").stopped
    result = elbench.sweep(rig.bench, "backlight", "iset", "80 mA", "100 mA")
    assert "90 mA trip" in result.stopped
    assert result.points == []
    with pytest.raises(TripError, match="90 mA trip"):
        elbench.curve(rig.bench, "backlight", "iset", top="100 mA", meter=SlowSimMeter(rig.board))
    assert rig.writes() == []


def test_a_last_step_is_measured_before_the_command_ends(cli, ftdi, bench_file):
    """At 100 mA the model's boost needs 28.8 V, and at 80 mA 28.0 V."""
    board = ftdi().board
    file = bench_file(LAST_STEP.replace('current = "90 mA"', 'boost = "28.5 V"'))
    assert cli("play", file, "s", "--apply").status == 1
    assert lit(board) == {}


def test_a_current_above_the_trip_is_refused_before_anything_is_written():
    rig = Rig(with_trips('current = "70 mA"'))
    with pytest.raises(TripError, match="80 mA, above the 70 mA trip"):
        rig.bench.apply()
    with pytest.raises(TripError, match="75 mA, above the 70 mA trip"):
        rig.bench.set("backlight", enable=True, iset="75 mA")
    assert rig.writes() == []
    assert lit(rig.board) == {}


def test_check_names_the_trip_for_settings_snapshots_and_sequences(cli, bench_file):
    snapshot = '[snapshots.day.devices.backlight]\nenable = true\niset = "95 mA"\n'
    run = cli("check", bench_file(LAST_STEP.replace("90 mA", "70 mA") + snapshot))
    warnings = [line for line in run.err.splitlines() if "70 mA trip" in line]
    assert run.status == 0
    assert [("snapshots.day" in each, "sequences.s" in each) for each in warnings] == [
        (False, False),
        (True, False),
        (False, True),
    ]


def test_an_export_names_the_trip_too():
    assert any("70 mA trip" in each for each in elbench.export(with_trips('current = "70 mA"'), "c").warnings)


@pytest.mark.parametrize("trip", ['current = "85 mA"', 'boost = "27 V"'])
def test_what_only_a_measurement_shows_trips_before_the_call_returns(trip):
    rig = Rig(with_trips(trip))
    rig.board["backlight"]._mismatch[0] = 1.2
    with pytest.raises(TripError):
        rig.bench.apply()
    assert lit(rig.board) == {}


def test_a_fault_that_shows_after_soft_start_trips_before_the_call_returns():
    rig = Rig(with_trips("on_fault = true"))
    rig.after_each_operation(lambda _: rig.clock.now() > 0.5 and rig.board["backlight"].inject("open", 1))
    with pytest.raises(TripError, match="OUT1O"):
        rig.bench.apply()


@pytest.mark.parametrize("victim", ["keypad", "telltales", "buttons", "backlight"])
def test_no_single_nack_lights_a_lamp_beside_an_overheated_chip(victim):
    for number in range(1, 50, 3):
        rig = Rig(with_trips("on_fault = true"))
        rig.board["keypad"].inject("overtemperature")
        model, starts = rig.board[victim], []

        def start(real=model.start, starts=starts, number=number, **how):
            starts.append(how)
            return real(**how) and len(starts) != number

        model.start = start
        rig.after_each_operation(lambda _, rig=rig: pytest.fail("lit") if lit(rig.board) else None)
        with pytest.raises((TripError, BenchError)):
            rig.bench.set("buttons", led1_enable=True)


def test_a_lamp_can_be_dimmed_while_a_trip_is_blind_but_not_brightened():
    rig = Rig(with_trips("on_fault = true")).applied()
    rig.board["keypad"].silent = True
    with pytest.raises(BenchError, match="keypad"):
        rig.bench.set("backlight", iset="90 mA")
    rig.bench.set("backlight", iset="50 mA")
    assert rig.board["backlight"].registers[0x02] & 0x3F == 0x31


@pytest.mark.both_drivers
@pytest.mark.parametrize("half", ["write", "read"])
def test_off_is_confirmed_after_ctrl_c_in_a_usb_exchange(ftdi, half):
    usb_chip = ftdi()
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
        real = getattr(usb_chip, half)

        def interrupted(argument):
            setattr(usb_chip, half, real)
            if half == "write":
                real(argument)
            raise KeyboardInterrupt

        setattr(usb_chip, half, interrupted)
        with pytest.raises(KeyboardInterrupt):
            bench.read()
        assert bench.off().confirmed == ["keypad", "telltales", "buttons", "backlight"]
    assert lit(usb_chip.board) == {}


NEXT_CALLS = {
    "watch": lambda bench: bench.watch(),
    "sample": lambda bench: bench.sample(),
    "faults": lambda bench: bench.faults(),
    "set": lambda bench: bench.set("backlight", iset="50 mA"),
    "close": lambda bench: bench.close(),
}


@pytest.mark.parametrize("call", NEXT_CALLS)
def test_a_failed_off_of_one_device_is_sent_again(call):
    rig = Rig(cluster()).applied()
    rig.board["buttons"].silent = True
    with pytest.raises(BenchError):
        rig.bench.off("buttons")
    rig.board.repair()
    NEXT_CALLS[call](rig.bench)
    assert sorted(lit(rig.board)) == ["backlight", "keypad", "logo", "telltales"]


@pytest.mark.parametrize("name", ["keypad", "logo"])
def test_a_failed_off_of_one_device_is_sent_after_a_replug(name):
    rig = Rig(cluster()).applied()
    rig.board.unplugged = True
    with suppress(BenchError):
        rig.bench.off(name)
    rig.board.unplugged = False
    rig.bench.reconnect(SimAdapter(rig.board))
    assert set(cluster().devices) - set(lit(rig.board)) == {name}


def test_off_reads_no_sequence_table_or_snapshot_before_its_first_write(cli, ftdi, bench_file, monkeypatch):
    usb_chip = ftdi()
    cli("apply", bench_file())
    snapshot, broken = "[snapshots.day.devices.logo]\nel1 = 1\n", "[sequences.bad]\nsteps = [{ wait = 1 }]"
    file = bench_file(LAST_STEP + snapshot + broken)
    parsed_while_lit = []

    def parse(text, real=tomllib.loads):
        if lit(usb_chip.board):
            parsed_while_lit.append(text)
        return real(text)

    monkeypatch.setattr("tomllib.loads", parse)
    run = cli("off", file)
    assert lit(usb_chip.board) == {}
    assert not any("steps" in text or "snapshots" in text for text in parsed_while_lit)
    assert run.status == 2
    assert "sequences.bad" in run.err


def test_off_finds_a_device_that_stands_after_a_heading_inside_a_note(cli, ftdi, tmp_path):
    usb_chip = ftdi()
    text = """format = 1
notes = '''
[sequences.not_one]
'''
devices.logo = { chip = "HV856", pins = { sck = "C0", sdi = "C1" }, settings = { el1 = 3 } }
"""
    (tmp_path / "b.toml").write_text(text)
    with elbench.connect(loads(text), usb_chip.url) as bench:
        bench.apply()
    assert cli("off", tmp_path / "b.toml").status == 0
    assert lit(usb_chip.board) == {}
