"""The order of things on the wire, in modelled time."""

from dataclasses import replace
from functools import partial

import pytest

from elbench.bench.connection import simulated_board
from elbench.benchfile.reader import example
from elbench.devices.setup import Trips
from elbench.errors import PreemptedError
from support.benches import lit
from support.clocks import EventClock
from support.ftdi_usb import FtdiChip, plugged_in
from support.stepped_worker import ignore, run_for, started_worker


@pytest.fixture
def rig():
    usb_chip = FtdiChip(simulated_board(example(), EventClock()))
    with plugged_in(usb_chip):
        worker = started_worker(usb_chip, example())
        usb_chip.transfers.clear()
        worker.outbox.samples.clear()
        yield worker, usb_chip, usb_chip.clock


def test_waiting_edits_collapse_to_the_newest(rig):
    worker, usb_chip, _ = rig
    for code in range(1, 20):
        worker.edit("keypad", {"el3_peak": code}, ignore)
        worker.edit("buttons", {"led2_current": code}, ignore)
    assert len(worker.jobs) == 2
    worker.step()
    assert (usb_chip.writes(0x78), usb_chip.writes(0x4D)) == ([[0x08, 19], [0x0A, 0]], [[0x0C, 19]])


def test_an_edit_does_not_overtake_an_apply(rig):
    worker, usb_chip, _ = rig
    worker.edit("keypad", {"el3_peak": 1}, ignore)
    worker.submit(lambda bench: bench.apply(), ignore)
    worker.edit("keypad", {"el3_peak": 2}, ignore)
    worker.step()
    assert usb_chip.board["keypad"].applied[2] == 2


def test_a_long_drag_builds_no_backlog_and_sampling_goes_on(rig):
    worker, usb_chip, clock = rig
    backlog = []

    def move(code):
        worker.edit("backlight", {"ton1": code}, ignore)
        backlog.append(len(worker.jobs))

    for n in range(300):
        clock.at(clock.now() + n / 1000, partial(move, 10_000 + 4 * n))
    run_for(worker, clock, 0.33)
    assert (max(backlog), len(worker.outbox.samples) > 15) == (1, True)
    registers = usb_chip.board["backlight"].registers
    assert registers[4] << 10 | registers[5] << 2 == 11_196


@pytest.mark.parametrize("delay_ms", range(0, 24, 3))
def test_all_off_is_next_on_the_wire_and_empties_the_queue(rig, delay_ms):
    worker, usb_chip, clock = rig
    batches, outcomes = [], []
    worker.log_polling = True

    def press():
        worker.edit("keypad", {"enable": 1}, outcomes.append)
        worker.outbox.traffic.clear()
        worker.all_off(ignore)

    worker.edit("telltales", {"master": 3}, ignore)
    worker.submit(lambda bench: bench.apply(), ignore)
    clock.at(clock.now() + delay_ms / 1000, press)
    run_for(worker, clock, 0.2)
    batches = [[getattr(op, "write", b"") for op in each.operations] for each in worker.outbox.traffic]
    assert any(b"\x01\x00" in batch and b"\x06\xff" in batch for batch in batches[:2])
    assert lit(usb_chip.board) == {}
    assert [type(outcome) for job, outcome in worker.outbox.finished if job.done == outcomes.append] == [
        PreemptedError
    ]


def test_a_sample_takes_three_round_trips_at_most_and_none_waits(rig):
    worker, usb_chip, _ = rig
    bench, waits = worker._bench, usb_chip.latency_waits
    bench.sample(more=True)
    trips, conversions = [], usb_chip.board["backlight"].conversions
    for _ in range(60):
        before = usb_chip.round_trips
        assert len(bench.sample(more=True)) == 1
        trips.append(usb_chip.round_trips - before)
    assert (max(trips) <= 3, usb_chip.latency_waits) == (True, waits)
    assert usb_chip.board["backlight"].conversions - conversions == 60


def test_a_slower_rate(rig):
    worker, _, clock = rig
    worker.sample_interval = 0.1
    run_for(worker, clock, 1.0)
    assert len(worker.outbox.samples) in (10, 11)


def test_a_bug_in_the_bus_thread_turns_everything_off(rig):
    worker, usb_chip, _ = rig
    worker.submit(lambda bench: 1 / 0, ignore)
    worker.step()
    assert (lit(usb_chip.board), type(worker.outbox.finished[-1][1])) == ({}, ZeroDivisionError)


def test_an_edit_made_before_the_window_knew_of_a_trip_lights_nothing(rig):
    worker, usb_chip, clock = rig
    seen = worker.outbox.live.permit
    worker.submit(lambda bench: bench.configure(replace(bench.setup, trips=Trips(current_a=0.05))), ignore)
    run_for(worker, clock, 0.1)
    worker.edit("logo", {"el1": 5}, ignore, seen)
    run_for(worker, clock, 0.1)
    assert lit(usb_chip.board) == {}
