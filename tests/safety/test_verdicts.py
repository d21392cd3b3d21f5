"""A sequence's summary says no more than was seen."""

import re
import signal

import pytest

import elbench
from elbench.benchfile.reader import load
from support.benches import Rig, lit, with_steps

BLINK = '{ set = { logo.el3 = 5 } }, { wait = "100 ms" }, { set = { logo.el3 = 0 } }, { wait = "100 ms" }'
SOAK = f"[sequences.s]\nrepeat = 20\nsteps = [{BLINK}]\n"
BLIND = {
    "silent ADC": ("backlight", lambda model: setattr(model, "silent", True)),
    "hanging ADC": ("backlight", lambda model: model.inject("ADC hangs")),
    "silent chip": ("buttons", lambda model: setattr(model, "silent", True)),
}


@pytest.mark.parametrize("how", BLIND)
def test_a_soak_says_what_it_did_not_watch_and_for_how_long(cli, ftdi, bench_file, tmp_path, how):
    board, file = ftdi().board, bench_file(SOAK.replace("logo.el3 = 5", "keypad.fel = '300 Hz'"))
    file.write_text(file.read_text("utf-8").replace("logo.el3 = 0", "keypad.fel = '200 Hz'"), "utf-8")
    cli("apply", file)
    name, blind = BLIND[how]
    blind(board[name])
    run = cli("play", file, "s", "--repeat", 5, "--csv", tmp_path / "soak.csv")
    assert run.status == 3
    assert "No fault" not in run.out
    seconds = re.search(rf"Not watched: {name}.* for ([\d.]+) s", run.out)[1]
    assert float(seconds) == pytest.approx(1, abs=0.3)


def test_a_chip_that_drops_out_for_a_while():
    rig = Rig(with_steps(BLINK, "repeat = 20")).applied()
    rig.after_each_operation(lambda _: setattr(rig.board["buttons"], "silent", 1 < rig.clock.now() < 2))
    played = elbench.play(rig.bench, "s")
    assert played.cycles == 20
    assert played.unwatched == {"buttons": pytest.approx(1.25, abs=0.26)}


def test_cycles_that_a_suspended_process_skipped_are_not_counted(cli, ftdi, bench_file):
    usb_chip, rises = ftdi(), []
    model, drive_pin = usb_chip.board["logo"], usb_chip.board["logo"].drive_pin

    def note_rise(role, level):
        was_lit = model.sevenths(3)
        drive_pin(role, level)
        if model.sevenths(3) and not was_lit:
            rises.append(usb_chip.clock.now())
            if len(rises) == 5:
                usb_chip.clock.sleep(2.02)

    model.drive_pin = note_rise
    run = cli("play", bench_file(SOAK), "s", "--apply")
    # The fifth cycle was cut short, and the fifteenth found the lamp still lit.
    assert len(rises) == 10
    assert "Cycles done: 10," in run.out
    assert re.search(r"gap of 2\.\d+ s", run.out)
    assert "No fault" not in run.out
    assert run.status == 1


def test_a_fault_from_before_the_start_is_not_no_fault():
    rig = Rig(with_steps(BLINK)).applied()
    rig.board["backlight"].inject("open", 2)
    summary = "\n".join(elbench.play(rig.bench, "s").summary)
    assert "No fault" not in summary
    assert "OUT2O" in summary


CHANGING = {
    "a fade to a new current": '{ fade = { backlight.iset = "50 mA" }, over = "1 s" }, { wait = "300 ms" }',
    "two currents": '{ set = { backlight.iset = "50 mA" } }, { wait = "230 ms" }, '
    '{ set = { backlight.iset = "100 mA" } }, { wait = "310 ms" }',
    "a late change": '{ wait = "500 ms" }, { set = { backlight.iset = "50 mA" } }, { wait = "300 ms" }',
    "off and on": '{ set = { backlight.enable = false } }, { wait = "300 ms" }, '
    '{ set = { backlight.enable = true } }, { wait = "600 ms" }',
}


