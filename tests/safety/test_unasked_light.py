"""Nothing is lit that nobody asked for, and nothing brighter than was asked."""

import pytest

import elbench
from elbench.benchfile.reader import load
from elbench.errors import BenchError, InputError
from elbench.meters.sim import SimMeter
from support.benches import Rig, cluster, lit, single, with_steps

LIGHTING_EDITS = {
    "backlight": {"enable": True},
    "keypad": {"enable": True, "el1_peak": "50 V"},
    "buttons": {"led1_enable": True},
    "telltales": {"p0_mode": "output", "p0_phase0": "low"},
}
BETWEEN = {
    "nothing": lambda bench: None,
    "a look": lambda bench: bench.watch(),
    "All off": lambda bench: bench.off(),
    "another edit": lambda bench: bench.set("backlight", iset="50 mA"),
}


@pytest.mark.parametrize("between", BETWEEN)
@pytest.mark.parametrize("name", LIGHTING_EDITS)
def test_a_chip_that_lost_its_settings_is_not_lit_by_some_of_them(name, between):
    rig = Rig(cluster()).applied()
    rig.board[name].supply_dip()
    BETWEEN[between](rig.bench)
    with pytest.raises(InputError, match="lost its settings"):
        rig.bench.set(name, **LIGHTING_EDITS[name])
    assert name not in lit(rig.board)
    rig.bench.apply(name)
    rig.bench.set(name, **LIGHTING_EDITS[name])


def test_nor_is_one_whose_reset_pin_all_off_had_to_pulse():
    rig = Rig(cluster()).applied()
    rig.board["backlight"].silent = True
    with pytest.raises(BenchError, match="EN was pulsed"):
        rig.bench.off()
    rig.board.repair()
    with pytest.raises(InputError, match="lost its settings"):
        rig.bench.set("backlight", enable=True)


def highest_duty(board):
    """Gives a list that collects OUT1's duty after every write."""
    model, duties = board["backlight"], []
    store = model.store
    model.store = lambda register, value: (store(register, value), duties.append(model.drive(1)[1]))
    return duties


@pytest.mark.parametrize(("top", "duty"), [(["--to", "10 %"], 0.10), ([], 0.50)])
def test_a_tables_top_is_a_duty_of_the_chips_own_period(cli, ftdi, bench_file, with_meter, top, duty):
    board, file = ftdi().board, bench_file()
    cli("apply", file)
    cli("set", file, "backlight.fpwm=305 Hz", "backlight.ton1=5 %")
    duties = highest_duty(board)
    run = cli(
        "curve", file, "backlight.ton1", "--levels", 4, "--dwell", 0, *top, *with_meter(SimMeter(board))
    )
    assert run.status == 0
    assert max(duties) == pytest.approx(duty, abs=0.001)


def test_so_it_is_in_the_api():
    rig = Rig(cluster()).applied()
    rig.bench.set("backlight", fpwm="1220 Hz", ton1="5 %")
    duties = highest_duty(rig.board)
    elbench.curve(rig.bench, "backlight", "ton1", levels=4, top="10 %", dwell=0, meter=SimMeter(rig.board))
    assert max(duties) == pytest.approx(0.10, abs=0.001)


@pytest.mark.parametrize("target", ["keypad.el4_peak --to 100V", "backlight.ton2", "keypad.el1_peak"])
def test_a_calibration_lights_no_dark_lamp(cli, ftdi, bench_file, with_meter, target):
    usb_chip, file = ftdi(), bench_file()
    cli("apply", file)
    cli("set", file, "backlight.ton2=0 %", "keypad.el1_peak=0 V")
    usb_chip.transfers.clear()
    run = cli("curve", file, *target.split(), *with_meter(SimMeter(usb_chip.board)))
    assert run.status == 2
    assert "is off" in run.err
    assert usb_chip.writes() == []


SNAPSHOTS = "[snapshots.dusk.devices.buttons]\nled2_enable = true\n[snapshots.empty]\n"


