import pytest

from elbench.chips import CHIPS
from elbench.errors import BenchError, InputError
from support.benches import Rig, bytes_of, single

CHIP = "MAX14521E"
# Table 10, by FSW[3:0].
FSW_HIGH = [800, 853, 907, 960, 1013, 1067, 1120, 1173, 1227, 1280, 1333, 1387, 1440, 1493, 1547, 1600]
FSW_LOW = [400, 427, 453, 480, 507, 533, 560, 587, 613, 640, 667, 693, 720, 747, 773, 800]


def device_with(**codes):
    return single(CHIP).devices["dut"].changed(codes)


@pytest.mark.parametrize(
    ("settings", "register", "value"),
    [
        ("enable = true", 0x01, 0x01),
        ("damping = true", 0x03, 0x40),
        *(
            (f'slope = "{name}"', 0x03, code)
            for code, name in enumerate(["sine", "fast", "faster", "square"])
        ),
        *((f'spread = "{name}"', 0x04, n << 6) for n, name in enumerate(["off", "1/8", "1/32", "1/128"])),
        *((f'fsw = "{khz} kHz"', 0x04, code) for code, khz in enumerate(FSW_HIGH)),
        *((f'fsw = "{khz} kHz"', 0x04, 0x10 | code) for code, khz in enumerate(FSW_LOW[:-1])),
        *((f"auxdiv = {divider}", 0x05, code << 4) for code, divider in enumerate([16, 8, 4, 2])),
        *((f"au{n} = true", 0x05, 1 << n - 1) for n in (1, 2, 3, 4)),
        ("no_sample = true", 0x05, 0x40),
        ("fr_am = true; au1 = true; au2 = true; au3 = true; au4 = true", 0x05, 0x8F),
        *(
            (f'el3_ramp = "{ms} ms"', 0x08, code << 5)
            for code, ms in enumerate([0.1, 62.5, 125, 250, 500, 750, 1000, 2000])
        ),
        ('el4_peak = "150 V"', 0x09, 0x1F),
        ('el4_peak = "300 Vpp"', 0x09, 0x1F),
        # From the Chromium OS EC driver.
        ('fsw = "1013 kHz"', 0x04, 0x04),
        ('fel = "181 Hz"', 0x02, 0x73),
        ('el1_peak = "77.4 V"; el1_ramp = "2 s"', 0x06, 0xF0),
    ],
)
def test_datasheet_tables(settings, register, value):
    assert bytes_of(CHIP, settings)[register] == value


def test_fel_is_four_linear_ranges_and_shares_their_ends():
    ends = {
        0x00: 50,
        0x3F: 100,
        0x40: 100,
        0x7F: 200,
        0x80: 200,
        0xBF: 400,
        0xC0: 400,
        0xFF: 800,
        0xD5: 533.33,
    }
    assert {code: round(device_with(fel=code).value("fel"), 2) for code in ends} == ends
    assert len(device_with().scale("fel").steps) == 253


def test_the_fsw_slider_runs_from_the_lower_range_up():
    assert list(device_with().scale("fsw").steps) == [*range(0x10, 0x1F), *range(0x10)]
    assert device_with(fsw=0x1F).text("fsw") == "800 kHz"


def test_the_model_decodes_to_the_same_physics():
    rig = Rig(single(CHIP, 'enable = true; fel = "181 Hz"; fsw = "507 kHz"; el2_peak = "77.4 V"')).applied()
    assert (rig.dut.lamp_hz, rig.dut.boost_khz, rig.dut.peak_volts(2)) == pytest.approx(
        (181, 507, 77.4), abs=0.4
    )


def test_a_new_device_starts_at_1600_khz_and_a_low_fsw_is_warned_of():
    assert CHIPS[CHIP].starting == {"fsw": 0x0F}
    assert "saturate" in single(CHIP, 'fsw = "400 kHz"').warnings[0]


@pytest.mark.parametrize(
    ("settings", "extra", "words"),
    [
        ("shape = { code = 2 }", "", "forbidden"),
        ("shape = { code = 3 }", "", "forbidden"),
        ('fsw = "1120 kHz"', 'limits = { fsw_min = "1.2 MHz" }', "below its limit"),
        ("", 'limits = { fsw_min = "1.2 MHz" }', "800 kHz is below"),
        ("au2 = true", 'limits = { el2_peak = "100 V" }', "past its limit"),
    ],
)
def test_forbidden_settings(settings, extra, words):
    with pytest.raises(InputError, match=words):
        single(CHIP, settings, extra)


def test_no_sample_is_ignored_with_fr_am():
    setup = single(CHIP, "fr_am = true; no_sample = true; au1 = true; au2 = true; au3 = true; au4 = true")
    assert "no_sample" in setup.warnings[0]


