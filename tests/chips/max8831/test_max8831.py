import csv

import pytest

import elbench
from elbench.benchfile.reader import loads
from elbench.errors import BenchError, InputError
from support.benches import CLUSTER, Rig, bytes_of, single, text_of

CHIP = "MAX8831"
RAMPS_MS = [64, 128, 256, 512, 1024, 2048, 4096, 8192]


def test_tables_1_and_2():
    rows = list(csv.DictReader((CLUSTER.parent / "max8831_currents.csv").read_text().splitlines()))
    assert len(rows) == 128 + 32
    for row in rows:
        strings = (1, 2) if row["table"] == "1" else (3, 4, 5)
        image = bytes_of(CHIP, "; ".join(f'led{n}_current = "{row["milliamps"]} mA"' for n in strings))
        assert {image[0x0A + n] for n in strings} == {int(row["code"], 16)}


@pytest.mark.parametrize(
    ("settings", "register", "value"),
    [
        *((f"led{n}_enable = true", 0x00, 1 << n - 1) for n in range(1, 6)),
        *((f'led1_ramp_up = "{ms} ms"', 0x03, code) for code, ms in enumerate(RAMPS_MS)),
        *((f'led5_ramp_down = "{ms} ms"', 0x07, code << 3) for code, ms in enumerate(RAMPS_MS)),
        *((f'led3_blink_on = "{ms} ms"', 0x17, code) for code, ms in enumerate([256, 512, 1024, 2048])),
        *((f'led4_blink_off = "{ms} ms"', 0x18, n << 3) for n, ms in enumerate([1024, 2048, 4096, 8192])),
        ("led5_blink = true", 0x19, 0x40),
        *((f'led{n}_supply = "external"', 0x1D, 1 << n - 1) for n in (3, 4, 5)),
    ],
)
def test_tables_4_to_9(settings, register, value):
    assert bytes_of(CHIP, settings)[register] == value


def test_code_0_is_not_off():
    with pytest.raises(InputError, match=r"below 0\.05 mA"):
        single(CHIP, 'led1_current = "0 mA"')
    assert Rig(single(CHIP, "led1_enable = true")).applied().dut.lit() == {"LED1"}


@pytest.mark.parametrize("address", ["0x9A", "0x9B"])
def test_the_datasheets_8_bit_address_is_explained(address):
    with pytest.raises(InputError, match="8-bit address; write the 7-bit one, 0x4D"):
        loads(text_of(CHIP).replace("0x4D", address))


def test_the_revision_may_differ_but_not_the_die_type():
    rig = Rig(single(CHIP))
    rig.dut.registers[0x3A] = 0x0C
    rig.bench.read()
    rig.dut.registers[0x39] = 0x08
    with pytest.raises(BenchError, match="has ID 08"):
        rig.bench.read()


@pytest.mark.parametrize(("current", "warned"), [("1.6 mA", False), ("1.75 mA", True)])
def test_warns_when_the_ramp_outlasts_the_blink(current, warned):
    # 512 ms x (code + 1) / 32 against 256 ms: code 15 just fits.
    setup = single(CHIP, f'led3_blink = true; led3_ramp_up = "512 ms"; led3_current = "{current}"')
    assert bool(setup.warnings) == warned


def test_the_model_ramps_and_blinks():
    rig = Rig(
        single(
            CHIP,
            'led1_enable = true; led1_current = "25.25 mA"; led1_ramp_up = "1024 ms"; '
            'led3_enable = true; led3_current = "5 mA"; led3_blink = true',
        )
    ).applied()
    rig.raw([0x00, 0x00])
    rig.clock.sleep(1)
    rig.raw([0x00, 0x05])
    steps = []
    for _ in range(6):
        rig.clock.sleep(0.25)
        steps.append((round(rig.dut.step(1)), round(rig.dut.step(3))))
    assert steps == [(31, 32), (62, 0), (94, 0), (125, 0), (128, 0), (128, 32)]


def test_strings_are_enabled_last():
    rig = Rig(single(CHIP, 'led1_enable = true; led1_current = "15.15 mA"'))
    rig.bench.apply()
    assert rig.write_batches() == [[[0x0B, 0x56]], [[0x00, 0x01]]]


def test_all_off_does_not_wait_for_a_slow_ramp_and_keeps_it():
    rig = Rig(
        single(CHIP, 'led1_enable = true; led1_current = "25 mA"; led1_ramp_down = "8192 ms"')
    ).applied()
    rig.clock.sleep(1)
    rig.bench.off()
    assert (rig.dut.step(1), rig.dut.registers[0x03]) == (0, 0x38)


