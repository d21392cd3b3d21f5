"""The poller samples without a break, and watches often enough."""

from itertools import pairwise

import pytest

from elbench.bench.interlock.poller import Pace
from support.small_rig import SmallRig

LOOK_SECONDS = 0.1
#: MAX25014's longest soft start, with its boost voltage's way up.
SOFT_START_SECONDS = 0.8


def seconds_taken(rig, action, *arguments):
    began = rig.clock.now()
    action(*arguments)
    return rig.clock.now() - began


def times_of_watches(rig, poller):
    began, times = rig.clock.now(), []
    poller.on_watch = lambda failures: times.append(rig.clock.now() - began)
    return times


def poll_for(rig, poller, seconds, idle_s=0.1):
    end, samples = rig.clock.now() + seconds, []
    while rig.clock.now() < end:
        samples += poller.poll(more=False, idle_s=idle_s)
    return samples


class TestPolling:
    PACE = Pace(watch_s=0.5, retry_s=1.0)

    def test_without_an_adc_a_round_passes_the_idle_time(self):
        rig = SmallRig("keypad")
        poller = rig.bench.new_poller(self.PACE)
        assert seconds_taken(rig, lambda: poller.poll(more=False, idle_s=0.2)) == pytest.approx(0.2)
        assert seconds_taken(rig, lambda: poller.poll(more=False)) == pytest.approx(0, abs=1e-6)

    @pytest.mark.parametrize("device", ["keypad", "backlight"])
    def test_it_watches_at_its_pace_whether_it_idles_or_samples(self, device):
        rig = SmallRig(device).running()
        poller = rig.bench.new_poller(self.PACE)
        watches = times_of_watches(rig, poller)
        poll_for(rig, poller, 1.2, idle_s=0.3)
        assert watches == pytest.approx([0.5, 1.0], abs=0.001)

    def test_a_watch_takes_the_place_of_the_idle_time(self):
        rig = SmallRig("backlight").running()
        poller, free = rig.bench.new_poller(self.PACE), []
        poller.on_free_time = lambda seconds: (free.append(seconds), rig.clock.sleep(seconds))
        rig.clock.sleep(0.499)
        poller.poll(more=False)
        assert free[:3] == pytest.approx([0, 0.001, 0])

    def test_in_turn_each_device_is_watched_at_the_pace_and_alone(self):
        rig = SmallRig("keypad", "buttons", "telltales")
        for part in rig.board.parts.values():
            part.model.silent = True
        poller, began, seen = rig.bench.new_poller(Pace(0.6, 1.0, in_turn=True)), rig.clock.now(), []
        poller.on_watch = lambda failures: seen.append((round(rig.clock.now() - began, 3), *failures))
        poll_for(rig, poller, 1.1)
        assert seen == [(0.6, "buttons"), (0.8, "telltales"), (1.0, "keypad")]

    def test_a_bench_without_devices_can_be_watched_in_turn(self):
        rig = SmallRig()
        poller = rig.bench.new_poller(Pace(0.5, 1.0, in_turn=True))
        watches = times_of_watches(rig, poller)
        poll_for(rig, poller, 0.7)
        assert watches == pytest.approx([0.5])

    def test_an_adc_that_fails_is_told_of_and_tried_again_after_its_rest(self):
        rig = SmallRig("backlight").running()
        poller, dropouts = rig.bench.new_poller(self.PACE), []
        poller.on_dropout = lambda device, cause: dropouts.append((device, cause))
        rig.board["backlight"].silent = True
        failed_s = rig.bench.time_s
        assert poller.poll(more=False) == []
        assert poller.working_adcs == []
        rig.board["backlight"].silent = False
        first, *_ = poll_for(rig, poller, 1.2)
        assert first.time_s - failed_s == pytest.approx(1.0, abs=0.11)
        ((device, cause),) = dropouts
        assert device == "backlight"
        assert "NACK" in cause

    def test_samples_keep_their_interval_and_a_late_one_is_made_up_by_half(self):
        rig = SmallRig("backlight").running()
        poller = rig.bench.new_poller(self.PACE)
        poller.sample_interval_s = 0.2
        samples = poll_for(rig, poller, 0.6, idle_s=0.15)
        assert [b.time_s - a.time_s for a, b in pairwise(samples)] == pytest.approx([0.1, 0.2, 0.2])

    def test_the_wait_for_the_next_sample_is_no_longer_than_the_idle_time(self):
        rig = SmallRig("backlight").running()
        poller = rig.bench.new_poller(self.PACE)
        poller.sample_interval_s = 10
        poller.poll(more=False)
        assert seconds_taken(rig, lambda: poller.poll(more=False, idle_s=0.02)) == pytest.approx(0.02)

    @pytest.mark.parametrize("more", [False, True])
    def test_the_next_conversion_is_started_only_if_more_are_wanted(self, more):
        rig = SmallRig("backlight").running()
        rig.poller.poll(more=more)
        assert bool(rig.board["backlight"].registers[0x02] & 0x40) == more