@pytest.mark.parametrize("repeat", [2, 3])
@pytest.mark.parametrize("steps", CHANGING)
def test_drift_leaves_out_what_the_sequence_changed(steps, repeat):
    played = elbench.play(Rig(with_steps(CHANGING[steps], f"repeat = {repeat}")).applied().bench, "s")
    assert set(played.drift) == {"backlight OUT1 (mA)", "backlight OUT2 (mA)", "backlight boost (V)"}
    for first, last in played.drift.values():
        assert last == pytest.approx(first, rel=0.005)


def test_drift_finds_a_string_that_weakens(bench_file):
    rig = Rig(load(bench_file(f"[sequences.s]\nrepeat = 5\nsteps = [{CHANGING['two currents']}]"))).applied()

    def weaken(operation):
        rig.board["backlight"]._mismatch[0] = 1.0 if rig.clock.now() < 1.5 else 0.9

    rig.after_each_operation(weaken)
    first, last = elbench.play(rig.bench, "s").drift["backlight OUT1 (mA)"]
    assert last / first == pytest.approx(0.9, abs=0.005)


def test_monitor_tells_of_a_fault_on_a_chip_without_an_adc(cli, node):
    cli("apply", node.file, "-a", node.path)
    node.at_transfer(200, lambda: node.board["keypad"].inject("overtemperature"))
    assert "OVRTEMP" in cli("monitor", node.file, "-a", node.path, "--seconds", 1).err


@pytest.mark.parametrize(("mishap", "status"), [("off elsewhere", 1), ("Ctrl-C", 130)])
def test_a_set_whose_last_read_is_overtaken_does_not_end_as_done(cli, node, mishap, status):
    arguments = ("set", node.file, "keypad.el3_peak=100V", "-a", node.path)
    cli("apply", node.file, "-a", node.path)
    node.at_transfer(0, None)
    cli(*arguments)
    last = node.transfers
    cli("apply", node.file, "-a", node.path)
    if mishap == "Ctrl-C":
        node.at_transfer(last, lambda: signal.raise_signal(signal.SIGINT))
    else:
        node.suspend_at(last, lambda other: other.off())
    assert cli(*arguments).status == status
    assert "keypad" not in lit(node.board)


def test_a_sweep_that_cannot_put_its_setting_back_says_so(cli, node):
    cli("apply", node.file, "-a", node.path)
    node.at_transfer(400, lambda: setattr(node.board["keypad"], "silent", True))
    run = cli("sweep", node.file, "keypad.el2_peak", "--from", "100 V", "--to", "150 V", "-a", node.path)
    assert run.status == 3
    assert "keypad.el2_peak is not restored" in run.err


def test_a_soak_names_a_string_that_a_fault_may_have_turned_off_before_it(cli, node):
    with node.file.open("a") as file:
        file.write('[sequences.s]\nsteps = [{ wait = "0.1 s" }]\n')
    cli("apply", node.file, "-a", node.path)
    assert "LED1" not in cli("play", node.file, "s", "-a", node.path).out
    node.board["buttons"].inject("open", 1)
    assert "buttons LED1 is on in the file, and was off" in cli("play", node.file, "s", "-a", node.path).out


def test_the_trip_warns_of_a_dim_string_that_it_cannot_see_and_not_of_a_dark_one(cli, bench_file):
    file = bench_file('[trips]\ncurrent = "90 mA"\n')
    cli("set", file, "backlight.ton2=0 us", "--save", "-a", "sim://")
    run = cli("monitor", file, "--apply", "--samples", 5, "-a", "sim://")
    assert "cannot see string 3" in run.err
    assert "string 2" not in run.err


def test_a_suspension_while_the_last_step_settles_is_not_watched_time_either():
    rig = Rig(with_steps("{ set = { backlight.enable = true } }")).applied()
    rig.bench.off("backlight")
    stalls, began = [2], rig.clock.now()
    rig.after_each_operation(
        lambda _: stalls and rig.clock.now() > began + 0.3 and rig.clock.sleep(stalls.pop())
    )
    played = elbench.play(rig.bench, "s")
    assert played.unwatched["keypad"] == pytest.approx(2, abs=0.3)
    assert played.summary[-1] == "Faults cannot be ruled out"
