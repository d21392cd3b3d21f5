"""What has to hold for each chip, and for any that is added."""

import random

import pytest

from elbench.chips import CHIPS, DRIVERS
from elbench.devices.driver.chip import IGNORE_ID
from elbench.devices.driver.steps import Verify, Write
from elbench.devices.setup import Setup
from elbench.registers.scales import Magnitude
from elbench.registers.units import BadValueError
from support.benches import Rig, randomised, single

I2C_CHIPS = [name for name, chip in CHIPS.items() if chip.readable]


@pytest.mark.parametrize("chip", CHIPS)
def test_fields_neither_overlap_nor_lack_help(chip):
    for register in CHIPS[chip].table.registers.values():
        masks = [field.mask for field in register.fields]
        assert sum(masks).bit_count() == sum(mask.bit_count() for mask in masks)
        assert sum(masks) < 1 << register.width
        assert all(field.help for field in register.fields)


@pytest.mark.parametrize("chip", CHIPS)
def test_every_step_reads_back_as_it_is_printed(chip):
    device = single(chip).devices["dut"]
    for name in device.codes:
        scale = device.scale(name)
        assert [scale.parse(scale.saved(code)) for code in scale.steps] == list(scale.steps), name
        assert [scale.parse(scale.text(code)) for code in scale.steps] == list(scale.steps), name


@pytest.mark.parametrize("chip", CHIPS)
def test_steps_rise_and_rounding_never_crosses_a_limit(chip):
    device, rng = single(chip).devices["dut"], random.Random(1)
    for scale in filter(lambda s: isinstance(s, Magnitude), map(device.scale, device.codes)):
        values = [scale.value(code) for code in scale.steps]
        assert values == sorted(set(values))
        for _ in range(30 if scale.unit else 0):
            typed, limit = sorted(float(f"{rng.uniform(values[0], values[-1]):.6g}") for _ in range(2))
            if scale.unit != "%" or limit < 100:
                reached = scale.value(scale.parse(f"{typed} {scale.unit}", f"{limit} {scale.unit}"))
                assert reached <= limit * (1 + 1e-9)
            with pytest.raises(BadValueError, match="above"):
                scale.parse(f"{values[-1] * 1.01} {scale.unit}")


@pytest.mark.parametrize("chip", CHIPS)
def test_a_code_that_does_not_fit_is_never_masked(chip):
    table = CHIPS[chip].table
    name = next(iter(table.settings))
    with pytest.raises(ValueError, match="does not fit"):
        table.encode({**table.power_on, name: table.highest_code(name) + 1})


@pytest.mark.parametrize("chip", I2C_CHIPS)
def test_table_and_model_agree_on_the_power_on_state(chip):
    rig = Rig(single(chip))
    table = CHIPS[chip].table
    assert {address: rig.raw([address], 1)[0] for address in table.registers} == {
        address: register.reset for address, register in table.registers.items()
    }


@pytest.mark.parametrize("chip", CHIPS)
def test_any_change_arrives_breaks_no_rule_and_can_be_turned_off(chip):
    rng = random.Random(chip)
    rig = Rig(single(chip))
    device = rig.bench.setup.devices["dut"]
    for round_number in range(40):
        device = randomised(device, rng)
        rig.bench.configure(Setup({"dut": device}))
        rig.bench.apply()
        rig.clock.sleep(3)
        assert rig.bench.read().devices["dut"] == device
        blinking = chip == "MAX7314" and device.codes["blink_enable"]
        assert rig.dut.lit() <= device.outputs_on if blinking else rig.dut.lit() == device.outputs_on
        if round_number % 3 == 0:
            rig.bench.off()
            assert rig.dut.lit() == set()
    assert rig.dut.violations == []


@pytest.mark.parametrize("chip", CHIPS)
def test_a_plan_from_an_unknown_state_suits_any_state(chip, referee):
    from elbench.devices.driver.conversation import run_plan

    rng = random.Random(chip)
    rig = Rig(single(chip))
    for _ in range(15):
        device = randomised(rig.bench.setup.devices["dut"], rng)
        with referee.firmware(rig.bench.setup):
            assert rig.bench.runner.run({"dut": run_plan(device, device.chip.plan(device, None))})[1] == {}
        assert not device.chip.readable or rig.bench.read().devices["dut"] == device


@pytest.mark.parametrize("chip", I2C_CHIPS)
def test_every_written_register_is_verified_in_its_own_stage(chip):
    device = randomised(single(chip).devices["dut"], random.Random(3))
    for stage in device.chip.plan(device, None):
        written = {step.register for step in stage if isinstance(step, Write)} & set(
            device.chip.table.writable
        )
        assert written == {step.register for step in stage if isinstance(step, Verify) and step.mask}


@pytest.mark.parametrize("chip", I2C_CHIPS)
def test_read_writes_nothing_and_clears_nothing(chip):
    rig = Rig(single(chip))
    rig.bench.read()
    assert rig.writes() == []
    assert not set(rig.reads()) & {"MAX7314": {0, 1}, "MAX8831": {0x2D, 0x2E}, "MAX25014": {0x1F}}.get(
        chip, set()
    )


@pytest.mark.parametrize(("chip", "pin"), [("MAX14521E", "D5"), ("MAX7314", "D6"), ("MAX25014", "D4")])
def test_a_low_reset_pin_silences_and_clears_the_model(chip, pin):
    rig = Rig(single(chip))
    power_on = rig.raw([0x02], 1)
    rig.raw([0x02, 0x05])
    rig.board.drive(pin, False)
    assert rig.raw([0x02], 1) is None
    rig.board.drive(pin, True)
    rig.clock.sleep(0.002)
    assert rig.raw([0x02], 1) == power_on != [0x05]


def test_no_two_kinds_of_chip_share_an_address():
    """A scan, All off and the imports all tell the kind from the address."""
    addresses = [address for chip in CHIPS.values() for address in chip.addresses]
    assert len(addresses) == len(set(addresses))


@pytest.mark.parametrize("name", CHIPS)
def test_a_chip_with_an_adc_has_a_sampler(name):
    assert (CHIPS[name].adc is None) == (DRIVERS[name].sampler is None)


@pytest.mark.parametrize("chip", [name for name, chip in CHIPS.items() if chip.identity])
def test_a_wrong_id_is_refused_unless_the_file_says_to_ignore_it(chip):
    assert IGNORE_ID in CHIPS[chip].board
    for extra, refused in (("", True), ("board = { ignore_id = true }", False)):
        rig = Rig(single(chip, extra=extra))
        rig.dut.registers[CHIPS[chip].identity.register] = 0xEE
        rig.bench.watch()
        assert ("ignore_id" in rig.bench.states["dut"].stale) == refused