class TestWaiting:
    def test_asking_for_off_can_wake_a_sleep(self):
        rig, sleeps = SmallRig(), []
        rig.clock.sleep = lambda seconds, wake=None: sleeps.append((seconds, wake))
        rig.poller.sleep(3)
        assert sleeps == [(3, rig.permits.stop)]

    def test_it_looks_ten_times_a_second_and_at_the_end(self):
        rig, checks = SmallRig("keypad"), []
        watches = times_of_watches(rig, rig.poller)
        rig.poller.wait(0.25, lambda: checks.append(len(watches)))
        assert watches == pytest.approx([0.1, 0.2, 0.25])
        assert checks == [0, 1, 1, 2, 2, 3]

    def test_a_fault_trips_within_one_look(self):
        rig = SmallRig("keypad", on_fault=True).running()
        began_s = rig.bench.time_s
        rig.board["keypad"].inject("overtemperature")
        rig.poller.wait(0.3)
        assert rig.bench.tripped.time_s - began_s == pytest.approx(LOOK_SECONDS)

    def test_it_samples_without_a_break_and_checks_after_each_sample(self):
        """At 153 Hz with phase shift, a conversion takes 13 ms at most."""
        rig, checks = SmallRig("backlight").running(), []
        samples = rig.heard_samples()
        assert seconds_taken(rig, rig.poller.wait, 0.05, lambda: checks.append(len(samples))) < 0.065
        assert max(b.time_s - a.time_s for a, b in pairwise(samples)) < 0.014
        assert checks == [1, 2, 3, 4, 4]

    @pytest.mark.parametrize(("trips", "count"), [({"current_a": 0.09}, 1), ({"on_fault": True}, 0)])
    def test_no_time_at_all_still_gives_a_measured_trip_its_sample(self, trips, count):
        rig = SmallRig("backlight", **trips).running()
        samples = rig.heard_samples()
        rig.poller.wait(0)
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
        looks = rig.times_of_looks()
        rig.poller.settle(["keypad"])
        assert looks == [pytest.approx(0, abs=1e-6)]

    def test_no_devices_take_no_time(self):
        rig = SmallRig("keypad")
        assert seconds_taken(rig, rig.poller.settle, []) == pytest.approx(0, abs=1e-6)

    def test_a_dark_converter_is_not_waited_for(self):
        rig = SmallRig("backlight")
        rig.bench.read()
        assert seconds_taken(rig, rig.poller.settle, ["backlight"]) == pytest.approx(0, abs=1e-6)

    def test_a_steady_boost_voltage_is_watched_for_60_ms(self):
        rig = SmallRig("backlight").running()
        assert 0.06 <= seconds_taken(rig, rig.poller.settle, ["backlight"]) < 0.09

    def test_the_rest_of_soft_start_comes_before_that(self):
        rig = self.starting(SOFT_START_SECONDS - 0.12)
        assert 0.12 + 0.06 <= seconds_taken(rig, rig.poller.settle, ["backlight"]) < 0.12 + 0.11

    def test_a_voltage_that_never_stands_still_is_given_up(self):
        rig = SmallRig("backlight").running()
        model = rig.board["backlight"]
        load = model.load
        model.load = lambda register: int(rig.clock.now() * 100) if register == 0x14 else load(register)
        seconds = seconds_taken(rig, rig.poller.settle, ["backlight"])
        assert seconds == pytest.approx(SOFT_START_SECONDS, abs=0.015)

    def test_a_silent_converter_is_given_up_at_once_and_the_others_still_get_their_look(self):
        rig = SmallRig("backlight", "keypad").running()
        rig.board["backlight"].silent = True
        rig.board["keypad"].inject("overtemperature")
        assert seconds_taken(rig, rig.poller.settle, ["backlight"]) < 0.01
        assert rig.active_faults() == ["OVRTEMP"]

    def test_a_user_who_wants_to_end_waits_one_look_at_most(self):
        rig = self.starting(0)
        samples = rig.heard_samples()
        rig.lookout.listeners.is_ending = lambda: bool(samples)
        assert seconds_taken(rig, rig.poller.settle, ["backlight"]) == pytest.approx(LOOK_SECONDS, abs=0.015)

    def test_nothing_is_waited_for_once_a_trip_has_fired(self):
        rig = SmallRig("keypad", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        rig.lookout.watch()
        looks = rig.times_of_looks()
        rig.poller.settle(["keypad"])
        assert looks == []


@pytest.mark.parametrize(
    "waiting", [lambda poller: poller.wait(0.05), lambda poller: poller.settle(["backlight"])]
)
def test_waiting_leaves_no_conversion_running(waiting):
    rig = SmallRig("backlight").running()
    waiting(rig.poller)
    assert not rig.board["backlight"].registers[0x02] & 0x40
