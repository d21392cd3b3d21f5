"""Every look at the chips lets the trips act, and the waits look often enough."""

from itertools import pairwise

import pytest

from elbench.adapters.base import SetPin
from elbench.errors import OverruledError
from support.small_rig import SmallRig

LOOK_SECONDS = 0.1
#: MAX25014's longest soft start, with its boost voltage's way up.
SOFT_START_SECONDS = 0.8


def times_of_looks(rig):
    """Give a list that collects the time of each look, counted from now."""
    began, times = rig.clock.now(), []
    rig.lookout.listeners.on_idle = lambda: times.append(rig.clock.now() - began)
    return times


def seconds_taken(rig, action, *arguments):
    began = rig.clock.now()
    action(*arguments)
    return rig.clock.now() - began


class TestReading:
    def test_a_read_announces_a_fault_and_trips_nothing(self):
        rig = SmallRig("keypad", on_fault=True)
        heard = rig.heard_faults()
        rig.board["keypad"].inject("overtemperature")
        rig.bench.read()
        assert heard == ["OVRTEMP"]
        assert rig.bench.tripped is None

    def test_a_read_cannot_write(self):
        def writing():
            yield [SetPin("D5", False)]

        with pytest.raises(RuntimeError, match="may only read"):
            SmallRig("keypad").lookout.read({"keypad": writing()})


class TestWatching:
    def test_it_gives_the_failures_of_all_devices_or_of_those_named(self):
        rig = SmallRig("keypad", "buttons")
        rig.board["buttons"].silent = True
        assert list(rig.lookout.watch()) == ["buttons"]
        assert rig.lookout.watch(["keypad"]) == {}

    def test_the_lamps_are_off_before_a_listener_hears_of_the_fault(self):
        rig = SmallRig("keypad", "logo", on_fault=True).running()
        lit_when_told = []
        rig.bench.fault_log.listeners.append(lambda record: lit_when_told.append(rig.lit))
        rig.board["keypad"].inject("overtemperature")
        rig.lookout.watch()
        assert lit_when_told == [set(), set()]

    def test_another_processes_off_during_a_look_only_ends_it(self):
        rig = SmallRig("keypad").running()
        rig.once(lambda: True, rig.share_the_bus().announce)
        assert rig.lookout.watch() == {}
        assert rig.lit == set()

    def test_another_processes_earlier_off_does_not_cost_the_look(self):
        rig = SmallRig("keypad")
        rig.share_the_bus().announce()
        rig.board["keypad"].silent = True
        assert list(rig.lookout.watch()) == ["keypad"]

    def test_a_write_is_told_of_another_processes_off(self):
        rig = SmallRig("keypad")
        rig.once(lambda: rig.lit, rig.share_the_bus().announce)
        with pytest.raises(OverruledError):
            rig.bench.apply()


class TestSampling:
    @pytest.fixture
    def rig(self):
        return SmallRig("backlight").running()

    def test_only_chips_with_an_adc_are_sampled(self):
        assert SmallRig("keypad", "backlight").lookout.sampled_devices == ["backlight"]

    def test_the_listeners_get_the_sample_and_then_the_free_bus(self, rig):
        heard, looks = rig.heard_samples(), times_of_looks(rig)
        (sample,) = rig.lookout.sample(["backlight"])
        assert sample.currents_ma[0] == pytest.approx(80, abs=2)
        assert "TRIP" not in sample.flags
        assert heard == [sample]
        assert len(looks) == 1

    def test_a_sample_carries_the_benchs_time_and_not_the_adapters(self, rig):
        rig.bench._epoch -= 100
        began_s = rig.bench.time_s
        (sample,) = rig.lookout.sample(["backlight"])
        assert sample.time_s == pytest.approx(began_s)

    def test_the_next_conversion_is_started_only_if_more_are_wanted(self, rig):
        convert = 0x40
        rig.lookout.sample(["backlight"])
        assert not rig.board["backlight"].registers[0x02] & convert
        rig.lookout.sample(["backlight"], more=True)
        assert rig.board["backlight"].registers[0x02] & convert

    def test_a_conversion_that_a_change_in_the_pause_overtakes_gives_no_sample(self, rig):
        def pause(seconds):
            rig.bench.set("backlight", iset="50 mA")
            rig.clock.sleep(seconds)

        assert rig.lookout.sample(["backlight"], pause=pause) == []

    def test_a_sample_that_trips_is_flagged_and_kept_with_the_record(self):
        rig = SmallRig("backlight", current_a=0.07).running()
        (sample,) = rig.lookout.sample(["backlight"])
        assert sample.flags == ("LoDIM3", "TRIP")
        assert [each.currents_ma for each in rig.bench.tripped.readings] == [sample.currents_ma]
        assert rig.lit == set()

    def test_another_processes_off_during_a_conversion_is_upheld(self, rig):
        rig.once(lambda: True, rig.share_the_bus().announce)
        assert rig.lookout.sample(["backlight"]) == []
        assert rig.lit == set()

    def test_another_processes_earlier_off_does_not_cost_the_sample(self, rig):
        rig.share_the_bus().turn_off()
        (sample,) = rig.lookout.sample(["backlight"])
        assert "off" in sample.flags


