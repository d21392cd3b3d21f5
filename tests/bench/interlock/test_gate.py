"""Every request passes the stages: ask, read, judge, write, confirm, report."""

from dataclasses import replace

import pytest

from elbench.bench.device_state import Lamps
from elbench.bench.interlock.permits import Halt
from elbench.devices.setup import Trips
from elbench.errors import BenchError, HaltedError, InputError, TripError
from support.small_rig import SmallRig

KEYPAD_ON = {"enable": 1, "el1_peak": 10}


def failures_of(action, *arguments, **options):
    with pytest.raises(BenchError) as raised:
        action(*arguments, **options)
    return raised.value.failures


def break_string(rig):
    """MAX8831 turns an open string off after 16 ms."""
    rig.board["buttons"].inject("open", 1)
    rig.clock.sleep(0.1)


class TestAsking:
    def test_a_request_from_before_a_halt_lights_nothing_and_says_why(self):
        rig = SmallRig("keypad")
        with rig.bench.asking():
            rig.bench.off("keypad")
            with pytest.raises(HaltedError, match=r"because All off came after the request$"):
                rig.bench.apply()
        assert rig.lit == set()

    def test_the_next_request_has_a_permit_of_its_own(self):
        rig = SmallRig("keypad")
        with rig.bench.asking():
            rig.bench.off("keypad")
        rig.bench.apply()
        assert rig.lit == {"keypad"}

    def test_a_permit_from_the_moment_of_the_click_is_used(self):
        rig = SmallRig("keypad")
        permit = rig.permits.take()
        rig.bench.off("keypad")
        with rig.bench.asking(permit):
            assert rig.bench.set("keypad", enable=True).left_off == ["keypad"]

    def test_outside_a_request_there_is_no_permit(self):
        assert SmallRig().bench.halt is not None

    def test_another_processes_off_counts_only_after_the_asking(self):
        rig = SmallRig("keypad")
        other = rig.share_the_bus()
        other.turn_off()
        with rig.bench.asking():
            assert rig.bench.halt is None
            other.turn_off()
            assert rig.bench.halt is Halt.OFF_ELSEWHERE

    def test_a_fault_that_the_first_look_finds_is_older_than_the_request(self):
        rig = SmallRig("keypad", "backlight")
        rig.board["backlight"].inject("hot")
        report = rig.bench.change({"keypad": KEYPAD_ON, "backlight": {"iset": 0}})
        assert report.left_off == []
        assert rig.active_faults() == ["OTW"]

    def test_a_fault_that_a_later_look_finds_is_not(self):
        rig = SmallRig("backlight")
        with rig.bench.asking():
            rig.bench.survey()
            rig.board["backlight"].inject("hot")
            assert rig.bench.set("backlight", enable=True).left_off == ["backlight"]

    def test_no_fault_is_excused_for_a_permit_that_was_taken_earlier(self):
        rig = SmallRig("backlight")
        with rig.bench.asking(rig.permits.take()):
            rig.board["backlight"].inject("hot")
            assert rig.bench.set("backlight", enable=True).left_off == ["backlight"]

    def test_a_look_outside_a_request_excuses_nothing(self):
        rig = SmallRig("keypad")
        with rig.bench.asking():
            pass
        rig.bench.survey()
        assert rig.bench.halt is not None


