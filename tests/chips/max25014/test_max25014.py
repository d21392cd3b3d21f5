import math
import random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import elbench
from elbench.adapters.base import SetPin, Transfer
from elbench.devices.driver.planner import wake_plan
from elbench.devices.driver.steps import Wait
from elbench.errors import BenchError, InputError
from support.benches import Rig, bytes_of, single

CHIP = "MAX25014"
LIT = 'enable = true; dim_ext = false; iset = "80 mA"'
TABLE_2 = [56, 62, 68, 74, 81, 87, 93, 99, 106, 112, 118, 124, 130, 137, 143, 149]
PWM_HZ = [153, 203, 305, 610, 980, 1220, 1401, 1634]


def settled(settings=LIT, extra=""):
    rig = Rig(single(CHIP, settings, extra)).applied()
    rig.clock.sleep(1)
    return rig


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        *((f'iset = "{45 + 5 * code} mA"', {0x02: 0x10 | code}) for code in range(16)),
        ("psen = false", {0x02: 0x0B}),
        ("dim_ext = false", {0x03: 0x00}),
        *((f'hdim = true; hdim_thr = "{p} %"', {0x03: 0x0C | n}) for n, p in enumerate([6.25, 12.5, 25, 50])),
        *((f'fpwm = "{hz} Hz"', {0x12: code << 4 | 3}) for code, hz in enumerate(PWM_HZ)),
        *((f'sldet = "{volts}"', {0x12: 0x10 | n}) for n, volts in enumerate(["off", "3 V", "6 V", "8 V"])),
        ('ilim = "825 mV"', {0x12: 0x93}),
        ("ss_off = true", {0x12: 0x1B}),
        ('ssl = "3 %"', {0x12: 0x17}),
        ('ssl = "6 %"', {0x12: 0x13}),
        ("ssl = true", {0x12: 0x17}),
        ('uv_sel = "2.3 V"', {0x13: 0x80}),
        ("fast_ss = true", {0x13: 0x40}),
        ("cp_dis = true", {0x13: 0x20}),
        ("dis4 = true; dis3 = true", {0x13: 0x0C}),
        *(
            (f"{name} = true", {0x1E: 1 << n})
            for n, name in enumerate(["slmask", "otwmask", "sgmask", "omask", "bstuvmask"])
        ),
        ('ton2 = "500 ns"', {0x06: 0x00, 0x07: 0x02, 0x0C: 0xFB}),
        ('ton3 = "0 us"', {0x08: 0x00, 0x09: 0x00, 0x0C: 0xCF}),
        ('ton4 = "13107.15 us"', {0x0A: 0xFF, 0x0B: 0xFF, 0x0C: 0xFF}),
        ('ton1 = "25 %"; fpwm = "610 Hz"', {0x04: 0x08, 0x05: 0x01, 0x0C: 0xFD}),  # 8197 ticks
        # From the Linux driver.
        (
            'enable = true; iset = "80 mA"; dim_ext = false; hdim = true; fpwm = "153 Hz"',
            {0x03: 0x04, 0x12: 0x03, 0x02: 0x37},
        ),
        (
            'ton1 = "3267.5 us"; ton2 = "0 s"; ton3 = "0 s"; ton4 = "0 s"',
            {0x0C: 0x02, 0x05: 0xD1, 0x04: 0x3F},
        ),
    ],
)
def test_register_map(settings, expected):
    image = bytes_of(CHIP, settings)
    assert {address: image[address] for address in expected} == expected


@pytest.mark.parametrize(("code", "milliamps"), list(enumerate(TABLE_2)))
def test_table_2(code, milliamps):
    rig = settled(f'enable = true; iset = "{milliamps} mA"', 'board = { r_iref = "40.2k" }')
    assert rig.dut.registers[0x02] & 0x0F == code
    assert rig.bench.setup.devices["dut"].value("iset") * 1e3 == pytest.approx(milliamps, abs=1)
    assert rig.dut.drive(1)[0] == pytest.approx(milliamps, abs=1)