class TestWaiting:
    def test_asking_for_off_can_wake_a_sleep(self):
        rig, sleeps = SmallRig(), []
        rig.clock.sleep = lambda seconds, wake=None: sleeps.append((seconds, wake))
        rig.lookout.sleep(3)
        assert sleeps == [(3, rig.permits.stop)]

    def test_it_looks_ten_times_a_second_and_at_the_end(self):
        rig, checks = SmallRig("keypad"), []
        began = rig.clock.now()
        rig.lookout.wait(0.25, lambda: checks.append(rig.clock.now() - began))
        assert checks == pytest.approx([0.1, 0.2, 0.25])

    def test_a_fault_trips_within_one_look(self):
        rig = SmallRig("keypad", on_fault=True).running()
        began_s = rig.bench.time_s
        rig.board["keypad"].inject("overtemperature")
        rig.lookout.wait(0.3)
        assert rig.bench.tripped.time_s - began_s == pytest.approx(LOOK_SECONDS)

    def test_it_samples_without_a_break_and_checks_after_each_sample(self):
        """At 153 Hz with phase shift, a conversion takes 13 ms at most."""
        rig, checks = SmallRig("backlight").running(), []
        samples = rig.heard_samples()
        assert seconds_taken(rig, rig.lookout.wait, 0.05, lambda: checks.append(len(samples))) < 0.065
        assert max(b.time_s - a.time_s for a, b in pairwise(samples)) < 0.014
        assert checks == [1, 2, 3, 4, 4]

    @pytest.mark.parametrize(("trips", "count"), [({"current_a": 0.09}, 1), ({"on_fault": True}, 0)])
    def test_no_time_at_all_still_gives_a_measured_trip_its_sample(self, trips, count):
        rig = SmallRig("backlight", **trips).running()
        samples = rig.heard_samples()
        rig.lookout.wait(0)
        assert len(samples) == count


class TestSettling:
    @staticmethod
    def starting(seconds_ago):
        rig = SmallRig("backlight")
        rig.bench.change({"backlight": rig.bench.setup.devices["backlight"].codes})
        rig.clock.sleep(seconds_ago)
        return rig

    def test_a_chip_without_soft_start_gets_one_look_and_no_wait(self):
        rig = SmallRig("keypad").running()
        looks = times_of_looks(rig)
        rig.lookout.settle(["keypad"])
        assert looks == [pytest.approx(0, abs=1e-6)]

    def test_no_devices_take_no_time(self):
        rig = SmallRig("keypad")
        assert seconds_taken(rig, rig.lookout.settle, []) == pytest.approx(0, abs=1e-6)

    def test_a_dark_converter_is_not_waited_for(self):
        rig = SmallRig("backlight")
        rig.bench.read()
        assert seconds_taken(rig, rig.lookout.settle, ["backlight"]) == pytest.approx(0, abs=1e-6)

    def test_a_steady_boost_voltage_is_watched_for_60_ms(self):
        rig = SmallRig("backlight").running()
        assert 0.06 <= seconds_taken(rig, rig.lookout.settle, ["backlight"]) < 0.09

    def test_the_rest_of_soft_start_comes_before_that(self):
        rig = self.starting(SOFT_START_SECONDS - 0.12)
        assert 0.12 + 0.06 <= seconds_taken(rig, rig.lookout.settle, ["backlight"]) < 0.12 + 0.11

    def test_a_voltage_that_never_stands_still_is_given_up(self):
        rig = SmallRig("backlight").running()
        model = rig.board["backlight"]
        load = model.load
        model.load = lambda register: int(rig.clock.now() * 100) if register == 0x14 else load(register)
        seconds = seconds_taken(rig, rig.lookout.settle, ["backlight"])
        assert seconds == pytest.approx(SOFT_START_SECONDS, abs=0.015)

    def test_a_silent_converter_is_given_up_at_once_and_the_others_still_get_their_look(self):
        rig = SmallRig("backlight", "keypad").running()
        rig.board["backlight"].silent = True
        rig.board["keypad"].inject("overtemperature")
        assert seconds_taken(rig, rig.lookout.settle, ["backlight"]) < 0.01
        assert rig.active_faults() == ["OVRTEMP"]

    def test_a_user_who_wants_to_end_waits_one_look_at_most(self):
        rig = self.starting(0)
        samples = rig.heard_samples()
        rig.lookout.listeners.is_ending = lambda: bool(samples)
        assert seconds_taken(rig, rig.lookout.settle, ["backlight"]) == pytest.approx(LOOK_SECONDS, abs=0.015)

    def test_nothing_is_waited_for_once_a_trip_has_fired(self):
        rig = SmallRig("keypad", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        rig.lookout.watch()
        looks = times_of_looks(rig)
        rig.lookout.settle(["keypad"])
        assert looks == []
