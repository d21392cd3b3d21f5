"""No fault and no other process's off goes unnoticed on the bus."""

import pytest

from elbench.bench.fault_log import FaultLog
from elbench.bench.interlock.bus import Bus
from elbench.bench.interlock.permits import Halt, Permits
from elbench.bench.link import Link
from elbench.bench.runner import Intent, Runner
from elbench.devices.driver.faults import Fault
from elbench.devices.driver.steps import Wait
from elbench.errors import OverruledError, PreemptedError
from support.small_rig import SmallRig, devices

NOW_S = 12.5


@pytest.fixture
def rig():
    return SmallRig("keypad")


@pytest.fixture
def bus(rig):
    links = {name: Link(device, rig.adapter) for name, device in devices("keypad").items()}
    return Bus(Runner(rig.adapter), links, FaultLog(), Permits(), lambda: NOW_S)


def look(bus, intent=Intent.READ):
    return bus.run({name: link.read() for name, link in bus.links.items()}, intent)


class TestStopping:
    @pytest.mark.parametrize("intent", [Intent.READ, Intent.WRITE])
    def test_asking_for_off_drops_a_conversation(self, bus, intent):
        bus.permits.request_off()
        with pytest.raises(PreemptedError):
            look(bus, intent)

    @pytest.mark.parametrize("intent", [Intent.OFF, Intent.ECHO_OFF])
    def test_it_does_not_drop_an_off(self, bus, intent):
        bus.permits.request_off()
        results, _ = look(bus, intent)
        assert list(results) == ["keypad"]


def test_a_callers_pause_takes_the_place_of_a_sleep(rig, bus):
    pauses = []

    def pause(seconds):
        pauses.append(seconds)
        rig.clock.sleep(1)

    def waiting():
        yield Wait(0.5)

    bus.run({"keypad": waiting()}, Intent.READ, pause)
    assert pauses == [pytest.approx(0.5)]


class TestFaults:
    def test_a_fault_is_logged_with_the_time_and_the_registers(self, rig, bus):
        rig.board["keypad"].inject("overtemperature")
        look(bus)
        (record,) = bus.fault_log.open_records
        assert record.device == "keypad"
        assert record.time_s == NOW_S
        assert record.registers[0x01] == 0x80  # OVRTEMP

    def test_a_new_fault_revokes_the_permits(self, rig, bus):
        permit = bus.permits.take()
        rig.board["keypad"].inject("overtemperature")
        look(bus)
        assert permit.revoked_by is Halt.FAULT

    def test_a_fault_that_is_known_does_not(self, rig, bus):
        rig.board["keypad"].inject("overtemperature")
        look(bus)
        permit = bus.permits.take()
        look(bus)
        assert permit.holds

    def test_a_fault_that_ends_does_not(self, rig, bus):
        rig.board["keypad"].inject("overtemperature")
        look(bus)
        permit = bus.permits.take()
        rig.board.repair()
        rig.board["keypad"].supply_dip()
        look(bus)
        assert bus.fault_log.open_records == []
        assert permit.holds

    def test_a_fault_that_an_off_finds_does_not(self, rig, bus):
        permit = bus.permits.take()
        rig.board["keypad"].inject("overtemperature")
        look(bus, Intent.OFF)
        assert permit.holds

    def test_events_are_logged_in_order_as_over(self, bus):
        events = [Fault(name, "", "", "", "") for name in ("FIRST", "SECOND")]
        bus.links["keypad"].watcher.events += events
        look(bus)
        assert [record.fault for record in bus.fault_log.records] == events
        record = bus.fault_log.records[0]
        assert record.active is False
        assert record.device == "keypad"
        assert record.time_s == NOW_S
        assert record.registers[0x00] == 0xB2  # the device ID

    def test_a_fault_that_comes_back_after_a_retry_gets_one_new_record(self):
        rig = SmallRig("buttons").running()
        rig.board["buttons"].inject("open", 1)
        rig.clock.sleep(0.1)
        rig.bench.watch()
        rig.bench.apply()
        rig.bench.watch()
        records = [record for record in rig.bench.fault_log.records if record.fault.name == "LED1_FAULT"]
        assert [record.active for record in records] == [False, True]

    def test_a_lost_adapter_makes_every_chip_stale_and_not_only_the_one_asked(self):
        rig = SmallRig("keypad", "buttons").running()
        rig.board.unplugged = True
        rig.bench.watch("keypad")
        assert "unplugged" in rig.bench.trouble("buttons")


class TestAnotherProcess:
    def test_its_off_ends_a_write_and_revokes_the_permits(self, rig, bus):
        permit = bus.permits.take()
        rig.share_the_bus().turn_off()
        with pytest.raises(OverruledError):
            look(bus, Intent.WRITE)
        assert permit.revoked_by is Halt.OFF_ELSEWHERE

    def test_its_off_is_heeded_between_conversations(self, rig, bus):
        permit = bus.permits.take()
        rig.share_the_bus().turn_off()
        bus.heed_other_processes()
        assert permit.revoked_by is Halt.OFF_ELSEWHERE

    @pytest.mark.parametrize(("asked_ns", "holds"), [(999, False), (1001, True), (None, True)])
    def test_an_off_from_before_connecting_counts_if_it_came_after_the_asking(
        self, rig, bus, asked_ns, holds
    ):
        permit = bus.permits.take()
        rig.share_the_bus().last_off_ns = 1000
        bus.heed_other_processes(asked_ns)
        assert permit.holds is holds

    def test_its_off_is_not_taken_for_a_fault(self):
        rig = SmallRig("buttons").running()
        rig.share_the_bus().turn_off()
        rig.bench.watch()
        assert rig.active_faults() == []