def test_peaks_wait_for_the_update_command_in_either_form():
    rig = Rig(single(CHIP, "enable = true")).applied()
    rig.raw([0x06, 0x1F])
    assert (rig.raw([0x06], 1), rig.dut.peak_volts(1)) == ([0x1F], 0)
    rig.raw([0x0A])
    assert rig.dut.peak_volts(1) == 150
    rig.raw([0x06, 0x00])
    rig.raw([0x0A, 0x00])
    assert rig.dut.peak_volts(1) == 0


def test_verified_peaks_then_update_then_enable_each_in_a_batch_of_its_own():
    rig = Rig(single(CHIP, 'enable = true; el1_peak = "77.4 V"; el1_ramp = "2 s"'))
    rig.bench.apply()
    assert rig.write_batches() == [[[0x06, 0xF0]], [[0x0A, 0x00]], [[0x01, 0x01]]]


def test_apply_sends_the_update_although_the_registers_read_back_right():
    rig = Rig(single(CHIP, 'enable = true; el1_peak = "0 V"'))
    for write in ([0x06, 0x1F], [0x0A, 0x00], [0x06, 0x00]):
        rig.raw(write)
    rig.after_each_operation(lambda operation: peaks.append(rig.dut.peak_volts(1)))
    peaks = []
    rig.bench.apply()
    assert set(peaks) == {0}


def test_the_pointer_rules():
    rig = Rig(single(CHIP))
    rig.raw([0x02, 0x73, 0x41])
    assert rig.raw([0x02], 2) == [0x73, 0x41]
    rig.raw([0x02])
    assert rig.raw(read=3) == [0xB2, 0x00, 0x73]
    rig.raw([0x20, 0x01])
    assert rig.dut.violations == ["wrote the reserved register 0B"]


def test_disabling_fades_but_all_off_is_immediate():
    rig = Rig(single(CHIP, 'enable = true; el1_peak = "150 V"; el1_ramp = "2 s"')).applied()
    rig.clock.sleep(1)
    assert rig.dut.peak_volts(1) == pytest.approx(75)
    rig.clock.sleep(1)
    rig.bench.set("dut", enable=False)
    rig.clock.sleep(0.5)
    assert rig.dut.peak_volts(1) == pytest.approx(112.5)
    rig.batches.clear()
    rig.bench.off()
    assert rig.writes() == [[0x06, 0], [0x07, 0], [0x08, 0], [0x09, 0], [0x0A, 0], [0x01, 0]]
    assert rig.dut.peak_volts(1) == 0


def test_any_revision_is_accepted_and_another_id_is_not_written_to():
    rig = Rig(single(CHIP, "enable = true"))
    rig.dut.registers[0x00] = 0xB7
    rig.bench.read()
    rig.dut.registers[0x00] = 0xA2
    with pytest.raises(BenchError, match="has ID A2"):
        rig.bench.apply()
    assert rig.writes() == []


FAST = 'fsw = "1600 kHz"'
FREQUENCY = f"{FAST}; fr_am = true; au1 = true; au2 = true; au3 = true; au4 = true"


@pytest.mark.parametrize(
    ("settings", "extra", "words"),
    [
        ("", "", "power-on value, 800 kHz"),
        ('fsw = "800 kHz"', "", None),
        ('fsw = "400 kHz"', "", "saturate"),
        (FAST, 'board = { vbat = "5.5 V" }', None),
        (FAST, 'board = { vbat = "8.4 V" }', "above 5.5 V, a wrong fsw can destroy"),
        (FAST, 'board = { vbat = "8.4 V" }\nlimits = { fsw_min = "1600 kHz" }', None),
        (f"{FAST}; fr_am = true; au1 = true", "", "all of au1 to au4"),
        (FREQUENCY, "", None),
        (FREQUENCY, 'limits = { fel = "300 Hz" }', "can pass the limit of 300 Hz"),
    ],
)
def test_warnings(settings, extra, words):
    assert [words in each for each in single(CHIP, settings, extra).warnings] == [True] * bool(words)


def test_a_chip_that_holds_fr_am_with_one_au_bit_can_be_edited():
    rig = Rig(single(CHIP, 'enable = true; el1_peak = "50 V"')).applied()
    rig.raw([0x05, 0xC1])
    rig.bench.set("dut", el2_peak="150 V")
    assert (rig.dut.registers[0x05], rig.dut.applied[1]) == (0xC1, 31)


def test_the_lower_limit_holds_for_an_edit():
    rig = Rig(single(CHIP, FAST, 'limits = { fsw_min = "1200 kHz" }')).applied()
    with pytest.raises(InputError, match="fsw_min"):
        rig.bench.set("dut", fsw="1173 kHz")
    assert rig.writes() == []
