"""Every look at the chips lets the trips act."""

import pytest

from elbench.adapters.base import SetPin
from elbench.errors import OverruledError
from support.small_rig import SmallRig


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
        heard, looks = rig.heard_samples(), rig.times_of_looks()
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
