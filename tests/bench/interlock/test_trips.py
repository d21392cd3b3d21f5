"""When a trip fires, and when it cannot see."""

import pytest

from elbench.bench.interlock.trips import blind_fault, tripped_by, unmeasured_strings
from elbench.bench.link import Link
from elbench.devices.driver.faults import Fault
from elbench.devices.driver.sample_status import SampleStatus
from elbench.devices.driver.sampling import Sample
from elbench.devices.setup import Trips
from support.small_rig import SmallRig, devices

CURRENT, BOOST = Trips(current_a=0.09), Trips(boost_v=30)
EVERY_TRIP = Trips(current_a=0.09, boost_v=30, on_fault=True)


def sample(currents=(80, 80, 80, None), volts=28, **status):
    return Sample(0.0, "backlight", currents, None, volts).with_status(SampleStatus(**status))


class TestCurrent:
    def test_a_string_above_it_is_named_with_what_to_do(self):
        assert tripped_by(sample((80, None, 90.06, 80)), CURRENT) == Fault(
            name="TRIP",
            title="All off by a trip",
            meaning="Tripped: string 3 drew 90.1 mA, above 90 mA",
            cause="A trip set in the bench file",
            remedy="Remove the cause or change the trip, then turn the outputs on again",
            channel=3,
        )

    def test_a_string_at_it_does_not_trip(self):
        assert tripped_by(sample((90, 90, 90, 90)), CURRENT) is None

    def test_a_reading_past_full_scale_is_too_high(self):
        fault = tripped_by(sample(over_range=(4,)), CURRENT)
        assert fault.meaning == "Tripped: string 4 was past the ADC's full scale"
        assert fault.channel == 4

    def test_it_counts_although_the_settings_say_off(self):
        assert tripped_by(sample((100, 0, 0, 0), chip_off=True), CURRENT)

    def test_it_does_not_count_without_its_trip(self):
        assert tripped_by(sample((120, None, 0, 0), over_range=(2,)), BOOST) is None


class TestBoost:
    def test_a_voltage_above_it_is_named(self):
        fault = tripped_by(sample(volts=30.1), BOOST)
        assert fault.meaning == "Tripped: the boost output was at 30.1 V, above 30 V"
        assert fault.channel is None

    @pytest.mark.parametrize("volts", [30, None])
    def test_a_voltage_at_it_or_unknown_does_not_trip(self, volts):
        assert tripped_by(sample(volts=volts), BOOST) is None

    def test_a_reading_past_full_scale_is_too_high(self):
        fault = tripped_by(sample(volts=None, bstmon_over_range=True), BOOST)
        assert fault.meaning == "Tripped: the boost voltage was past the ADC's full scale"

    def test_the_charge_left_on_a_converter_that_is_off_does_not_trip(self):
        assert tripped_by(sample(volts=35, chip_off=True), BOOST) is None

    def test_it_does_not_count_without_its_trip(self):
        assert tripped_by(sample(volts=35), CURRENT) is None


def link(name, **trouble):
    made = Link(devices(name)[name], SmallRig().adapter)
    vars(made).update(trouble)
    return made


class TestBlindness:
    def test_a_chip_that_answers_blinds_no_trip(self):
        assert blind_fault(link("backlight"), EVERY_TRIP) is None

    @pytest.mark.parametrize("trouble", ["stale", "unavailable"])
    def test_a_chip_that_cannot_be_read_blinds_every_trip_that_needs_it(self, trouble):
        assert blind_fault(link("backlight", **{trouble: "why"}), EVERY_TRIP) == Fault(
            name="TRIP_BLIND",
            title="Trip not monitored",
            meaning="The current and boost and fault trip cannot see this chip, so it does not protect it",
            cause="The chip does not answer, the adapter is gone, or the ADC does not finish a conversion",
            remedy="Check the chip's supply and wiring, or turn the lamps off",
        )

    def test_an_adc_that_hangs_blinds_only_the_measured_trips(self):
        fault = blind_fault(link("backlight", not_sampling="why"), EVERY_TRIP)
        assert fault.meaning.startswith("The current and boost trip cannot see")

    def test_a_chip_without_an_adc_blinds_only_the_fault_trip(self):
        fault = blind_fault(link("keypad", stale="why"), EVERY_TRIP)
        assert fault.meaning.startswith("The fault trip cannot see")

    def test_a_write_only_chip_blinds_nothing(self):
        assert blind_fault(link("logo", stale="why"), EVERY_TRIP) is None

    def test_a_trip_that_is_not_set_is_not_blind(self):
        assert blind_fault(link("backlight", stale="why"), Trips()) is None


class TestLowDim:
    def test_each_string_in_low_dim_mode_is_warned_of(self):
        assert list(unmeasured_strings(sample(faults=("OTW",), low_dim=(2, 4)), CURRENT)) == [
            "backlight: the current trip cannot see string 2, which is in low-dim mode",
            "backlight: the current trip cannot see string 4, which is in low-dim mode",
        ]

    def test_not_while_the_chip_is_off(self):
        assert list(unmeasured_strings(sample(low_dim=(2,), chip_off=True), CURRENT)) == []

    def test_not_without_a_current_trip(self):
        assert list(unmeasured_strings(sample(low_dim=(2,)), BOOST)) == []
