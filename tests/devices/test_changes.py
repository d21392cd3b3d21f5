"""What a change from one state to another does to the lamps."""

import pytest

from elbench.devices.changes import Change, on_time_milliamps, states_on_the_way, turned_off
from elbench.devices.driver.steps import Verify, Wait, Write
from elbench.devices.values import parse_changes
from support.benches import single


def device(chip, settings=""):
    return single(chip, settings).devices["dut"]


def edited(before, **values):
    return before.changed(parse_changes(before, values))


def change(before, **values):
    return Change(before, edited(before, **values), plan=(), whole=False)


BACKLIGHT = device("MAX25014", 'enable = true; iset = "80 mA"; dim_ext = false; ton1 = "50 %"; ton2 = "50 %"')
DARK_BACKLIGHT = edited(BACKLIGHT, enable=False)
PIN_DIMMED = device("MAX25014", 'enable = true; iset = "80 mA"; dim_ext = true')
KEYPAD = device("MAX14521E", 'enable = true; el1_peak = "150 V"; el2_peak = "150 V"')


def test_a_change_is_not_trimmed_unless_it_says_so():
    assert not change(BACKLIGHT).trimmed


def test_the_edits_are_the_codes_that_differ():
    assert change(BACKLIGHT, enable=True, iset="45 mA").edits == {"iset": 0}


class TestTurningOn:
    def test_lighting_a_dark_output_turns_on(self):
        assert change(KEYPAD, el3_peak="150 V").turns_on

    def test_setting_an_enable_bit_turns_on_although_nothing_lights(self):
        assert change(device("MAX14521E"), enable=True).turns_on

    def test_brightening_a_lit_output_does_not(self):
        assert not change(BACKLIGHT, iset="100 mA").turns_on

    def test_turning_off_does_not(self):
        assert not change(BACKLIGHT, enable=False).turns_on


class TestRestarting:
    """MAX25014's PSEN may only change while ENA is 0."""

    def test_such_a_setting_is_named(self):
        assert change(BACKLIGHT, psen=False, iset="50 mA").settings_only_while_off == ["psen"]

    def test_it_restarts_a_running_chip(self):
        assert change(BACKLIGHT, psen=False).restarts

    def test_another_setting_does_not(self):
        assert not change(BACKLIGHT, iset="50 mA").restarts

    def test_a_chip_that_was_dark_is_not_restarted(self):
        assert not change(DARK_BACKLIGHT, psen=False, enable=True).restarts

    def test_a_chip_that_ends_dark_is_not_restarted(self):
        assert not change(BACKLIGHT, psen=False, enable=False).restarts


MAY_BRIGHTEN = {
    "turning on": change(DARK_BACKLIGHT, enable=True),
    "more current": change(BACKLIGHT, iset="85 mA"),
    "one lamp up and another down": change(BACKLIGHT, ton1="60 %", ton2="10 %"),
    "more current in shorter pulses": change(
        BACKLIGHT, iset="90 mA", ton1="10 %", ton2="10 %", ton3="10 %", ton4="10 %"
    ),
    "a setting whose effect on the light is not calculated": change(KEYPAD, fel="400 Hz"),
    "handing a lamp to AUX": change(KEYPAD, au1=True),
}
ONLY_DIMS = {
    "turning off": change(BACKLIGHT, enable=False),
    "more current for a dark chip": change(DARK_BACKLIGHT, iset="100 mA"),
    "less current": change(BACKLIGHT, iset="75 mA"),
    "one lamp down and the others as they were": change(BACKLIGHT, ton1="40 %"),
    "less current where the DIM pin decides the light": change(PIN_DIMMED, iset="75 mA"),
    "taking out a lamp that followed AUX": change(edited(KEYPAD, au3=True), au3=False),
}


@pytest.mark.parametrize("what", MAY_BRIGHTEN)
def test_a_change_may_brighten(what):
    assert MAY_BRIGHTEN[what].may_brighten


@pytest.mark.parametrize("what", ONLY_DIMS)
def test_a_change_is_known_not_to_brighten(what):
    assert not ONLY_DIMS[what].may_brighten


class TestOnTimeCurrent:
    def test_it_is_iset_whatever_the_duty(self):
        assert on_time_milliamps(BACKLIGHT) == pytest.approx(80, abs=0.1)

    def test_it_is_zero_while_the_chip_is_off(self):
        assert on_time_milliamps(DARK_BACKLIGHT) == 0

    def test_it_is_zero_on_a_chip_that_cannot_measure_it(self):
        assert on_time_milliamps(device("MAX8831", "led1_enable = true")) == 0

    def test_it_is_zero_where_the_dim_pin_decides_it(self):
        assert on_time_milliamps(edited(PIN_DIMMED, hdim=True)) == 0


class TestStatesOnTheWay:
    def test_each_write_gives_a_state_that_builds_on_the_one_before(self):
        """MAX8831's register 00 has an enable bit for each string, and 03 is LED1's current."""
        plan = ((Write(0x00, 0x01, ""), Verify(0x00, 0x01, 0x1F, "")), (Wait(0.1), Write(0x03, 0x10, "")))
        first, second = states_on_the_way(device("MAX8831"), plan)
        assert first.outputs_on == {"LED1"}
        assert second.outputs_on == {"LED1"}
        assert second.codes != first.codes

    def test_el_peaks_wait_for_the_update_command(self):
        """MAX14521E's registers 06 and 07 are the peaks of EL1 and EL2, and 0A is the update."""
        plan = ((Write(0x06, 0x00, ""), Write(0x07, 0x00, ""), Write(0x0A, 0x00, "")),)
        lit = [state.outputs_on for state in states_on_the_way(KEYPAD, plan)]
        assert lit == [{"EL1", "EL2"}, {"EL1", "EL2"}, set()]


class TestTurnedOff:
    def test_a_backlight_keeps_everything_but_ena(self):
        assert turned_off(BACKLIGHT) == DARK_BACKLIGHT

    def test_an_el_driver_loses_its_peaks_too(self):
        assert turned_off(KEYPAD) == edited(KEYPAD, enable=False, el1_peak="0 V", el2_peak="0 V")

    def test_a_write_only_chip_gets_a_frame_of_zeros(self):
        assert set(turned_off(device("HV856", "el1 = 7")).codes.values()) == {0}


@pytest.mark.parametrize(
    ("before", "write", "would_light"),
    [
        (BACKLIGHT, Write(0x02, 0x37, "ISET, with ENA"), True),
        (BACKLIGHT, Write(0x02, 0x17, "ISET, without ENA"), False),
        (BACKLIGHT, Write(0x04, 0x10, "TON1"), False),
        (device("HV856", "el1 = 3"), Write(0x00, 0x3FF, "a frame"), False),
    ],
)
def test_a_plan_would_light_a_reset_chip_if_it_writes_a_switch(before, write, would_light):
    assert Change(before, before, plan=((write,),), whole=False).would_light_a_reset_chip is would_light
