"""The trips' states: armed, blind and tripped."""

import pytest

from elbench.bench.interlock.trip_guard import TripState
from elbench.devices.driver.sampling import Sample
from elbench.errors import TripError
from support.small_rig import SmallRig

TOO_MUCH = Sample(0.0, "backlight", (80, 100, 80, None), None, None)
OVRTEMP = "The die passed 160 °C, and all four lamps are latched off"


def after_a_fault(rig, name, defect, channel=0):
    rig.board[name].inject(defect, channel)
    rig.clock.sleep(0.1)
    rig.bench.watch()
    return rig


def overheated(*others):
    return after_a_fault(SmallRig("keypad", *others, on_fault=True).running(), "keypad", "overtemperature")


def over_current(*others):
    rig = SmallRig("backlight", *others, current_a=0.09).running()
    rig.trip_guard.check([TOO_MUCH])
    return rig


class TestArmed:
    def test_a_healthy_bench_stays_armed_and_lit(self):
        rig = SmallRig("keypad", on_fault=True).running()
        rig.bench.watch()
        assert rig.trip_guard.state is TripState.ARMED
        assert rig.bench.tripped is None
        assert rig.bench.trip_report is None
        assert rig.bench.trip_message == ""
        assert rig.lit == {"keypad"}

    def test_a_fault_does_not_fire_without_the_fault_trip(self):
        rig = after_a_fault(SmallRig("backlight", current_a=0.09).running(), "backlight", "hot")
        assert rig.trip_guard.state is TripState.ARMED
        assert rig.trip_guard.suspects == set()

    @pytest.mark.parametrize(
        ("trips", "watched"),
        [
            ({}, []),
            ({"on_fault": True}, ["keypad", "backlight"]),
            ({"current_a": 0.09}, ["backlight"]),
            ({"boost_v": 30}, ["backlight"]),
        ],
    )
    def test_a_trip_watches_the_chips_that_can_fire_it(self, trips, watched):
        assert SmallRig("keypad", "logo", "backlight", **trips).trip_guard.watched_devices == watched


def test_a_reading_fires_its_trip_where_the_fault_trip_is_set_too():
    rig = SmallRig("backlight", current_a=0.09, on_fault=True).running()
    rig.trip_guard.check([TOO_MUCH])
    assert rig.lit == set()


class TestBlind:
    def test_a_silent_chip_blinds_the_trip_without_firing_it_until_it_answers(self):
        rig = SmallRig("keypad", "buttons", on_fault=True).running()
        rig.board["buttons"].silent = True
        rig.bench.watch()
        assert rig.trip_guard.state is TripState.BLIND
        assert rig.lit == {"keypad", "buttons"}
        rig.board.repair()
        rig.bench.watch()
        assert rig.trip_guard.state is TripState.ARMED


class TestFiring:
    def test_a_fault_turns_everything_off_and_latches(self):
        rig = overheated("logo")
        assert rig.lit == set()
        assert rig.trip_guard.state is TripState.TRIPPED
        assert rig.bench.tripped.active
        assert rig.bench.trip_report.confirmed == ["keypad"]

    def test_the_message_gives_the_cause_and_what_is_off(self):
        assert (
            overheated().bench.trip_message == f"keypad: Tripped: OVRTEMP. {OVRTEMP}\nConfirmed off: keypad"
        )

    def test_the_record_has_the_registers_from_before_the_off(self):
        rig = over_current()
        assert rig.bench.tripped.device == "backlight"
        assert rig.bench.tripped.registers[0x02] == 0x37  # ENA, PSEN and 80 mA
        assert rig.bench.tripped.time_s == rig.bench.time_s

    def test_it_fires_once_while_the_board_stays_dark(self):
        rig = overheated()
        first = rig.bench.tripped
        rig.bench.watch()
        assert rig.bench.tripped is first

    def test_it_fires_again_if_another_program_lights_a_lamp(self):
        rig = overheated("buttons")
        rig.board["buttons"].store(0x00, 0x01)
        rig.bench.watch()
        assert rig.lit == set()
        trips = [record for record in rig.bench.fault_log.records if record.fault.name == "TRIP"]
        assert [record.active for record in trips] == [False, True]


