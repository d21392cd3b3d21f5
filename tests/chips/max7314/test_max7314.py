import random

import pytest

from elbench.chips.max7314.rules import current_phase, duty
from elbench.devices.setup import Setup
from elbench.errors import InputError
from support.benches import Rig, bytes_of, randomised, single

CHIP = "MAX7314"
P0_LOW = 'p0_mode = "output"; p0_phase0 = "low"'


@pytest.mark.parametrize("port", range(16))
def test_each_ports_bits(port):
    image = bytes_of(
        CHIP,
        f'p{port}_mode = "output"; p{port}_phase0 = "low"; p{port}_phase1 = "low"; p{port}_intensity = 3',
    )
    cleared = 0xFF & ~(1 << port % 8)
    expected = dict.fromkeys((0x02 + port // 8, 0x06 + port // 8, 0x0A + port // 8), cleared)
    expected |= {0x10 + port // 2: 0x2F if port % 2 else 0xF2, 0x0E: 0x0F, 0x0F: 0x0C}
    assert {address: value for address, value in image.items() if value != 0xFF} == expected


@pytest.mark.parametrize(
    ("settings", "register", "value"),
    [
        ("blink_enable = true", 0x0F, 0x0D),
        ("blink_flip = true", 0x0F, 0x0E),
        ("global_intensity = false", 0x0F, 0x08),
        ("interrupt_enable = false", 0x0F, 0x04),
        ('o16_phase0 = "high"', 0x0F, 0x1C),
        ('O1 = "high"', 0x0F, 0x2C),
        ('blink_pin = "high"', 0x0F, 0x0C),
        ("master = 1; o16_intensity = 1", 0x0E, 0x10),
        ("master = 15; o16_intensity = 15", 0x0E, 0xFE),
    ],
)
def test_configuration_and_master(settings, register, value):
    assert bytes_of(CHIP, settings)[register] == value


def test_table_2s_auto_increment():
    following = {
        0: 1,
        1: 0,
        2: 3,
        3: 2,
        6: 7,
        7: 6,
        0x0A: 0x0B,
        0x0B: 0x0A,
        0x0E: 0x0E,
        0x0F: 0x0F,
        0x17: 0x10,
    }
    following |= {address: address + 1 for address in range(0x10, 0x17)}
    rig = Rig(single(CHIP))
    assert {address: rig.dut.following(address) for address in following} == following
    rig.raw([0x03, 0x12, 0x34])
    assert rig.raw([0x02], 3) == [0x34, 0x12, 0x34]


@pytest.mark.parametrize(
    ("settings", "low_time"),
    [
        (f"{P0_LOW}; master = 15; global_intensity = false; p0_intensity = 1", 1 / 16),
        (f"{P0_LOW}; master = 12; global_intensity = false; p0_intensity = 8", 0.4),
        (f"{P0_LOW}; master = 1; o16_intensity = 1", 1 / 240),
        (f"{P0_LOW}; master = 0; global_intensity = false; p0_intensity = 1", 1),  # master 0 is not off
        (f"{P0_LOW}; master = 3; global_intensity = false; p0_intensity = 16", 1),  # static
        (f"{P0_LOW}; master = 15; p0_intensity = 1; o16_intensity = 4", 0.25),  # G is set at power-up
        ('p0_mode = "output"; master = 15; o16_intensity = 1', 15 / 16),  # a high phase inverts
        ('p0_mode = "output"; master = 5; o16_intensity = 6', 0.875),  # outside the master's window too
        ('p0_mode = "output"; master = 15', 0),
        ('p0_phase0 = "low"', 0),
        # Table 7
        (f"{P0_LOW}; blink_flip = true", 1),
        (f"{P0_LOW}; blink_enable = true", 1),
        (f"{P0_LOW}; blink_enable = true; blink_flip = true", 0),
        (f'{P0_LOW}; blink_enable = true; blink_pin = "high"', 0),
        (f'{P0_LOW}; blink_enable = true; blink_flip = true; blink_pin = "high"', 1),
    ],
)
def test_effective_duty_in_the_driver_and_in_the_model(settings, low_time):
    rig = Rig(single(CHIP, settings)).applied()
    codes = rig.bench.setup.devices["dut"].codes
    assert duty(codes, "p0", current_phase(codes)) == pytest.approx(low_time)
    assert rig.dut.low_time(0) == pytest.approx(low_time)


def test_o16_is_an_output_only_without_the_interrupt_and_takes_the_global_intensity():
    rig = Rig(single(CHIP, "master = 15; o16_intensity = 4; global_intensity = false")).applied()
    assert rig.dut.low_time(16) == 0
    rig.bench.set("dut", interrupt_enable=False)
    assert rig.dut.low_time(16) == 0.25


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (P0_LOW, "0 is not off"),
        (f"{P0_LOW}; master = 15; o16_intensity = 2; p0_intensity = 4", "does nothing while global"),
        (f"{P0_LOW}; master = 4", "16/16 is static"),
    ],
)
def test_warnings(settings, words):
    assert [words in warning for warning in single(CHIP, settings).warnings] == [True]


@pytest.mark.parametrize("clear", [([0x00], 1), ([0x0F, 0x0C], 0)])
def test_reading_the_inputs_or_writing_the_configuration_clears_the_interrupt(clear):
    rig = Rig(single(CHIP))
    rig.dut.inject("input held low", 3)
    rig.raw([0x01], 1)
    assert (rig.raw([0x0F], 1), rig.board.level("C3")) == ([0x8C], False)
    rig.raw(*clear)
    assert (rig.raw([0x0F], 1), rig.board.level("C3")) == ([0x0C], True)
    assert rig.raw([0x00], 2) == [0xFB, 0xFF]


def test_read_only_bits_ignore_writes_and_do_not_fail_a_verify():
    rig = Rig(single(CHIP, 'blink_pin = "high"; blink_enable = true'))
    rig.raw([0x0F, 0xCC])
    assert rig.raw([0x0F], 1) == [0x0C]
    rig.bench.apply()
    assert rig.raw([0x0F], 1) == [0x4D]


def test_a_port_becomes_an_output_last():
    rig = Rig(single(CHIP, f"{P0_LOW}; master = 12; global_intensity = false; p0_intensity = 8"))
    rig.bench.apply()
    assert rig.write_batches() == [[[0x02, 0xFE], [0x10, 0xF7], [0x0E, 0xCF], [0x0F, 0x08]], [[0x06, 0xFE]]]


def test_no_output_flares_during_a_change():
    rng, rig = random.Random(7), Rig(single(CHIP))
    seen = []

    def record(operation):
        if len(getattr(operation, "write", "xx")) == 2:
            seen.append([rig.dut.low_time(port) for port in range(17)])

    rig.after_each_operation(record)
    device = rig.bench.setup.devices["dut"]
    for _ in range(12):
        device = randomised(device, rng).changed({"blink_enable": 0})
        seen[:] = [[rig.dut.low_time(port) for port in range(17)]]
        rig.bench.configure(Setup({"dut": device}))
        rig.bench.apply()
        for history in zip(*seen, strict=True):
            assert max(history) <= max(history[0], history[-1])


def test_a_logic_output_does_not_glitch_when_another_port_changes():
    rig = Rig(single(CHIP, f"{P0_LOW}; global_intensity = false")).applied()
    rig.after_each_operation(lambda operation: levels.add(rig.dut.low_time(0)))
    levels = set()
    rig.bench.set("dut", master=9, p1_mode="output", p1_phase0="low", p1_intensity=2)
    assert levels == {1}


def test_off_makes_the_ports_inputs_and_releases_a_dimmed_o16():
    rig = Rig(single(CHIP, f"{P0_LOW}; interrupt_enable = false; master = 15; o16_intensity = 2"))
    rig.bench.apply()
    fresh = Rig(rig.bench.setup)
    fresh.board.parts = rig.board.parts
    fresh.bench.off()
    assert rig.raw([0x06], 2) == [0xFF, 0xFF]
    rig.dut.inject("input held low", 1)
    assert (rig.dut.lit(), rig.board.level("C3")) == (set(), True)


DIM = 'master = 1; global_intensity = false; p0_mode = "output"; p0_intensity = 1; p0_phase0 = "low"'


@pytest.mark.parametrize("limit", ["p0_duty", "duty"])
@pytest.mark.parametrize(
    "edit",
    [
        {"p0_phase0": "high"},
        {"master": 0},
        {"p0_intensity": 16},
        {"global_intensity": True},
        {"blink_enable": True},
    ],
)
def test_a_duty_limit_holds_however_the_duty_would_rise(limit, edit):
    rig = Rig(single("MAX7314", DIM, f'limits = {{ {limit} = "2 %" }}')).applied()
    with pytest.raises(InputError, match=f"above the limit {limit} = 2 %"):
        rig.bench.set("dut", **edit)
    assert rig.dut.low_time(0) == pytest.approx(1 / 240)


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        (DIM, None),
        (DIM.replace('"low"', '"high"'), "inverts"),
        (DIM.replace("master = 1", "master = 0"), "stops PWM"),
        (DIM.replace("false", "true"), "global_intensity is on"),
    ],
)
def test_it_warns_where_a_limit_on_a_setting_bounds_nothing(settings, why):
    warnings = single("MAX7314", settings, "limits = { master = 2, p0_intensity = 2 }").warnings
    found = [each for each in warnings if "does not bound P0" in each]
    assert any(why in each for each in found) if why else not found


def test_a_port_comes_back_from_all_off_at_the_global_intensity():
    settings = (
        'master = 15; o16_intensity = 2; p0_mode = "output"; p0_phase0 = "low"; interrupt_enable = false'
    )
    rig = Rig(single("MAX7314", settings)).applied()
    rig.bench.off()
    assert rig.dut.lit() == set()
    rig.bench.set("dut", p0_mode="output")
    assert (rig.dut.low_time(0), rig.dut.lit()) == (0.125, {"P0"})


@pytest.mark.parametrize("seed", range(4))
def test_no_port_is_brighter_between_two_writes_than_at_both_ends_in_the_phase_that_it_is_in(seed):
    rng = random.Random(seed)
    rig = Rig(single("MAX7314")).applied()
    seen = []
    rig.after_each_operation(lambda _: seen.append([rig.dut.low_time(port) for port in range(16)]))
    for _ in range(10):
        device = randomised(rig.bench.setup.devices["dut"], rng)
        seen.clear()
        rig.bench.send(device.changed({f"p{port}_mode": 0 for port in range(16)}))
        for duties in zip(*seen, strict=True):
            assert max(duties) <= max(duties[0], duties[-1])
