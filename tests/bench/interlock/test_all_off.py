"""All off reaches what it can, says what it could not, and tries that again."""

from dataclasses import replace

import pytest

from elbench.adapters.base import SetPin
from elbench.adapters.sim import SimAdapter
from elbench.bench.bench import Bench
from elbench.bench.interlock.permits import Halt
from elbench.errors import BenchError, OverruledError
from support.small_rig import SmallRig, devices

UNLISTED_KEYPAD = "MAX14521E at 0x78 (not on the bench)"


class TestTheReport:
    def test_it_tells_confirmed_from_sent_and_failed(self):
        rig = SmallRig("keypad", "logo", "buttons").running()
        rig.board["buttons"].silent = True
        report = rig.bench.try_off()
        assert report.confirmed == ["keypad"]
        assert report.sent == {"logo": "it cannot be read back"}
        assert list(report.failures) == ["buttons"]
        assert rig.lit == {"buttons"}

    def test_with_names_only_those_devices_are_touched(self):
        rig = SmallRig("keypad", "logo", "buttons", "telltales").running()
        rig.list_only("keypad", "logo", "telltales")
        report = rig.bench.off("keypad", "logo")
        assert report.confirmed == ["keypad"]
        assert list(report.sent) == ["logo"]
        assert rig.lit == {"buttons", "telltales"}

    def test_with_names_a_failure_is_reported_too(self):
        rig = SmallRig("keypad")
        rig.board["keypad"].silent = True
        assert list(rig.bench.try_off(["keypad"]).failures) == ["keypad"]

    def test_a_bus_that_cannot_be_searched_is_a_failure(self):
        rig = SmallRig()
        rig.board.sda_stuck = True
        failures = rig.bench.try_off().failures
        assert failures["the bus"].startswith("it could not be searched for chips: SDA is stuck low")

    def test_a_devices_own_failure_is_named_in_place_of_the_bus(self):
        rig = SmallRig("keypad")
        rig.board.sda_stuck = True
        assert list(rig.bench.try_off().failures) == ["keypad"]


class TestAroundIt:
    def test_it_revokes_the_permits(self):
        rig = SmallRig("keypad")
        permit = rig.permits.take()
        rig.bench.off("keypad")
        assert permit.revoked_by is Halt.OFF

    def test_a_trips_off_revokes_them_as_a_trip_and_leaves_a_pending_off_pending(self):
        rig = SmallRig("keypad").running()
        permit = rig.permits.take()
        rig.permits.request_off()
        rig.all_off.run_for_a_trip()
        assert permit.revoked_by is Halt.TRIP
        assert rig.permits.stop.is_set()
        assert rig.lit == set()

    def test_the_listeners_hear_of_a_fault_that_it_finds(self):
        rig = SmallRig("keypad")
        heard = rig.heard_faults()
        rig.board["keypad"].inject("overtemperature")
        rig.bench.off("keypad")
        assert heard == ["OVRTEMP"]

    def test_other_processes_hear_of_it(self):
        rig = SmallRig("keypad")
        other = rig.share_the_bus()
        rig.bench.off("keypad")
        assert other.offs_heard


def after_a_failed_off(*others):
    """The keypad is lit and silent, and has missed an off and the first retry."""
    rig = SmallRig("keypad", *others)
    rig.bench.setup = rig.bench.setup.with_device(replace(rig.bench.setup.devices["keypad"], pins={}))
    rig.running().board["keypad"].silent = True
    rig.bench.try_off(["keypad"])
    rig.all_off.resend()
    rig.batches.clear()
    return rig


