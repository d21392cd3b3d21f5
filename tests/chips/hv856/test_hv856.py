import itertools
from dataclasses import replace

import pytest

from elbench.chips.hv856 import latch_check
from elbench.errors import InputError
from support.benches import Rig, single

CHIP = "HV856"
LATCHES = ["extra-clock", "tenth-clock"]
# The truth table's three bits for 0/7 to 7/7.
LEVELS = ["000", "001", "010", "011", "100", "101", "110", "111"]


def rig_with(settings, latch="extra-clock"):
    return Rig(single(CHIP, settings, f'board = {{ latch = "{latch}" }}'))


def waveform(rig):
    """(SCK, SDI) after each change."""
    states = [(1, 1)]
    for step in (operation for batch in rig.batches for operation in batch):
        sck, sdi = states[-1]
        states.append((int(step.level), sdi) if step.pin == "C0" else (sck, int(step.level)))
    return [state for state, _ in itertools.groupby(states)]


@pytest.mark.parametrize("latch", LATCHES)
def test_truth_table(latch):
    rig = rig_with("", latch)
    for el1, el2, el3, power in itertools.product(range(8), range(8), range(8), (0, 1)):
        rig.bench.set("dut", el1=el1, el2=el2, el3=el3, pwr_on=power)
        assert rig.dut.latched == f"{LEVELS[el1]}{LEVELS[el2]}{LEVELS[el3]}{power}"


@pytest.mark.parametrize(
    ("latch", "clocked", "ending"),
    [
        ("extra-clock", "10000000110", [(1, 1), (0, 1), (0, 0), (1, 0), (1, 1)]),
        ("tenth-clock", "1000000011", [(0, 1), (1, 1), (1, 0), (1, 1)]),
    ],
)
def test_s1_goes_first_and_sdi_rises_under_a_high_clock_only_to_latch(latch, clocked, ending):
    rig = rig_with("el1 = 4; el3 = 1; pwr_on = true", latch)
    rig.bench.apply()
    states = waveform(rig)
    steps = list(itertools.pairwise(states))
    assert "".join(str(sdi) for (was, _), (sck, sdi) in steps if sck and not was) == clocked
    assert [index for index, step in enumerate(steps) if step == ((1, 0), (1, 1))] == [len(steps) - 1]
    assert states[-len(ending) :] == ending


@pytest.mark.parametrize(("setting", "chip"), list(itertools.product(LATCHES, LATCHES)))
def test_off_is_off_even_with_the_wrong_latch_setting(setting, chip):
    rig = rig_with("el1 = 7; el2 = 7; el3 = 7; pwr_on = true", setting)
    rig.dut.shifts_on_rise = chip == "tenth-clock"
    rig.applied().bench.off()
    assert rig.dut.latched == "0" * 10


def test_releasing_the_pins_latches_nothing():
    rig = rig_with("el2 = 2").applied()
    rig.board.drive("C0", None)
    rig.board.drive("C1", None)
    assert rig.dut.latched == "0000100000"


def test_the_state_is_unknown_until_sent_and_an_edit_lights_only_its_own_lamp():
    rig = rig_with("el1 = 7")
    rig.bench.read()
    assert rig.bench.states["dut"].codes is None
    rig.bench.set("dut", el2=1)
    assert rig.dut.latched == "0000010000"
    assert rig.bench.states["dut"].codes["el2"] == 1


@pytest.mark.parametrize(
    ("vdd", "warned"), [("2.7 V", True), ("2.8 V", False), ("4.1 V", False), ("5 V", True)]
)
def test_warns_of_a_supply_that_does_not_suit_3v3_logic(vdd, warned):
    assert bool(single(CHIP, extra=f'board = {{ vdd = "{vdd}", latch = "tenth-clock" }}').warnings) == warned


@pytest.mark.parametrize("parallel", ['"el1+el3"', '["EL3", "EL1"]'])
def test_parallel_outputs_carry_the_same_code(parallel):
    board = f"board = {{ parallel = {parallel} }}"
    with pytest.raises(InputError, match="el1 and el3 are wired in parallel"):
        single(CHIP, "el1 = 3; el3 = 4", board)
    rig = Rig(single(CHIP, "el1 = 3; el3 = 3", board)).applied()
    with pytest.raises(InputError, match="parallel"):
        rig.bench.set("dut", el1=5)


@pytest.mark.parametrize("chip", LATCHES)
def test_the_latch_check_finds_the_chips_way_with_one_dim_lamp(chip):
    rig = rig_with("el1 = 7")
    rig.dut.shifts_on_rise = chip == "tenth-clock"
    for trial in latch_check.trials(rig.bench.setup.devices["dut"]):
        rig.bench.send(trial.device)
        assert (rig.dut.sevenths(1), rig.dut.sevenths(2)) == (0, 0)
        if rig.dut.sevenths(3):
            break
    assert (trial.proves, rig.dut.sevenths(3)) == (chip, 1)


@pytest.mark.parametrize("parallel", ["el1+el3", "el2+el3", "el1+el2+el3"])
@pytest.mark.parametrize("chip", LATCHES)
def test_the_latch_check_gives_paralleled_outputs_equal_levels_on_either_chip(chip, parallel):
    rig = Rig(single(CHIP, extra=f'board = {{ parallel = "{parallel}" }}'))
    rig.dut.shifts_on_rise = chip == "tenth-clock"
    device, seen = rig.bench.setup.devices["dut"], []
    assert latch_check.obstacle(device) is None
    for trial in latch_check.trials(device):
        rig.bench.send(trial.device)
        (level,) = {rig.dut.sevenths(n) for n in (1, 2, 3)}
        seen.append(level)
    assert trial.answers == ("Dimmer", "Brighter")
    assert (min(seen), trial.proves if seen[1] < seen[0] else trial.otherwise) == (1, chip)


def test_the_latch_check_keeps_the_limits():
    device = single(CHIP, extra='board = { parallel = "el2+el3" }').devices["dut"]
    assert "EL1 4/7, and its limit is 3" in latch_check.obstacle(replace(device, limits={"el1": 3}))


def test_it_warns_until_the_file_states_the_latch():
    (warning,) = single(CHIP, extra='board = { parallel = "el1+el2" }').warnings
    assert all(words in warning for words in ("board.latch", "unequal", "Check the latch"))
    assert single(CHIP, extra='board = { latch = "extra-clock" }').warnings == ()
