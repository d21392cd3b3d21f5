"""Two elbenches on one i2c-dev bus. The second runs while the first is held inside one of its ioctls."""

import sys
from contextlib import suppress

import pytest

import elbench
from elbench.errors import BenchError, PreemptedError
from support.benches import Rig, cluster, lit
from support.shared_bus import SharedNode

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="i2c-dev is Linux's")
SETUP = cluster().without_device("logo")


@pytest.fixture
def bus(tmp_path, monkeypatch):
    rig = Rig(SETUP).applied()
    rig.clock.sleep(1)
    node = SharedNode(tmp_path / "i2c-1", monkeypatch, rig.board, SETUP)
    node.rig = rig
    return node


WORK = {
    "monitor": lambda bench: list(bench.monitor(samples=3)),
    "apply": lambda bench: (bench.off("backlight", "keypad"), bench.apply()),
    "sweep": lambda bench: elbench.sweep(bench, "backlight", "enable", False, True, dwell="0 s"),
}


@pytest.mark.parametrize(("work", "stride"), [("monitor", 1), ("sweep", 37)])
def test_an_off_stands_wherever_the_other_was_suspended(bus, work, stride):
    with bus.connect() as bench:
        WORK[work](bench)
    for number in range(1, bus.transfers + 1, stride):
        bus.rig.bench.apply()
        bus.suspend_at(number, lambda other: other.off())
        with bus.connect() as bench, suppress(PreemptedError):
            WORK[work](bench)
        assert lit(bus.rig.board) == {} or bus.pending, number


def test_an_apply_does_not_go_on_after_the_others_off(bus):
    bus.rig.bench.off()
    with bus.connect() as bench:
        bench.apply()
    for number in range(1, bus.transfers + 1, 3):
        bus.rig.bench.off()
        bus.suspend_at(number, lambda other: other.off())
        with bus.connect() as bench, pytest.raises(PreemptedError, match="another elbench"):
            bench.apply()
        assert lit(bus.rig.board) == {}, number


def test_an_edit_is_refused_or_stands(bus, monkeypatch):
    refused = []

    def edit(other):
        try:
            with monkeypatch.context() as patch:  # the holder is suspended, so waiting would change nothing
                patch.setattr("elbench.bench.runner._LOCK_SECONDS", 0)
                other.set("backlight", iset="50 mA")
        except BenchError as error:
            refused.append(str(error))

    for number in range(30, 60):
        bus.rig.bench.apply()
        refused.clear()
        bus.suspend_at(number, edit)
        with bus.connect() as bench:
            WORK["monitor"](bench)
        assert bus.rig.board["backlight"].registers[0x02] & 0x3F == (0x37 if refused else 0x31)
        assert all("resume it" in each for each in refused)


def test_between_two_samples_the_bus_is_free_and_a_later_apply_stands(bus):
    with bus.connect() as first, bus.connect() as second:
        samples = first.monitor(samples=6)
        next(samples)
        second.off()
        next(samples)
        second.apply()
        second.set("backlight", iset="50 mA")
        list(samples)
        assert first.faults() == []
    assert (len(lit(bus.rig.board)), bus.rig.board["backlight"].registers[0x02]) == (4, 0x31)


def test_a_read_from_before_a_long_pause_is_not_written_back(bus):
    """Another program, such as i2cset, announces nothing."""
    model, load = bus.rig.board["backlight"], bus.rig.board["backlight"].load
    reads = []

    def load_then_suspend(register):
        value = load(register)
        reads.extend([register] * (register == 0x02 and not value & 0x40))
        if len(reads) == 4 and register == 0x02:
            model.store(0x02, 0x17)
            bus.rig.clock.sleep(5)
        return value

    model.load = load_then_suspend
    with bus.connect() as bench:
        list(bench.monitor(samples=4))
    assert model.lit() == set()