def test_in_the_model_a_status_read_clears_it_and_relights_the_string():
    rig = Rig(single(CHIP, "led1_enable = true; led2_enable = true")).applied()
    rig.raw([0x00, 0x01])
    rig.dut.inject("open", 2)
    rig.raw([0x00, 0x03])
    assert rig.raw([0x00], 1) == [0x03]
    rig.clock.sleep(0.016)
    assert [rig.raw([register], 1) for register in (0x00, 0x2D, 0x00, 0x2D)] == [
        [0x01],
        [0x02],
        [0x03],
        [0x00],
    ]


def test_an_edit_after_a_fault_does_not_relight_the_broken_string():
    rig = Rig(single(CHIP, "led1_enable = true; led2_enable = true")).applied()
    rig.dut.inject("open", 2)
    rig.clock.sleep(0.1)
    rig.bench.set("dut", led3_enable=True)
    assert rig.writes() == [[0x00, 0x05]]


def test_an_externally_supplied_string_detects_opens_only():
    rig = Rig(single(CHIP, 'led3_enable = true; led3_supply = "external"')).applied()
    rig.dut.inject("short", 3)
    rig.clock.sleep(0.1)
    assert rig.bench.faults() == []
    assert "shorts on LED3" in rig.bench.states["dut"].blind_spots[0]


TWO = "led1_enable = true; led2_enable = true"
FULL = (
    f'{TWO}; led1_current = "25.25 mA"; led2_current = "25.25 mA"; led3_enable = true; led3_current = "5 mA"'
)
FULL += '; led4_enable = true; led4_current = "5 mA"'


@pytest.mark.parametrize(
    ("settings", "board", "words"),
    [
        ("", 'vdd = "1.8 V"', "absolute maximum of SDA and SCL"),
        ("", 'vdd = "1.8 V", level_shifter = true', None),
        ("", 'vdd = "3 V", vin = "2.7 V"', None),
        ("", 'vdd = "3.3 V", vin = "2.7 V"', "IN + 0.3 V, which is 3 V"),
        ("", 'vdd = "5 V"', "no logic high"),
        (FULL, "", "60.5 mA together"),
        (f'{FULL}; led4_supply = "external"', "", None),
    ],
)
def test_warnings(settings, board, words):
    warnings = single(CHIP, settings, f"board = {{ {board} }}").warnings
    assert [words in each for each in warnings] == [True] * bool(words)


def test_apply_waits_out_the_debounce_and_leaves_the_good_string_on():
    rig = Rig(single(CHIP, TWO))
    rig.dut.inject("open", 2)
    rig.bench.apply()
    assert (rig.active_faults(), rig.dut.lit()) == (["LED2_FAULT"], {"LED1"})


def test_latched_history_does_not_turn_a_repaired_string_off():
    rig = Rig(single(CHIP, TWO)).applied()
    rig.dut.registers[0x2D] = 0x02
    assert "latched before connecting" in " ".join(rig.bench.states["dut"].blind_spots)
    (record,) = rig.bench.faults()
    assert (record.fault.name, record.active, rig.dut.lit()) == ("LED2_FAULT", False, {"LED1", "LED2"})
    assert "latched" not in " ".join(rig.bench.states["dut"].blind_spots)


def test_apply_restarts_after_a_thermal_shutdown_and_logs_it():
    rig = Rig(single(CHIP, TWO))
    rig.dut.registers[0x2E] = 0x02
    rig.bench.apply()
    (record,) = rig.bench.fault_log.records
    assert (record.fault.name, record.active, rig.dut.lit()) == ("TSD", False, {"LED1", "LED2"})


def test_exports_read_stat2_before_they_enable():
    script = elbench.export(single(CHIP, TWO), "i2c-tools").text
    assert script.index("0x4D 0x2E") < script.index("0x4D 0x00 0x03")


@pytest.mark.parametrize(
    ("chip", "settings", "defect", "name"),
    [
        (CHIP, TWO, ("open", 2), "LED2_FAULT"),
        (CHIP, TWO, ("overvoltage", 0), "OVP"),
        ("MAX25014", "enable = true", ("open", 3), "OUT3O"),
    ],
)
def test_the_apply_command_reports_the_fault_with_status_1(cli, ftdi, tmp_path, chip, settings, defect, name):
    (tmp_path / "b.toml").write_text(text_of(chip, settings))
    ftdi(setup=single(chip, settings)).board["dut"].inject(*defect)
    run = cli("apply", tmp_path / "b.toml")
    assert (run.status, name in run.err, "verified" in run.err) == (1, True, False)