class TestSendingAgain:
    def test_nothing_is_sent_where_nothing_is_owed(self):
        rig = SmallRig("keypad").running()
        rig.all_off.resend(at_once=True)
        assert rig.batches == []

    def test_connecting_and_closing_leave_a_chip_that_is_not_on_the_bench_lit(self):
        rig = SmallRig("keypad", "buttons").running()
        Bench(replace(rig.bench.setup, devices=devices("buttons")), SimAdapter(rig.board)).close()
        assert rig.lit == {"keypad", "buttons"}

    def test_every_chip_that_is_not_on_the_bench_gets_its_off_again(self):
        rig = SmallRig("keypad", "buttons").running().list_only()
        rig.bench.search_the_bus()
        rig.board["keypad"].silent = rig.board["buttons"].silent = True
        rig.bench.try_off()
        rig.board.repair()
        rig.all_off.resend(at_once=True)
        assert rig.lit == set()

    def test_nothing_is_sent_after_an_off_that_worked(self):
        rig = SmallRig("keypad").running()
        rig.bench.off()
        rig.batches.clear()
        rig.all_off.resend(at_once=True)
        assert rig.batches == []

    def test_the_off_after_a_failed_write_is_sent_again_too(self):
        rig = SmallRig("buttons").running()
        rig.once(rig.writes, lambda: setattr(rig.board["buttons"], "silent", True))
        with pytest.raises(BenchError, match="treat its outputs as live"):
            rig.bench.set("buttons", led1_current="5 mA")
        rig.board.repair()
        rig.clock.sleep(1.1)
        rig.all_off.resend()
        assert rig.lit == set()

    def test_a_silent_chip_is_asked_once_a_second(self):
        rig = after_a_failed_off()
        rig.board.repair()
        asked_at = rig.clock.now()
        rig.clock.sleep(0.99)
        rig.all_off.resend()
        assert rig.lit == {"keypad"}
        rig.clock.sleep(asked_at + 1.01 - rig.clock.now())
        rig.all_off.resend()
        assert rig.lit == set()

    def test_the_first_retry_after_a_new_off_does_not_wait(self):
        rig = after_a_failed_off()
        rig.bench.try_off(["keypad"])
        rig.board.repair()
        rig.all_off.resend()
        assert rig.lit == set()

    def test_at_once_does_not_wait_and_leaves_the_other_devices_alone(self):
        rig = after_a_failed_off("buttons")
        rig.board.repair()
        rig.all_off.resend(at_once=True)
        assert rig.lit == {"buttons"}

    def test_a_chip_that_has_answered_again_does_not_wait(self):
        rig = after_a_failed_off()
        rig.board.repair()
        rig.bench.watch()
        assert rig.lit == set()

    def test_one_answer_earns_only_one_early_retry(self):
        rig = after_a_failed_off()
        rig.board.repair()
        rig.bench.read()
        rig.board["keypad"].silent = True
        rig.all_off.resend()
        rig.batches.clear()
        rig.all_off.resend()
        assert rig.batches == []

    def test_a_chip_whose_id_reads_wrong_is_turned_off_all_the_same(self):
        rig = after_a_failed_off()
        rig.board.repair()
        rig.board["keypad"].registers[0x00] = 0x55
        rig.all_off.resend(at_once=True)
        assert rig.lit == set()

    def test_a_retry_does_not_pulse_a_silent_chips_reset_pin(self):
        rig = SmallRig("keypad").running()
        rig.board["keypad"].silent = True
        rig.bench.try_off(["keypad"])
        rig.batches.clear()
        rig.all_off.resend(at_once=True)
        assert rig.reads()
        assert not any(isinstance(operation, SetPin) for batch in rig.batches for operation in batch)

    def test_nothing_is_sent_to_an_adapter_that_is_gone(self):
        rig = SmallRig("keypad").running()
        rig.board.unplugged = True
        rig.bench.try_off()
        rig.batches.clear()
        rig.all_off.resend(at_once=True)
        assert rig.batches == []

    def test_a_retry_is_not_dropped_for_a_pending_off(self):
        rig = after_a_failed_off()
        rig.board.repair()
        rig.permits.request_off()
        rig.all_off.resend(at_once=True)
        assert rig.lit == set()


class TestSearchingAgain:
    @pytest.fixture
    def rig(self):
        """The keypad is lit and not on the bench."""
        return SmallRig("keypad").running().list_only()

    def test_a_search_that_failed_is_made_again_and_then_no_more(self, rig):
        rig.board.sda_stuck = True
        rig.bench.try_off()
        rig.board.repair()
        rig.permits.request_off()
        rig.all_off.resend()
        assert rig.lit == set()
        rig.batches.clear()
        rig.all_off.resend(at_once=True)
        assert rig.batches == []

    def test_a_search_that_ctrl_c_cut_short_is_made_again(self, rig):
        def interrupt():
            raise KeyboardInterrupt

        rig.once(lambda: True, interrupt)
        with pytest.raises(KeyboardInterrupt):
            rig.bench.off()
        rig.bench.close()
        assert rig.lit == set()

    def test_an_unlisted_chip_that_missed_the_off_gets_it_again(self, rig):
        rig.bench.search_the_bus()
        rig.board["keypad"].silent = True
        assert list(rig.bench.try_off().failures) == [UNLISTED_KEYPAD]
        rig.board.repair()
        rig.all_off.resend()
        assert rig.lit == set()


class TestAnotherProcessesOff:
    def test_a_write_that_may_have_landed_after_it_is_undone_without_an_echo(self):
        rig = SmallRig("keypad", "buttons")
        rig.bench.apply("buttons")
        other = rig.share_the_bus()
        rig.once(lambda: "keypad" in rig.lit, other.announce)
        with pytest.raises(OverruledError):
            rig.bench.apply("keypad")
        assert rig.lit == {"buttons"}
        assert other.offs_heard == 0

    def test_the_undoing_is_not_dropped_for_a_pending_off(self):
        rig = SmallRig("keypad").running()
        rig.permits.request_off()
        with pytest.raises(OverruledError), rig.all_off.upholding_other_processes(["keypad", "no device"]):
            raise OverruledError(undid_it=True)
        assert rig.lit == set()

    def test_nothing_is_sent_if_no_transfer_followed_it(self):
        rig = SmallRig("keypad").running()
        with pytest.raises(OverruledError), rig.all_off.upholding_other_processes(["keypad"]):
            raise OverruledError(undid_it=False)
        assert rig.batches == []
