"""Nothing is lit that nobody asked for, and nothing brighter than was asked."""

import pytest

import elbench
from elbench.bench.runs.sweep import SweepRequest
from elbench.benchfile.reader import load
from elbench.errors import BenchError, InputError
from elbench.meters.sim import SimMeter
from support.benches import Rig, cluster, lit, single, with_steps, with_trips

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


def brightest(model, lamp):
    """Give a list that collects the lamp's glow after every write."""
    glows, store = [], model.store
    model.store = lambda register, value: (store(register, value), glows.append(model.glow()[lamp]))
    return glows


def test_an_el_lamp_does_not_flare_while_its_voltage_ramps_down_under_a_higher_frequency():
    settings = 'enable = true; fsw = "1600 kHz"; fel = "50 Hz"; el1_peak = "150 V"; el1_ramp = "2000 ms"'
    rig = Rig(single("MAX14521E", settings)).applied()
    rig.clock.sleep(3)
    before, glows = rig.dut.glow()["EL1"], brightest(rig.dut, "EL1")
    rig.bench.set("dut", el1_peak="50 V", fel="800 Hz")
    assert max(*glows, rig.dut.glow()["EL1"]) <= before
    assert rig.dut.applied[0] == 0b111_01010  # the ramp is back


def test_an_el_lamp_that_goes_onto_aux_never_gets_the_peak_that_it_then_ignores():
    rig = Rig(single("MAX14521E", 'enable = true; fsw = "1600 kHz"; el1_peak = "50 V"')).applied()
    volts = []
    rig.after_each_operation(lambda _: volts.append(rig.dut.peak_volts(2)))
    rig.bench.set("dut", el2_peak="150 V", au2=True)
    assert max(volts) == 75  # 250 times the 0.6 V on AUX, peak to peak


def test_a_blinking_port_does_not_flash_in_the_phase_that_it_is_in():
    settings = (
        'master = "15/15"; global_intensity = true; o16_intensity = "1/16"; blink_enable = true; '
        'p1_mode = "output"; p1_phase0 = "low"; p1_phase1 = "high"'
    )
    rig = Rig(single("MAX7314", settings)).applied()
    duties = []
    rig.after_each_operation(lambda _: duties.append(rig.dut.low_time(1)))
    rig.bench.set("dut", p1_phase0="high", o16_intensity="16/16")
    assert max(duties) == pytest.approx(1 / 16)


def test_recovering_one_string_leaves_another_broken_one_off_until_its_own_turn():
    rig = Rig(single("MAX8831", "led1_enable = true; led2_enable = true")).applied()
    rig.dut.inject("open", 1)
    rig.dut.inject("short", 2)
    rig.clock.sleep(0.1)
    records = {record.fault.name: record for record in rig.bench.faults()}
    rig.board.repair()
    rig.bench.recover(records["LED1_FAULT"])
    assert rig.dut.lit() == {"LED1"}
    rig.bench.recover(records["LED2_FAULT"])
    assert rig.dut.lit() == {"LED1", "LED2"}


@pytest.mark.parametrize("way_out", ["apply", "off"])
@pytest.mark.parametrize("change", ["keypad.el1_peak=0V", "keypad.el3_peak=150V"])
def test_peaks_whose_update_was_cut_off_are_not_taken_for_the_lamps(cli, ftdi, bench_file, change, way_out):
    usb_chip, file = ftdi(), bench_file()
    model = usb_chip.board["keypad"]
    usb_chip.engine.tracing = False
    cli("apply", file, "--device", "keypad")
    model.store = lambda register, value: (type(model).store(model, register, value), usb_chip.cut())
    assert cli("set", file, change).status == 3
    del model.store
    usb_chip.replug()
    applied = list(model.applied)
    assert applied != [model.registers[register] for register in range(0x06, 0x0A)]
    assert "CUT_WRITE" in cli("read", file).err
    assert cli("set", file, "keypad.el2_peak=10V").status == 2
    assert model.applied == applied
    assert cli(way_out, file).status == 0
    assert "CUT_WRITE" not in cli("read", file).err


def test_no_lamp_gets_brighter_while_a_trips_adc_is_known_to_hang():
    rig = Rig(with_trips('current = "90 mA"')).applied()
    rig.board["backlight"].inject("ADC hangs")
    with pytest.raises(BenchError):
        rig.bench.sample()
    with pytest.raises(BenchError, match="a trip cannot see backlight"):
        rig.bench.set("keypad", el3_peak="150 V")
    rig.bench.set("keypad", el1_peak="20 V")
    rig.board.repair()
    rig.bench.set("keypad", el3_peak="150 V")
    assert "EL3" in lit(rig.board)["keypad"]


def test_a_recovery_after_a_failed_sweep_restores_the_users_value_and_not_the_sweeps():
    rig = Rig(single("MAX14521E", 'enable = true; fsw = "1600 kHz"; el1_peak = "48 V"')).applied()

    def lose_the_chip():
        rig.dut.supply_dip()
        rig.dut.silent = True

    with pytest.raises(BenchError):
        SweepRequest("dut", "el1_peak", "140 V", "150 V").prepare(rig.bench).run(on_progress=lose_the_chip)
    rig.board.repair()
    (reset,) = rig.bench.faults()
    rig.bench.recover(reset)
    assert rig.dut.applied[0] == 10


def test_a_recovery_keeps_a_lamp_dark_that_was_set_to_zero_after_the_reset():
    rig = Rig(single("MAX14521E", 'enable = true; fsw = "1600 kHz"; el1_peak = "48 V"')).applied()
    rig.dut.supply_dip()
    (reset,) = rig.bench.faults()
    rig.bench.set("dut", el1_peak="0 V")
    rig.bench.recover(reset)
    assert lit(rig.board) == {}