@pytest.mark.parametrize(
    ("settings", "extra", "words"),
    [
        ('iset = "130 mA"', "", "above 120 mA, the most that R_IREF = 49.9 kΩ allows"),
        ("", 'board = { r_iref = "27k" }', "outside 27.5 kΩ to 83.5 kΩ"),
        ("", 'board = { r_iref = "84k" }', "outside"),
        ("", 'board = { r_iref = "27.5k" }', "power-on value, is above 150 mA"),
        ('iset = "154 mA"', 'board = { r_iref = "27.5k" }', "is above 145.2 mA"),
        ("", 'limits = { iset = "60 mA" }', "power-on value, is above its limit"),
        ("dis3 = true", "", "from OUT4 downward"),
        ('ton1 = "14 ms"', "", "above"),
        ('ton1 = "101 %"', "", "above 100 %"),
        (
            'dim_ext = false; hdim = true; ton1 = "2 ms"; ton2 = "1 us"',
            'limits = { ton2 = "1 ms" }',
            "string 2 too",
        ),
        ('enable = true; ton1 = "10 %"', 'limits = { ton1 = "50 %" }', "the DIM pin can drive"),
    ],
)
def test_refused_settings(settings, extra, words):
    with pytest.raises(InputError, match=words):
        single(CHIP, settings, extra)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ('ton1 = "1 ms"', "do nothing while dim_ext is on"),
        ('dim_ext = false; ton2 = "49.95 us"', "low-dim"),
        ('dim_ext = false; ton1 = "5 ms"', "so it is 100 %"),
        ('dim_ext = false; hdim = true; ton3 = "1 ms"', "uses ton1 for every string"),
    ],
)
def test_warnings(settings, words):
    assert [words in warning for warning in single(CHIP, settings).warnings] == [True]


def test_a_limit_in_per_cent_follows_the_pwm_frequency():
    rig = settled(f'{LIT}; ton1 = "40 %"', 'limits = { ton1 = "50 %" }')
    with pytest.raises(InputError, match="above its limit of 50 %"):
        rig.bench.set("dut", fpwm="305 Hz")
    assert rig.writes() == []


@pytest.mark.parametrize(("code", "duty"), [(0, 0), (1, 500e-9 * 203), (9, 500e-9 * 203), (0x20000, 1)])
def test_short_zero_and_overlong_on_times(code, duty):
    rig = settled(f"{LIT}; ton1 = {{ code = {code} }}")
    device = rig.bench.setup.devices["dut"]
    assert device.scale("ton1").duty(code) == pytest.approx(duty) == rig.dut.drive(1)[1]


@pytest.mark.parametrize(("level", "milliamps", "duty"), [("50 %", 40, 1), ("12.5 %", 20, 0.5)])
def test_hybrid_dimming_uses_ton1_for_all_and_a_zero_ton_is_off(level, milliamps, duty):
    rig = settled(f'{LIT}; hdim = true; hdim_thr = "25 %"; ton1 = "{level}"; ton2 = "1 us"; ton4 = "0 s"')
    assert rig.dut.drive(2) == pytest.approx((milliamps, duty), rel=1e-3)
    assert rig.dut.lit() == {"boost", "OUT1", "OUT2", "OUT3"}


def test_ena_goes_last_in_a_batch_of_its_own_and_one_register_at_a_time():
    rig = Rig(single(CHIP, f'{LIT}; psen = false; dis4 = true; ton1 = "1 ms"'))
    rig.bench.apply()
    assert rig.write_batches()[-1] == [[0x02, 0x27]]
    assert all(len(t.write) + t.read == 2 for batch in rig.batches for t in batch)


@pytest.mark.parametrize("setting", ["dis4", "fast_ss", "cp_dis", "psen"])
def test_some_settings_change_only_while_off(setting):
    rig = settled(f"{LIT}; psen = false")
    rig.bench.set("dut", **{setting: True})
    assert rig.write_batches()[0] == [[0x02, 0x07]]
    assert rig.dut.violations == []
    assert "boost" in rig.dut.lit()