class TestTheStandingCause:
    def test_an_active_fault_stands(self):
        assert overheated().trip_guard.standing_cause == f"keypad: {OVRTEMP} (OVRTEMP)"

    def test_a_fault_that_only_a_retry_can_show_does_not_but_its_chip_is_suspect(self):
        rig = after_a_fault(SmallRig("keypad", "buttons", on_fault=True).running(), "buttons", "open", 1)
        assert rig.trip_guard.state is TripState.TRIPPED
        assert rig.trip_guard.standing_cause == ""
        assert rig.trip_guard.suspects == {"buttons"}

    def test_a_fault_is_no_cause_of_a_current_trip(self):
        rig = after_a_fault(over_current("keypad"), "keypad", "overtemperature")
        assert rig.trip_guard.standing_cause == ""
        assert rig.trip_guard.suspects == {"backlight"}

    def test_current_that_fsen_forces_stands_and_fires_only_once(self):
        rig = SmallRig("backlight", current_a=0.09).running()
        rig.board["backlight"].inject("FSEN high")
        rig.bench.sample()
        first = rig.bench.tripped
        rig.bench.sample()
        assert rig.trip_guard.standing_cause.endswith("(FSEN)")
        assert rig.bench.tripped is first

    def test_there_is_none_before_the_trip_has_fired(self):
        rig = SmallRig("keypad", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        rig.bench.read()
        assert rig.trip_guard.standing_cause == ""


class TestArmingAgain:
    def test_it_ends_the_trips_record(self):
        rig = over_current()
        rig.trip_guard.arm_again()
        assert rig.trip_guard.state is TripState.ARMED
        assert rig.bench.tripped is None
        assert rig.bench.trip_report is None
        assert rig.active_faults() == []

    def test_a_fault_that_stood_then_does_not_fire_again(self):
        rig = after_a_fault(SmallRig("keypad", "buttons", on_fault=True).running(), "buttons", "open", 1)
        rig.bench.apply("keypad")
        rig.bench.watch()
        assert rig.lit == {"keypad"}

    def test_a_fault_that_has_not_fired_yet_is_not_excused(self):
        rig = SmallRig("keypad", on_fault=True)
        rig.board["keypad"].inject("overtemperature")
        rig.bench.read()
        rig.trip_guard.arm_again()
        rig.trip_guard.check()
        assert rig.trip_guard.state is TripState.TRIPPED

    @pytest.fixture
    def undervoltage(self):
        """Toggling ENA clears BSTUV. Here the bit is set while the chip is off, and has fired the trip."""
        rig = SmallRig("keypad", "backlight", on_fault=True)
        rig.board["backlight"].registers[0x1F] |= 0x10
        rig.bench.watch()
        assert rig.active_faults() == ["BSTUV", "TRIP"]
        return rig

    def test_undervoltage_that_outlasts_turning_its_chip_on_fires_again(self, undervoltage):
        undervoltage.board["backlight"].inject("boost undervoltage")
        with pytest.raises(TripError, match="BSTUV"):
            undervoltage.bench.apply("backlight")

    def test_undervoltage_does_not_fire_again_when_another_chip_is_turned_on(self, undervoltage):
        undervoltage.bench.apply("keypad")
        assert undervoltage.lit == {"keypad"}


def test_the_suspects_are_the_chip_that_tripped_and_each_that_has_a_fault():
    rig = SmallRig("backlight", "keypad", current_a=0.07, on_fault=True).running()
    rig.bench.sample()
    rig.board["keypad"].inject("overtemperature")
    rig.bench.watch()
    assert rig.trip_guard.suspects == {"backlight", "keypad"}