class TestReading:
    def test_an_off_that_is_owed_goes_first(self):
        rig = SmallRig("keypad", "buttons").running()
        rig.board["buttons"].silent = True
        rig.bench.try_off(["buttons"])
        rig.bench.watch()
        rig.board.repair()
        rig.bench.set("keypad", el1_peak="0 V")
        assert rig.lit == {"keypad"}

    def test_a_string_that_the_chip_turned_off_meanwhile_is_not_driven_again(self):
        rig = SmallRig("buttons").running()
        with rig.bench.asking():
            rig.bench.survey()
            break_string(rig)
            assert rig.bench.set("buttons", led1_enable=True).left_off == ["buttons"]
            assert rig.bench.halt is Halt.FAULT

    def test_a_fault_on_another_chip_trips_before_anything_is_lit(self):
        rig = SmallRig("keypad", "logo", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        seen = rig.ever_lit()
        with pytest.raises(TripError, match=r"^keypad: Tripped: OVRTEMP"):
            rig.bench.apply("logo")
        assert seen == set()

    def test_an_edit_writes_nothing_unless_every_device_was_read(self):
        rig = SmallRig("keypad", "buttons")
        rig.board["buttons"].silent = True
        permit = rig.permits.take()
        failures = failures_of(rig.bench.change, {"keypad": KEYPAD_ON, "buttons": {"led1_enable": 1}})
        assert failures["keypad"] == "nothing was written, because another device could not be read"
        assert failures["buttons"].startswith("no answer at 0x4D")
        assert permit.revoked_by is Halt.FAILED_WRITE
        assert rig.writes() == []

    def test_whole_settings_go_to_the_devices_that_answer(self):
        rig = SmallRig("keypad", "buttons")
        rig.board["buttons"].silent = True
        permit = rig.permits.take()
        assert list(failures_of(rig.bench.apply)) == ["buttons"]
        assert rig.lit == {"keypad"}
        assert permit.revoked_by is Halt.FAILED_WRITE


class TestWhileATripIsBlind:
    @pytest.fixture
    def rig(self):
        rig = SmallRig("keypad", "buttons", on_fault=True).running()
        rig.board["buttons"].silent = True
        return rig

    def test_nothing_gets_brighter(self, rig):
        failures = failures_of(rig.bench.set, "keypad", el2_peak="100 V")
        assert failures["keypad"] == "nothing was written, because a trip cannot see buttons"
        assert rig.writes() == []

    def test_a_lamp_can_be_dimmed_and_the_report_says_what_was_not_watched(self, rig):
        report = rig.bench.set("keypad", el1_peak="50 V")
        assert report.verified == ["keypad"]
        assert report.unwatched == {
            "buttons": "The fault trip cannot see this chip, so it does not protect it"
        }

    def test_a_run_can_put_back_what_it_changed(self, rig):
        assert rig.bench.change({"keypad": {"el2_peak": 20}}, restores=True).verified == ["keypad"]


class TestJudging:
    def test_a_refused_request_has_written_nothing(self):
        rig = SmallRig("keypad")
        with pytest.raises(InputError):
            rig.bench.set("keypad", el1_peak="150 V")
        assert rig.bench.has_written is False
        assert rig.writes() == []

    def test_a_watched_chip_above_the_trip_keeps_another_dark(self):
        rig = SmallRig("backlight", "keypad", current_a=0.07).running()
        with pytest.raises(TripError, match="backlight is set to 80 mA"):
            rig.bench.set("keypad", el3_peak="50 V")

    @pytest.fixture
    def overheated(self):
        rig = SmallRig("keypad", "logo", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        rig.bench.watch()
        return rig

    def test_nothing_turns_on_while_a_trips_cause_stands(self, overheated):
        with pytest.raises(TripError, match=r"^Nothing was turned on, .* still stands: keypad: .*OVRTEMP"):
            overheated.bench.apply("logo")

    def test_a_dark_chip_can_be_edited_meanwhile_and_the_trip_stays(self, overheated):
        assert overheated.bench.set("keypad", fel="200 Hz").verified == ["keypad"]
        assert overheated.bench.tripped

    def test_forced_current_is_measured_again_before_it_is_held_against_a_request(self):
        rig = SmallRig("backlight", "logo", current_a=0.09).running()
        rig.board["backlight"].inject("FSEN high")
        rig.bench.sample()
        rig.board.repair()
        rig.bench.apply("logo")
        assert rig.lit == {"logo"}


class TestAfterATrip:
    @pytest.fixture
    def rig(self):
        rig = SmallRig("keypad", "buttons", on_fault=True).running()
        break_string(rig)
        rig.bench.watch()
        return rig

    def test_the_suspect_trips_again_before_another_lamp_is_lit(self, rig):
        seen = rig.ever_lit()
        with pytest.raises(TripError, match="LED1_FAULT"):
            rig.bench.apply()
        assert seen == {"buttons"}

    def test_once_the_suspect_holds_the_others_follow(self, rig):
        rig.board.repair()
        assert rig.bench.apply().verified == ["buttons", "keypad"]
        assert rig.lit == {"keypad", "buttons"}
        assert rig.bench.tripped is None

    def test_a_suspect_that_stays_dark_does_not_go_first(self, rig):
        report = rig.bench.change({"keypad": KEYPAD_ON, "buttons": {"led1_current": 1}})
        assert report.verified == ["keypad", "buttons"]


class TestAfterTheBoostTripped:
    """The model's boost needs 28.0 V at the file's 80 mA."""

    @pytest.fixture
    def rig(self):
        rig = SmallRig("backlight", "keypad", "logo", boost_v=27).running()
        rig.bench.sample()
        assert rig.bench.tripped
        return rig

    def test_the_others_wait_for_the_suspects_soft_start_even_if_the_caller_watches(self, rig):
        seen = rig.ever_lit()
        with pytest.raises(TripError, match="the boost output"):
            rig.bench.program([], caller_watches=True)
        assert seen == {"backlight"}

    def test_a_chip_that_was_silent_while_the_suspect_went_first_is_named(self, rig):
        rig.bench.setup = replace(rig.bench.setup, trips=Trips(boost_v=30))
        rig.board["keypad"].silent = True
        assert list(failures_of(rig.bench.apply)) == ["keypad"]
        assert rig.lit == {"backlight", "logo"}

    def test_a_halt_after_the_suspect_does_not_say_that_nothing_was_turned_on(self, rig):
        rig.bench.setup = replace(rig.bench.setup, trips=Trips(boost_v=30))
        rig.once(lambda: rig.lit, lambda: rig.permits.revoke(Halt.FAILED_WRITE))
        with pytest.raises(HaltedError, match=r"^Only backlight was written, because a failed write came"):
            rig.bench.apply()
        assert rig.lit == {"backlight"}


class TestWithAHungAdc:
    @staticmethod
    def hung(**trips):
        rig = SmallRig("backlight", "keypad", **trips).running()
        rig.board["backlight"].inject("ADC hangs")
        failures_of(rig.bench.sample)
        return rig

    def test_nothing_gets_brighter_until_it_converts_again(self):
        rig = self.hung(current_a=0.09)
        assert failures_of(rig.bench.change, {"keypad": {"el3_peak": 9}}) == {
            "keypad": "nothing was written, because a trip cannot see backlight"
        }
        rig.board.repair()
        assert rig.bench.change({"keypad": {"el3_peak": 9}}).unwatched == {}

    def test_a_trip_that_measures_nothing_does_not_need_it(self):
        assert self.hung(on_fault=True).bench.change({"keypad": {"el3_peak": 9}}).verified == ["keypad"]

    def test_a_dark_chip_may_be_turned_on_to_find_out(self):
        rig = self.hung(current_a=0.09)
        rig.bench.try_off(["backlight"])
        assert list(rig.bench.change({"backlight": {"enable": 1}}).unwatched) == ["backlight"]


class TestWriting:
    def test_the_bench_remembers_that_it_has_written(self):
        rig = SmallRig("keypad")
        rig.bench.apply()
        assert rig.bench.has_written
        rig.board["keypad"].silent = True
        failures_of(rig.bench.apply)
        assert rig.bench.has_written

    def test_a_request_that_reached_no_chip_has_not_written(self):
        rig = SmallRig("keypad")
        rig.board["keypad"].silent = True
        failures_of(rig.bench.apply)
        assert not rig.bench.has_written

    def test_a_lamp_is_lit_under_the_requests_permit(self):
        rig = SmallRig("keypad")
        rig.bench.apply()
        assert rig.bench.states["keypad"].lit_under == rig.permits.take()

    def test_failures_of_the_read_and_of_the_write_are_both_named_in_the_benchs_order(self):
        rig = SmallRig("keypad", "buttons")
        rig.board["buttons"].silent = True
        rig.once(rig.writes, lambda: setattr(rig.board["keypad"], "silent", True))
        assert list(failures_of(rig.bench.apply)) == ["keypad", "buttons"]

    def test_the_listener_is_told_when_the_bus_is_free_again(self):
        rig, lit_when_told = SmallRig("keypad"), []
        rig.lookout.listeners.on_idle = lambda: lit_when_told.append(rig.lit)
        rig.bench.apply()
        assert lit_when_told == [{"keypad"}]


class TestConfirming:
    def test_without_a_trip_nothing_is_waited_for(self):
        rig = SmallRig("backlight")
        rig.bench.apply()
        assert rig.bench.settling_s() > 0.7

    def test_what_got_brighter_is_measured_before_the_call_returns(self):
        """The model's boost needs 28.0 V at 80 mA, and 28.8 V at 100 mA."""
        rig = SmallRig("backlight", boost_v=28.5).running()
        with pytest.raises(TripError, match=r"^backlight: Tripped: the boost output"):
            rig.bench.set("backlight", iset="100 mA")
        assert rig.lit == set()

    def test_what_got_dimmer_is_not(self):
        rig = SmallRig("backlight", boost_v=30).running()
        samples = rig.heard_samples()
        rig.bench.set("backlight", iset="50 mA")
        assert samples == []

    def test_a_caller_that_goes_on_watching_does_not_wait_for_soft_start(self):
        rig = SmallRig("backlight", boost_v=30)
        rig.bench.change({"backlight": {"enable": 1, "iset": 0}})
        assert rig.bench.settling_s() > 0.7

    def test_such_a_caller_still_gets_one_look_for_faults_after_turning_on(self):
        rig = SmallRig("keypad", "backlight", on_fault=True)
        rig.once(lambda: rig.lit, lambda: rig.board["backlight"].inject("hot"))
        with pytest.raises(TripError, match="OTW"):
            rig.bench.change({"keypad": KEYPAD_ON})

    def test_but_none_after_a_change_that_turns_nothing_on(self):
        rig = SmallRig("keypad", "backlight", on_fault=True).running()
        rig.once(rig.writes, lambda: rig.board["backlight"].inject("hot"))
        rig.bench.change({"keypad": {"el2_peak": 20}})
        assert rig.bench.tripped is None


def test_no_display_is_left_saying_off_of_a_device_that_apply_lights():
    rig, shown = SmallRig("keypad"), []
    rig.bench.read()
    rig.lookout.listeners.on_lamps_changed = lambda: shown.append((rig.bench.states["keypad"].lamps, rig.lit))
    rig.bench.apply()
    rig.bench.apply()
    rig.bench.set("keypad", el3_peak="50 V")
    assert shown == [(Lamps.UNKNOWN, set()), (Lamps.ON, {"keypad"})]