def test_the_model_latches_off_when_cp_dis_changes_live():
    rig = settled()
    rig.raw([0x13, 0x20])
    assert rig.dut.lit() == set()


def test_nothing_in_between_is_brighter_than_both_ends():
    rng, rig, seen = random.Random(5), settled(), []

    def look(operation=None):
        seen.append([rig.dut.drive(n)[0] * rig.dut.drive(n)[1] for n in (1, 2, 3, 4)])

    rig.after_each_operation(look)
    for _ in range(150):
        seen.clear()
        look()
        codes = {
            f"ton{n}": rng.choice([rng.randrange(12000), rng.randrange(1 << 18), 1023, 1024])
            for n in (1, 2, 3, 4)
        }
        extras = {"iset": rng.randrange(16), "fpwm": rng.randrange(8)}
        rig.bench.set_codes("dut", codes | (extras if rng.random() < 0.5 else {}))
        for history in zip(*seen, strict=True):
            assert max(history) <= max(history[0], history[-1])


def test_waits_2_ms_after_en_rises():
    rig = Rig(single(CHIP))
    assert wake_plan(rig.bench.setup.devices["dut"])[0][-1] == Wait(0.002)
    rig.adapter.run([SetPin("D4", False), SetPin("D4", True)])
    rig.clock.sleep(0.0019)
    assert rig.raw([0x00], 1) is None


def test_both_printed_ids_are_accepted_and_another_can_be_overridden():
    rig, overridden = Rig(single(CHIP)), Rig(single(CHIP, extra="board = { ignore_id = true }"))
    rig.dut.registers[0x00] = 0x14
    rig.bench.read()
    rig.dut.registers[0x00] = overridden.dut.registers[0x00] = 0x25
    with pytest.raises(BenchError, match="ignore_id = true"):
        rig.bench.read()
    overridden.bench.read()


def test_a_lost_write_is_caught_before_the_chip_is_enabled():
    rig = Rig(single(CHIP, f'{LIT}; ton1 = "1 ms"'))
    store = rig.dut.store
    rig.dut.store = lambda register, value: None if register == 0x04 else store(register, value)
    with pytest.raises(BenchError, match="verify 04 = 13 TON1H failed: it reads FF"):
        rig.bench.apply()
    assert not any(register == 0x02 and value & 0x20 for register, value in rig.writes())


