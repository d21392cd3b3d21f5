"""The judge refuses what would pass a limit or a trip, at the end of a change or on its way."""

from dataclasses import replace

import pytest

from elbench.devices.changes import Edit, Whole
from elbench.devices.driver.steps import Write
from elbench.devices.judge import (
    AboveTripError,
    Found,
    above_trip,
    as_edit,
    as_held,
    judge,
    judge_steps,
    refuse_under_a_standing_cause,
    warnings_of,
)
from elbench.devices.rules import errors
from elbench.devices.setup import Trips
from elbench.errors import HaltedError, InputError, TripError
from support.benches import single

NO_TRIPS, TRIP_AT_90_MA = Trips(), Trips(current_a=0.09)
HALT = "All off came after the request"


def device(chip, settings=""):
    return single(chip, settings).devices["dut"]


def iset(milliamps):
    """MAX25014's ISET runs from 45 mA in steps of 5 mA."""
    return {"iset": (milliamps - 45) // 5}


def limited(unlimited):
    return replace(unlimited, limits={"iset": "90 mA"})


LIT = device("MAX25014", 'enable = true; iset = "80 mA"')
DARK = LIT.changed({"enable": 0})
LIT_AT_110_MA = LIT.changed(iset(110))


def verdict(held, target, trips=NO_TRIPS, halt="", **found):
    return judge({"dut": target}, {"dut": Found(held, held, **found)}, trips, halt)["dut"]


def edit(**values):
    return Edit(values)


def with_plan(held, *writes):
    """The device, with a careless driver that makes these writes whatever is asked."""
    plan = (tuple(Write(register, value, "") for register, value in writes),)
    return replace(held, chip=replace(held.chip, plan=lambda wanted, current: plan))


def iset_write(milliamps, *, lit=True):
    """Register 02 is ENA, PSEN and ISET."""
    return 0x02, (0x30 if lit else 0x10) | iset(milliamps)["iset"]


class TestPlanning:
    def test_an_edit_starts_from_what_the_chip_holds_and_not_from_the_file(self):
        change = judge({"dut": edit(enable=True)}, {"dut": Found(LIT_AT_110_MA, DARK)}, NO_TRIPS)["dut"]
        assert change.before == DARK
        assert change.wanted == LIT
        assert change.whole is False
        assert not change.trimmed

    def test_a_write_only_chip_that_was_never_sent_anything_is_taken_as_dark(self):
        assert Found(device("HV856", "el1 = 7"), held=None).before.outputs_on == set()

    def test_whole_settings_replace_what_the_chip_holds(self):
        change = verdict(DARK, Whole(LIT))
        assert change.wanted == LIT
        assert change.whole

    def test_the_plan_writes_only_what_differs(self):
        plan = verdict(LIT, edit(iset="50 mA")).plan
        writes = [(step.register, step.value) for stage in plan for step in stage if isinstance(step, Write)]
        assert writes == [iset_write(50)]

    def test_a_setting_that_is_edited_counts_as_chosen(self):
        unstated = verdict(device("MAX14521E"), edit(fsw="800 kHz")).wanted.unstated
        assert "fsw" not in unstated
        assert "fel" in unstated

    def test_codes_can_be_given_as_an_edit(self):
        assert verdict(LIT, as_edit(iset(110))).wanted == LIT_AT_110_MA


class TestLimits:
    def test_an_edit_above_a_limit_is_refused(self):
        with pytest.raises(InputError, match="limit"):
            verdict(limited(LIT), as_edit(iset(95)))

    def test_a_chip_that_is_found_above_a_limit_can_be_turned_off(self):
        assert verdict(limited(LIT_AT_110_MA), edit(enable=False)).wanted.outputs_on == set()

    def test_whole_settings_above_a_limit_are_refused_even_if_they_turn_off(self):
        held = limited(LIT_AT_110_MA)
        with pytest.raises(InputError, match=r"^dut\.iset: 110 mA is above its limit of 90 mA$"):
            verdict(held, Whole(held.changed({"enable": 0})))


class TestOnTheWay:
    def test_a_lit_state_above_a_limit_is_refused(self):
        held = with_plan(limited(LIT), iset_write(110), iset_write(50))
        with pytest.raises(InputError, match=r"^dut\.iset: on the way, 110 mA is above its limit of 90 mA$"):
            verdict(held, edit(iset="50 mA"))

    def test_a_dark_state_above_a_limit_is_harmless(self):
        held = with_plan(limited(LIT), iset_write(110, lit=False), iset_write(50))
        assert verdict(held, edit(iset="50 mA")).edits == iset(50)

    def test_a_chip_that_is_found_above_a_limit_may_come_down_in_steps(self):
        held = with_plan(limited(LIT_AT_110_MA), iset_write(100), iset_write(50))
        assert verdict(held, edit(iset="50 mA")).edits == iset(50)

    def test_an_output_that_is_dark_at_both_ends_may_not_light(self):
        """MAX8831's register 00 has an enable bit for each string."""
        held = with_plan(device("MAX8831", "led1_enable = true"), (0x00, 0b01111), (0x00, 0b00010))
        with pytest.raises(InputError, match=r"^dut: LED3 would light on the way\. Turn the chip off first$"):
            verdict(held, edit(led1_enable=False, led2_enable=True))

    def test_a_state_above_the_trip_is_refused_although_the_edit_dims(self):
        held = with_plan(LIT, iset_write(110), iset_write(50))
        with pytest.raises(AboveTripError, match="110 mA"):
            verdict(held, edit(iset="50 mA"), TRIP_AT_90_MA)

    def test_a_chip_that_is_found_above_the_trip_may_come_down_in_steps(self):
        held = with_plan(LIT_AT_110_MA, iset_write(100), iset_write(50))
        assert verdict(held, edit(iset="50 mA"), TRIP_AT_90_MA).edits == iset(50)


class TestTheCurrentTrip:
    def test_a_current_above_it_is_refused_with_what_to_do(self):
        with pytest.raises(AboveTripError) as raised:
            verdict(LIT, edit(iset="95 mA"), TRIP_AT_90_MA)
        why = "dut is set to 95 mA, above the 90 mA trip (trips.current)"
        assert raised.value.why == why
        assert raised.value.args == (why,)
        assert str(raised.value) == f"{why}. Nothing was written: lower the current, or raise the trip"

    def test_a_current_at_the_trip_is_not_above_it(self):
        assert above_trip(LIT.changed(iset(90)), TRIP_AT_90_MA) == ""

    def test_a_current_just_above_the_trip_is(self):
        assert above_trip(LIT.changed(iset(90)), Trips(current_a=0.08995))

    def test_without_the_trip_no_current_is_above_it(self):
        assert above_trip(LIT_AT_110_MA, NO_TRIPS) == ""

    def test_a_dark_chip_may_be_set_above_it(self):
        assert verdict(DARK, edit(iset="110 mA"), TRIP_AT_90_MA).edits == iset(110)

    def test_an_edit_that_only_dims_may_end_above_it(self):
        assert verdict(LIT_AT_110_MA, edit(iset="100 mA"), TRIP_AT_90_MA).edits == iset(100)

    def test_whole_settings_that_only_dim_may_not(self):
        with pytest.raises(AboveTripError, match="100 mA"):
            verdict(LIT_AT_110_MA, Whole(LIT.changed(iset(100))), TRIP_AT_90_MA)

    @staticmethod
    def beside(other, held, target):
        found = {"dut": Found(held, held), "other": Found(other, replace(other, name="other"))}
        return judge({"dut": target}, found, TRIP_AT_90_MA)["dut"]

    def test_nothing_turns_on_while_another_chip_is_above_it(self):
        with pytest.raises(AboveTripError, match=r"^other is set to 110 mA, .*, and it is on\. Nothing"):
            self.beside(LIT_AT_110_MA, DARK, edit(enable=True))

    def test_a_lamp_can_be_dimmed_while_another_chip_is_above_it(self):
        assert self.beside(LIT_AT_110_MA, LIT, edit(iset="50 mA")).edits == iset(50)

    def test_a_chip_below_it_holds_nothing_up(self):
        assert self.beside(LIT, DARK, edit(enable=True)).turns_on

    def test_bad_input_for_a_later_device_is_named_before_the_trip(self):
        found = {"a": Found(LIT, LIT), "b": Found(LIT, LIT)}
        with pytest.raises(InputError):
            judge({"a": edit(iset="110 mA"), "b": edit(iset="1 A")}, found, TRIP_AT_90_MA)


class TestAfterAHalt:
    def test_whole_settings_that_turn_on_are_refused(self):
        with pytest.raises(HaltedError, match=f"^Nothing was turned on, because {HALT}$"):
            verdict(DARK, Whole(LIT), halt=HALT)

    def test_whole_settings_that_turn_nothing_on_go_through(self):
        assert verdict(LIT, Whole(DARK), halt=HALT).wanted == DARK

    def test_an_edit_loses_only_what_turns_on(self):
        change = verdict(DARK, edit(enable=True, psen=False, iset="50 mA"), halt=HALT)
        assert change.edits == {"psen": 0, **iset(50)}
        assert change.trimmed
        assert change.whole is False

    def test_an_edit_that_turns_nothing_on_is_not_trimmed(self):
        assert not verdict(LIT, edit(iset="50 mA"), halt=HALT).trimmed

    def test_what_is_left_of_an_edit_breaks_no_rule(self):
        """MAX25014's strings are disabled from OUT4 downward, and OUT3 cannot come back after a halt."""
        held = device("MAX25014", 'enable = true; dim_ext = false; ton4 = "0 us"; dis3 = true; dis4 = true')
        change = verdict(held, edit(dis3=False, dis4=False), halt=HALT)
        assert errors(change.wanted) == []
        assert change.edits == {}


class TestLostSettings:
    def test_an_edit_may_not_light_the_chip(self):
        with pytest.raises(InputError) as raised:
            verdict(DARK, edit(enable=True), lost_settings=True)
        assert str(raised.value) == (
            "dut has lost its settings, in a reset or a failed write, so this would light it "
            "with values that nobody chose. Apply the file first"
        )

    def test_an_edit_that_leaves_it_dark_goes_through(self):
        assert verdict(DARK, edit(iset="50 mA"), lost_settings=True).edits == iset(50)

    def test_whole_settings_may_light_it(self):
        assert verdict(DARK, Whole(LIT), lost_settings=True).turns_on


class TestALatchedFault:
    def test_an_edit_may_not_restart_the_chip(self):
        with pytest.raises(InputError) as raised:
            verdict(LIT, edit(psen=False), latched=["BSTUV"])
        assert str(raised.value) == (
            "dut.psen: changing it would restart the chip, which BSTUV has stopped. "
            "Turn it off first, or recover"
        )

    def test_an_edit_without_a_restart_goes_through(self):
        assert verdict(LIT, edit(iset="50 mA"), latched=["BSTUV"]).edits == iset(50)

    def test_without_one_an_edit_may_restart_the_chip(self):
        assert verdict(LIT, edit(psen=False)).restarts


class TestSteps:
    def test_a_late_step_above_the_trip_is_refused(self):
        with pytest.raises(AboveTripError, match="95 mA"):
            judge_steps(LIT, [iset(85), iset(90), iset(95)], TRIP_AT_90_MA)

    def test_steps_that_only_dim_may_stay_above_the_trip(self):
        judge_steps(LIT_AT_110_MA, [iset(105), iset(100), iset(95)], TRIP_AT_90_MA)

    def test_a_step_is_compared_with_the_one_before_it(self):
        with pytest.raises(AboveTripError, match="105 mA"):
            judge_steps(LIT_AT_110_MA, [iset(100), iset(95), iset(105)], TRIP_AT_90_MA)

    def test_a_later_step_above_a_limit_is_named_before_the_trip(self):
        with pytest.raises(InputError, match="95 mA is above its limit"):
            judge_steps(limited(LIT), [iset(90), iset(95)], Trips(current_a=0.085))


class TestWarnings:
    @staticmethod
    def keypad(fsw, name="dut"):
        return replace(device("MAX14521E", f'fsw = "{fsw}"'), name=name)

    def test_a_setting_is_warned_of_once_with_its_first_value(self):
        (warning,) = warnings_of([self.keypad("1600 kHz"), self.keypad("400 kHz"), self.keypad("480 kHz")])
        assert warning.startswith("dut.fsw: it is 400 kHz, which can saturate the inductor")

    def test_each_device_gets_its_own(self):
        warnings = warnings_of([self.keypad("400 kHz", "a"), self.keypad("400 kHz", "b")])
        assert [each.split(":")[0] for each in warnings] == ["a.fsw", "b.fsw"]

    def test_an_error_is_no_warning(self):
        assert warnings_of([LIT.changed({"dis1": 1})]) == []


class TestAsHeld:
    """MAX14521E powers up with every code at 0, which for FSW is 800 kHz."""

    FILED = device("MAX14521E", 'fsw = "1600 kHz"; fel = "50 Hz"')

    def test_it_has_the_chips_settings(self):
        assert as_held(self.FILED, {"fsw": 0}).text("fsw") == "800 kHz"

    def test_a_power_on_value_that_the_file_does_not_ask_for_was_never_chosen(self):
        assert as_held(self.FILED, {"fsw": 0}).unstated == self.FILED.unstated | {"fsw"}

    def test_a_power_on_value_that_the_file_asks_for_was_chosen(self):
        assert "fel" not in as_held(self.FILED, {"fel": 0}).unstated

    def test_any_other_value_was_chosen(self):
        assert "fsw" not in as_held(self.FILED, {"fsw": 1}).unstated


def test_after_a_cut_update_only_whole_settings_are_taken():
    keypad = device("MAX14521E", "enable = true")
    assert verdict(keypad, Whole(keypad), update_was_cut=True).whole
    with pytest.raises(InputError) as refusal:
        verdict(keypad, edit(fel="100 Hz"), update_was_cut=True)
    assert str(refusal.value) == (
        "dut: a write to it was cut short, so any change could give its lamps voltages that were left "
        "half written. Apply the file, or turn it off"
    )


def test_a_standing_cause_refuses_only_what_turns_on():
    turning_on = {"dut": verdict(DARK, edit(enable=True))}
    refuse_under_a_standing_cause(turning_on, "")
    refuse_under_a_standing_cause({"dut": verdict(LIT, edit(iset="50 mA"))}, "it is hot")
    with pytest.raises(TripError, match=r"^Nothing was turned on, because .* still stands: it is hot$"):
        refuse_under_a_standing_cause(turning_on, "it is hot")


def test_an_edit_is_granted_what_it_names_unless_a_halt_keeps_that_off():
    assert verdict(DARK, edit(enable=True, iset="80 mA"), halt=HALT).granted == iset(80)
