"""Wherever the cable is cut or a chip fails to answer, each chip ends dark or with all its settings."""

from contextlib import suppress
from itertools import count

import pytest

import elbench
from elbench.adapters.sim import SimAdapter
from elbench.errors import BenchError
from support.benches import CLUSTER_BYTES, Rig, assert_cluster_is_programmed, cluster, lit, single

pytestmark = pytest.mark.both_drivers


def assert_within_limits(board):
    assert board["keypad"].peak_volts(1) <= 130
    assert board["backlight"].drive(1)[0] <= 100.01
    assert not [violation for part in board.parts.values() for violation in part.model.violations]


def transfers_in_an_apply(usb_chip):
    with elbench.connect(cluster(), usb_chip.url) as bench:
        bench.apply()
    return len(usb_chip.transfers)


def assert_dark_or_whole(board):
    """A chip that is lit holds every one of its settings."""
    for name in lit(board).keys() & CLUSTER_BYTES.keys():
        assert {address: board[name].registers[address] for address in CLUSTER_BYTES[name]} == CLUSTER_BYTES[
            name
        ]
    assert board["logo"].latched in ("0000000000", "1110100000")
    assert_within_limits(board)


def test_cutting_the_cable_at_every_transfer_of_an_apply(ftdi):
    from support.ftdi_usb import FtdiChip, plugged_in

    for number in range(transfers_in_an_apply(ftdi())):
        usb_chip = FtdiChip(Rig(cluster()).board)
        usb_chip.engine.tracing = False
        with plugged_in(usb_chip), elbench.connect(cluster(), usb_chip.url) as bench:
            usb_chip.at_transfer(number, usb_chip.cut)
            with pytest.raises(BenchError, match="not plugged in"):
                bench.apply()
            assert_dark_or_whole(usb_chip.board)
            if number % 10 == 0:
                was_lit = lit(usb_chip.board)
                bench.close()
                usb_chip.replug()
                with elbench.connect(cluster(), usb_chip.url) as again:
                    again.watch()
                    assert lit(usb_chip.board) == was_lit
                    again.apply()
                assert_cluster_is_programmed(usb_chip.board)


def test_one_nack_at_every_transfer_of_an_apply():
    rig = Rig(cluster())
    rig.bench.apply()
    for number, transfer in enumerate(op for batch in rig.batches for op in batch if hasattr(op, "address")):
        rig = Rig(cluster())
        victim = next(name for name in CLUSTER_BYTES if rig.board[name].address == transfer.address)
        seen = []

        def silence(operation, rig=rig, victim=victim, number=number, seen=seen):
            seen.extend([operation] if hasattr(operation, "address") else [])
            rig.board[victim].silent = len(seen) == number

        rig.board[victim].silent = number == 0
        rig.after_each_operation(silence)
        with pytest.raises(BenchError, match="no answer") as raised:
            rig.bench.apply()
        assert list(raised.value.failures) == [victim]
        assert victim not in lit(rig.board)
        assert_cluster_is_programmed(rig.board, without=[victim])


@pytest.mark.parametrize("edges", range(35))
def test_an_hv856_frame_that_was_cut_short_is_followed_by_off(edges):
    rig = Rig(single("HV856", "el1 = 7; el3 = 5"))
    done = count(1)
    rig.after_each_operation(lambda _: setattr(rig.board, "unplugged", next(done) > edges))
    with suppress(BenchError):
        rig.bench.apply()
    rig.board.unplugged = False
    rig.bench.reconnect(SimAdapter(rig.board))
    assert rig.dut.lit() == (set() if edges < 34 else {"EL1", "EL3", "converter"})