class TestAdc:
    @pytest.mark.parametrize(("r_iref", "step"), [("49.9k", 0.505), ("40.2k", 0.625)])
    def test_steps(self, r_iref, step):
        rig = settled(LIT, f'board = {{ r_iref = "{r_iref}", r6 = "301k", r7 = "10k" }}')
        load, codes = rig.dut.load, {0x14: 200, 0x15: 100, 0x16: 1, 0x17: 0xFF}
        rig.dut.load = lambda register: codes.get(register) or load(register)
        (sample,) = rig.bench.sample()
        assert sample.currents_ma[:3] == (pytest.approx(100 * step), pytest.approx(step), None)
        assert (sample.bstmon_v, sample.vboost_v) == pytest.approx((1.02, 1.02 * 31.1))
        assert sample.flags == ("IOUT3_OVER",)

    def test_gives_the_on_time_current_and_a_gap_in_low_dim(self):
        (sample,) = settled(
            f'{LIT}; ton1 = "100 %"; ton2 = "60 us"; ton3 = "49 us"; dis4 = true'
        ).bench.sample()
        assert sample.currents_ma == (pytest.approx(80, abs=2), pytest.approx(80, abs=2), None, None)
        assert (sample.vboost_v, sample.flags) == (None, ("LoDIM3",))

    def test_each_sample_is_a_new_conversion_with_seeded_noise(self):
        runs = [
            [sample.currents_ma for sample in rig.bench.monitor(samples=30)] for rig in (settled(), settled())
        ]
        assert runs[0] == runs[1]
        assert len(set(runs[0])) > 1
        rig = settled()
        assert len(list(rig.bench.monitor(samples=30))) == rig.dut.conversions == 30

    @pytest.mark.parametrize(("psen", "cycles"), [(0x00, 1), (0x10, 2)])
    def test_the_model_takes_up_to_one_cycle_or_two_with_psen(self, psen, cycles):
        rig, lengths = settled(f"{LIT}; psen = {str(bool(psen)).lower()}"), []
        for offset in range(20):
            rig.clock.sleep(offset * 0.0003)
            start = rig.clock.now()
            rig.raw([0x02, 0x67 | psen])
            while rig.raw([0x02], 1)[0] & 0x40:
                rig.clock.sleep(1e-4)
            lengths.append((rig.clock.now() - start - 1e-4) * 203)
        assert cycles - 0.5 < max(lengths) <= cycles

    def test_a_conversion_that_never_ends_times_out(self):
        rig = settled("enable = true")
        rig.dut.dim_duty = 0
        with pytest.raises(BenchError, match="Put a PWM signal on DIM"):
            list(rig.bench.monitor(samples=1))

    @pytest.mark.parametrize("change", [{"iset": "50 mA"}, {"fpwm": "305 Hz"}])
    def test_a_conversion_that_a_change_overtakes_gives_no_sample(self, change):
        rig = settled()

        def meanwhile(seconds):
            rig.bench.set("dut", **change)
            rig.clock.sleep(seconds)

        assert rig.bench.sample(pause=meanwhile) == []

    def test_going_low_dim_during_a_conversion_is_a_gap_and_not_zero(self):
        rig = settled()

        def meanwhile(seconds):
            rig.bench.set("dut", ton1="20 us")
            rig.clock.sleep(seconds)

        (sample,) = rig.bench.sample(pause=meanwhile)
        assert [current is None for current in sample.currents_ma] == [True, False, False, False]

    @pytest.mark.parametrize("between", ["off", "supply_dip"])
    def test_a_conversion_started_ahead_does_not_relight_the_chip(self, between):
        rig = settled()
        for number, _ in enumerate(rig.bench.monitor(samples=6)):
            if number == 2:
                rig.bench.off() if between == "off" else rig.dut.supply_dip()
                rig.batches.clear()
        assert {value & 0x20 for register, value in rig.writes() if register == 0x02} == {0}

    def test_convert_does_not_undo_all_off(self):
        rig = settled()
        rig.bench.sample()
        rig.bench.off()
        rig.bench.sample()
        assert rig.dut.lit() == set()

    def test_convert_does_not_start_a_chip_that_has_reset(self):
        rig = settled()
        rig.bench.sample()
        rig.dut.supply_dip()
        rig.batches.clear()
        rig.bench.sample()
        assert rig.writes() == [[0x02, 0x5B]]
        assert rig.active_faults() == ["HW_RST"]

    def test_a_reset_right_after_the_fresh_read_is_undone_before_soft_start_ends(self):
        rig = settled()
        rig.bench.sample()
        rig.bench.watch()
        pending = [rig.dut.supply_dip]
        rig.after_each_operation(
            lambda op: pending.pop()() if pending and op == Transfer(0x69, b"\x02", 1) else None
        )
        (sample,) = rig.bench.sample()
        assert rig.dut.lit() == set()
        assert not any(sample.currents_ma)

    def test_soft_start_ramps_to_0v6_in_52_ms(self):
        rig = Rig(single(CHIP, LIT)).applied()
        rig.clock.sleep(0.052)
        rig.dut.advance()
        assert rig.dut.bstmon_volts == pytest.approx(0.6, abs=0.001)


def light(model):
    return [math.prod(model.drive(n)) for n in (1, 2, 3, 4)]


