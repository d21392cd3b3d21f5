"""Whatever goes wrong, no output is on unasked, no limit is passed, and no fault is lost."""

from contextlib import suppress
from dataclasses import replace
from itertools import count

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import elbench
from elbench.adapters.sim import SimAdapter
from elbench.bench.device_state import Lamps
from elbench.devices.setup import Trips
from elbench.errors import BenchError, InputError, TripError
from support.benches import CLUSTER_BYTES, Rig, assert_cluster_is_programmed, cluster, lit, single

NAMES = list(cluster().devices)
#: What the file lights.
APPLIED = {
    "keypad": {"EL1", "EL2"},
    "logo": {"EL1", "EL2", "converter"},
    "telltales": {"P0"},
    "buttons": {"LED1", "LED3"},
    "backlight": {"boost", "OUT1", "OUT2", "OUT3"},
}
#: An edit, and the outputs that the user may expect it to light.
EDITS = [
    ("keypad", {"enable": True}, {"EL1", "EL2"}),
    ("keypad", {"enable": False}, set()),
    ("keypad", {"fel": "400 Hz"}, set()),
    ("keypad", {"el1_peak": "150 V"}, set()),
    ("keypad", {"el1_peak": {"code": 31}}, set()),
    ("logo", {"el3": 2}, {"EL3", "converter"}),
    ("logo", {"el1": 0}, set()),
    ("telltales", {"master": 3}, set()),
    ("telltales", {"p0_mode": "input"}, set()),
    ("buttons", {"led2_enable": True}, {"LED2"}),
    ("buttons", {"led1_enable": False}, set()),
    ("buttons", {"led1_current": "20.4 mA"}, set()),
    ("backlight", {"enable": True}, {"boost", "OUT1", "OUT2", "OUT3", "OUT4"}),
    ("backlight", {"iset": "100 mA"}, set()),
    ("backlight", {"iset": "120 mA"}, set()),
    ("backlight", {"ton1": "10 %"}, set()),
    ("backlight", {"fast_ss": True}, set()),
]
#: A defect, the output that has to be on for the chip to notice, and the fault that it latches.
DEFECTS = [
    ("keypad", "overtemperature", 0, None, "OVRTEMP"),
    ("buttons", "open", 1, "LED1", "LED1_FAULT"),
    ("buttons", "overvoltage", 0, "LED1", "OVP"),
    ("backlight", "open", 2, "OUT2", "OUT2O"),
    ("backlight", "boost undervoltage", 0, "boost", "BSTUV"),
]


#: A sweep, and the outputs that its steps may light.
SWEEPS = [
    ("backlight", ("enable", False, True), APPLIED["backlight"] | {"OUT4"}),
    ("backlight", ("iset", "90 mA", "100 mA"), set()),
    ("keypad", ("el3_peak", "0 V", "5 V"), {"EL3"}),
    ("buttons", ("led1_enable", True, False), {"LED1"}),
]
TRIPS = [Trips(), Trips(on_fault=True), Trips(current_a=0.09), Trips(0.09, 36.0, True)]

pytestmark = pytest.mark.both_drivers


def assert_within_limits(board):
    assert board["keypad"].peak_volts(1) <= 130
    assert board["backlight"].drive(1)[0] <= 100.01
    assert not [violation for part in board.parts.values() for violation in part.model.violations]


class BenchMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.rig = Rig(cluster())
        self.bench, self.board = self.rig.bench, self.rig.board
        self.allowed = {name: set() for name in NAMES}
        #: What a recovery may light: all that was asked for since the last all off.
        self.asked = {name: set() for name in NAMES}
        self.fuse = None
        self.rig.after_each_operation(self.between_operations)

    @initialize(trips=st.sampled_from(TRIPS))
    def set_trips(self, trips):
        self.bench.configure(replace(self.bench.setup, trips=trips))
        self.bench.fault_log.listeners.append(self.check_a_trip)

    def check_a_trip(self, record):
        if record.active and record.fault.name == "TRIP":
            self.check_off(self.bench.trip_report)

    def check_off(self, report):
        """Whatever is reported off is dark."""
        for name in (*report.confirmed, *report.sent):
            assert self.board[name].lit() == set(), name
            self.allowed[name], self.asked[name] = set(), set()

    @property
    def fsen(self):
        return ("FSEN high", 0) in self.board["backlight"].defects

    def between_operations(self, operation):
        assert_within_limits(self.board)
        if self.fuse:
            left, action = self.fuse
            self.fuse = (left - 1, action) if left else None
            if not left:
                action()

    def sample(self, **options):
        with suppress(BenchError):
            self.bench.sample(**options)

    def ask(self, name, outputs):
        self.allowed[name] |= outputs
        self.asked[name] |= outputs

    @rule(names=st.sampled_from([NAMES, *([name] for name in NAMES)]))
    def apply(self, names):
        for name in names:
            self.ask(name, APPLIED[name])
        with suppress(BenchError, TripError):
            self.bench.apply(*names)

    @rule(edit=st.sampled_from(EDITS))
    def edit(self, edit):
        name, values, outputs = edit
        # HV856 takes its whole frame again, and nothing can tell that a supply dip had blanked it.
        self.ask(name, outputs | self.asked[name] if name == "logo" else outputs)
        with suppress(BenchError, InputError, TripError):
            self.bench.set(name, **values)

    @rule()
    def all_off(self):
        self.check_off(self.bench.try_off())

    @rule()
    def look(self):
        self.sample()
        self.bench.watch()

    @rule(edit=st.sampled_from(EDITS) | st.none())
    def act_during_a_conversion(self, edit):
        """As the window does. The next conversion is left running for whatever comes next."""
        waiting = [self.all_off if edit is None else lambda: self.edit(edit)]
        self.sample(more=True)
        self.sample(more=True, pause=lambda s: waiting.pop()() if waiting else self.rig.clock.sleep(s))

    @rule(defect=st.sampled_from(DEFECTS), edit_first=st.booleans())
    def break_something(self, defect, edit_first):
        name, kind, channel, output, fault = defect
        model = self.board[name]
        self.bench.watch()
        noticeable = output is None or (output in model.lit() and not self.fsen)
        reachable = not (self.fuse or model.silent or self.bench.runner.lost or self.board.unplugged)
        model.inject(kind, channel)
        self.rig.clock.sleep(0.1)
        model.defects.discard((kind, channel))
        if edit_first:
            with suppress(BenchError, TripError):
                self.bench.set("buttons", led4_current="1.1 mA")
        self.bench.watch()
        if noticeable and reachable:
            assert fault in [
                r.fault.name for r in self.bench.fault_log.records if r.active or self.bench.tripped
            ]

    @precondition(lambda self: self.rig.active_faults())
    @rule(index=st.integers(0, 5))
    def recover(self, index):
        active = [record for record in self.bench.fault_log.records if record.active]
        record = active[index % len(active)]
        self.allowed[record.device] |= self.asked[record.device]
        with suppress(BenchError, InputError, TripError):
            self.bench.recover(record)

    @rule(name=st.sampled_from(NAMES))
    def supply_dip(self, name):
        self.board[name].supply_dip()

    @rule(name=st.sampled_from(NAMES), silent=st.booleans())
    def nack(self, name, silent):
        self.board[name].silent = silent

    @rule(
        after=st.integers(0, 150),
        name=st.sampled_from(NAMES),
        kind=st.sampled_from(["nack", "dip", "unplug"]),
    )
    def fail_later(self, after, name, kind):
        actions = {
            "nack": lambda: setattr(self.board[name], "silent", True),
            "dip": self.board[name].supply_dip,
            "unplug": lambda: setattr(self.board, "unplugged", True),
        }
        self.fuse = (after, actions[kind])

    @precondition(lambda self: self.board.unplugged)
    @rule()
    def replug(self):
        self.board.unplugged = False
        self.rig.adapter = SimAdapter(self.board)
        self.rig.after_each_operation(self.between_operations)
        self.bench.reconnect(self.rig.adapter)
        self.bench.watch()

    @rule(sweep=st.sampled_from(SWEEPS))
    def sweep(self, sweep):
        name, arguments, outputs = sweep
        # It puts back what the chip was set to, which a latched fault may keep dark.
        self.ask(name, outputs | self.asked[name])
        was_tripped, was_lit = self.bench.tripped, lit(self.board)
        with suppress(BenchError, InputError):
            result = elbench.sweep(self.bench, name, *arguments, dwell="0 s")
            assert result.stopped or not self.bench.tripped
        assert not was_tripped or lit(self.board).keys() <= was_lit.keys()

    @rule(high=st.booleans())
    def drive_fsen(self, high):
        model = self.board["backlight"]
        was_high = self.fsen
        model.inject("FSEN high") if high else model.defects.discard(("FSEN high", 0))
        if was_high and not high:
            self.allowed["backlight"] |= self.asked["backlight"]

    @rule()
    def what_is_shown_as_off_is_dark(self):
        self.bench.watch()
        self.sample()
        for name, state in self.bench.states.items():
            if state.lamps is Lamps.OFF and not state.not_sampling:
                assert self.board[name].lit() == set(), name

    @invariant()
    def nothing_is_on_unasked(self):
        self.rig.clock.sleep(2.1)  # past the longest fade
        for name in NAMES:
            on = self.board[name].lit()
            if name == "backlight" and self.fsen:
                continue
            assert on <= self.allowed[name], name
            self.allowed[name] = on  # once dark, an output needs asking again


TestBenchMachine = BenchMachine.TestCase
# Shrinking a failure would take minutes.
TestBenchMachine.settings = settings(max_examples=120, stateful_step_count=30, phases=[Phase.generate])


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
