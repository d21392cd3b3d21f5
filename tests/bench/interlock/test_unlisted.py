"""Chips that are not on the bench are written to only where their ID identifies them."""

import pytest

from elbench.adapters.base import Transfer
from support.small_rig import SmallRig


def unlisted(*names):
    rig = SmallRig(*names).running().list_only()
    rig.batches.clear()
    return rig


def addresses_used(rig):
    return {each.address for batch in rig.batches for each in batch if isinstance(each, Transfer)}


def test_all_off_reaches_the_chips_that_have_an_id():
    rig = unlisted("keypad", "buttons")
    assert sorted(rig.bench.off().confirmed) == [
        "MAX14521E at 0x78 (not on the bench)",
        "MAX8831 at 0x4D (not on the bench)",
    ]
    assert rig.lit == set()


def test_a_part_without_an_id_is_named_and_not_written_to():
    rig = unlisted("telltales")
    assert rig.bench.off().untouched == ["the part at 0x20, perhaps a MAX7314, which has no ID"]
    assert rig.writes() == []


def test_a_part_with_another_id_is_not_written_to():
    rig = unlisted("buttons")
    rig.board["buttons"].registers[0x39] = 0x55
    assert rig.bench.off().confirmed == []
    assert rig.writes() == []


def test_a_part_that_a_kernel_driver_owns_is_named_and_not_addressed():
    rig = unlisted("buttons")
    usable = rig.adapter.why_unusable
    rig.adapter.why_unusable = lambda address, pins: "busy" if address == 0x4D else usable(address, pins)
    report = rig.bench.off()
    assert report.untouched == ["the part at 0x4D, which a kernel driver owns"]
    assert 0x4D not in addresses_used(rig)


def test_an_empty_bus_is_no_failure():
    assert SmallRig().bench.off().summary == "No chip was found to turn off"


def test_a_chip_on_the_bench_is_not_found_a_second_time():
    assert SmallRig("keypad").bench.off().confirmed == ["keypad"]


def test_a_search_only_reads():
    rig = unlisted("keypad")
    rig.bench.search_the_bus()
    assert rig.bench.unlisted_lit == {"MAX14521E at 0x78": "EL1, EL2 at up to 242 Vpp"}
    assert rig.writes() == []


def test_a_search_does_not_wait_for_another_process():
    rig = unlisted("keypad")
    rig.share_the_bus().try_lock = lambda: pytest.fail("the search asked for the lock")
    rig.bench.search_the_bus()


def test_each_search_forgets_what_the_last_one_could_not_do():
    rig = unlisted("telltales")
    rig.bench.off()
    rig.board["telltales"].silent = True
    assert rig.bench.off().untouched == []
    rig.board.sda_stuck = True
    rig.bench.try_off()
    rig.board.sda_stuck = False
    assert rig.bench.try_off().failures == {}


def test_an_empty_address_does_not_hide_an_earlier_error():
    rig = SmallRig()
    rig.board.sda_stuck = True
    rig.after_each_operation(lambda _: rig.board.repair())
    assert list(rig.bench.try_off().failures) == ["the bus"]


def test_a_chip_that_joins_the_bench_is_no_longer_unlisted():
    rig = unlisted("keypad", "buttons")
    rig.bench.search_the_bus()
    rig.list_only("keypad")
    assert list(rig.bench.unlisted_lit) == ["MAX8831 at 0x4D"]