TICKS = st.sampled_from([0, 1, 2, 3, 4, 10, 1023, 1024, 88_000, 262_143]) | st.integers(0, 262_143)
LIT_STATES = st.fixed_dictionaries(
    {f"ton{n}": TICKS for n in (1, 2, 3, 4)}
    | {
        "hdim": st.integers(0, 1),
        "hdim_thr": st.integers(0, 3),
        "iset": st.integers(0, 15),
        "fpwm": st.integers(0, 7),
    }
)
HYBRID = {"ton1": 88_000, "ton2": 0, "ton3": 0, "ton4": 0, "hdim": 1, "hdim_thr": 0, "iset": 5, "fpwm": 1}


@given(LIT_STATES, LIT_STATES)
@example(HYBRID, HYBRID | {"hdim": 0, "ton2": 3})
def test_no_state_between_two_others_is_brighter_than_both(before, after):
    rig = Rig(single("MAX25014", "enable = true; dim_ext = false")).applied()
    rig.bench.set_codes("dut", before)
    seen = [light(rig.dut)]
    rig.after_each_operation(lambda _: seen.append(light(rig.dut)))
    rig.bench.set_codes("dut", after)
    for string in zip(*seen, strict=True):
        assert max(string) <= max(string[0], string[-1]) * (1 + 1e-9)


def test_dim_ext_is_chosen_while_ena_is_0():
    rig = Rig(single("MAX25014", "enable = true")).applied()
    rig.bench.set("dut", dim_ext=False)
    assert (rig.writes(), rig.dut.violations) == ([[0x02, 0x1B], [0x03, 0x00], [0x02, 0x3B]], [])


def test_a_sweep_straight_after_apply_waits_for_soft_start():
    rig = Rig(single("MAX25014", "enable = true; dim_ext = false")).applied()
    (point,) = elbench.sweep(rig.bench, "dut", "iset", "100 mA", "100 mA").points
    assert point.mean.currents_ma == pytest.approx([100] * 4, abs=2)


@pytest.mark.parametrize("extra", ['limits = { iset = "100 mA" }', '[trips]\ncurrent = "110 mA"'])
def test_it_warns_of_a_limit_or_trip_on_the_default_r_iref(extra):
    (warning,) = single("MAX25014", extra=extra).warnings
    assert "default R_IREF" in warning
    assert single("MAX25014", extra=f'board = {{ r_iref = "49.9k" }}\n{extra}').warnings == ()


def test_an_open_string_takes_the_boost_to_the_threshold_and_back():
    rig = Rig(single("MAX25014", "enable = true; dim_ext = false")).applied()
    rig.clock.sleep(1)
    rig.dut.inject("open", 2)
    volts = [sample.bstmon_v for sample in rig.bench.monitor(seconds=0.6)]
    assert (max(volts), volts[-1] < 1) == (pytest.approx(1.23, abs=0.01), True)


def test_a_short_to_ground_reads_as_open_and_conducts_until_en_is_toggled():
    rig = Rig(single("MAX25014", "enable = true; dim_ext = false")).applied()
    rig.dut.inject("short to ground", 2)
    (record,) = rig.bench.faults()
    assert (record.fault.name, "short to ground" in record.fault.cause) == ("OUT2O", True)
    assert "OUT2" in rig.dut.lit()
    rig.bench.recover(record)
    assert (rig.active_faults(), rig.dut.lit()) == (["OUT2SG"], set())


@pytest.mark.parametrize(("ton", "step_seconds"), [("100 %", 0.010), ("50 %", 1 / 1634)])
def test_soft_start_follows_equation_3(ton, step_seconds):
    rig = Rig(
        single("MAX25014", f'enable = true; dim_ext = false; fpwm = "1634 Hz"; ton1 = "{ton}"')
    ).applied()
    rig.clock.sleep(0.052 + 20 * step_seconds)
    rig.dut.advance()
    assert rig.dut.bstmon_volts == pytest.approx(0.6 + 20 * 0.01, abs=0.005)