@pytest.mark.parametrize(
    ("options", "status", "expected"),
    [
        ("--snapshot dusk", 0, {"buttons": {"LED2"}}),
        ("--snapshot dusk --device keypad", 2, {}),
        ("--snapshot empty", 2, {}),
    ],
)
def test_a_snapshot_lights_only_its_own_devices(cli, ftdi, bench_file, options, status, expected):
    board = ftdi().board
    assert cli("apply", bench_file(SNAPSHOTS), *options.split()).status == status
    assert lit(board) == expected


@pytest.mark.parametrize(("first", "last"), [("153 Hz", "1634 Hz"), ("1634 Hz", "153 Hz")])
@pytest.mark.parametrize("law", ["cie", "linear"])
def test_a_fade_of_frequency_and_duty_stays_between_its_duties(first, last, law):
    setup = single(
        "MAX25014",
        f'enable = true; dim_ext = false; fpwm = "{first}"; ton1 = "40 %"; [sequences.s]; steps = ['
        f'{{ fade = {{ dut.fpwm = "{last}", dut.ton1 = "30 %" }}, over = "1 s", law = "{law}" }}]',
        'limits = { ton1 = "45 %" }',
    )
    rig, duties = Rig(setup).applied(), []
    rig.after_each_operation(lambda _: duties.append(rig.dut.drive(1)[1]))
    assert elbench.play(rig.bench, "s").stopped == ""
    assert max(duties) == pytest.approx(0.40, abs=0.001)
    assert duties[-1] == pytest.approx(0.30, abs=0.001)


def test_a_fade_that_passes_a_limit_only_between_its_ends_is_refused():
    """Master 2 of 15 at 15/16, and master 15 at 2/16, are both 12.5 %. Halfway it is about 30 %."""
    setup = single(
        "MAX7314",
        'master = 2; o16_intensity = 15; p0_mode = "output"; p0_phase0 = "low"; [sequences.s]; steps = ['
        '{ fade = { dut.master = 15, dut.o16_intensity = 2 }, over = "1 s", law = "linear" }]',
        'limits = { duty = "29 %" }',
    )
    rig = Rig(setup).applied()
    with pytest.raises(InputError, match="above the limit"):
        elbench.play(rig.bench, "s")
    assert rig.writes() == []


def test_an_el_lamp_does_not_flare_when_its_frequency_rises_and_its_voltage_falls():
    rig = Rig(single("MAX14521E", 'enable = true; fel = "100 Hz"; el1_peak = "150 V"')).applied()
    rig.bench.set("dut", fel="800 Hz", el1_peak="0 V")
    assert rig.writes() == [[0x06, 0x00], [0x0A, 0x00], [0x02, 0xFF]]


def test_set_gives_the_warnings_of_a_file_with_that_state(cli, ftdi, bench_file):
    ftdi()
    run = cli("set", bench_file(), "keypad.enable=true", "keypad.el2_peak=150 V", "backlight.ton1=10 %")
    assert run.status == 0
    assert "warning: keypad.fsw: it is left at its power-on value, 800 kHz" in run.err
    assert "warning: backlight.ton1: the TON settings do nothing" in run.err


def test_play_sweep_and_check_do_too(cli, ftdi, bench_file):
    ftdi()
    steps = '[sequences.s]\nsteps = [{ fade = { backlight.ton1 = "10 %" }, over = "50 ms" }]'
    file = bench_file(steps)
    assert "TON settings do nothing" in cli("play", file, "s").err
    assert "TON settings do nothing" in cli("sweep", file, "backlight.ton1", "--from=0%", "--to=0%").err
    assert "low-dim" in " ".join(with_steps('{ set = { backlight.ton1 = "10 us" } }').warnings[-1:])


def test_the_api_gives_them_as_a_value(bench_file):
    report = Rig(load(bench_file())).bench.set("keypad", enable=True, el2_peak="150 V")
    assert any("power-on value, 800 kHz" in each for each in report.warnings)
