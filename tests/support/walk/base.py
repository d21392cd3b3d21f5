"""What every walk has: a board, the mishaps that befall it, and the referee's verdict after each step."""

import os
import tempfile
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from elbench.benchfile.reader import loads
from support.walk.choices import ANY, APPLIED, DEFECTS, MEDDLING, TRIPS, bench_text

_DEVICES = st.sampled_from(list(ANY))
MISHAPS = st.one_of(
    st.tuples(st.just("break_something"), st.sampled_from(DEFECTS)),
    st.tuples(st.sampled_from(["nack_once", "fall_silent", "dip"]), _DEVICES),
    st.tuples(st.sampled_from(["unplug", "all_off", "off_elsewhere", "signal", "stall"])),
)
#: What goes wrong in the middle of a step, if anything, and after how many transfers.
MEANWHILE = st.none() | st.tuples(MISHAPS, st.integers(0, 90) | st.integers(0, 600) | st.integers(0, 3000))
_loads = cache(loads)


def walk(machine, examples):
    """Run a seeded slice. `tasks.py walk` sets the variables for a longer one, with a new seed."""
    limits = settings(
        max_examples=examples * int(os.environ.get("ELBENCH_WALK_TIMES", "1")),
        stateful_step_count=20,
        phases=[Phase.generate],  # shrinking a failure would take minutes
        suppress_health_check=list(HealthCheck),
        derandomize=False,
    )
    seeded = seed(int(os.environ.get("ELBENCH_WALK_SEED", "0")))(lambda: machine())  # noqa: PLW0108 - seed marks a function
    run_state_machine_as_test(seeded, settings=limits)


class Walk(RuleBasedStateMachine):
    def __init__(self, referee, kind_of_board):
        super().__init__()
        self.referee = referee
        self._kind_of_board = kind_of_board
        self.stack = ExitStack()
        self.patch = self.stack.enter_context(pytest.MonkeyPatch.context())
        self.folder = Path(self.stack.enter_context(tempfile.TemporaryDirectory()))
        #: The devices that somebody has turned on since they were last turned off.
        self.turned_on = set()
        self._in_a_transfer = False

    @initialize(trips=st.sampled_from(TRIPS), applied=st.sampled_from([True, True, False]))
    def begin(self, trips, applied):
        text = bench_text(trips, with_logo=self._kind_of_board.has_pins)
        self.setup = _loads(text)
        self.file = self.folder / "bench.toml"
        self.file.write_text(text, "utf-8")
        self.patch.setattr("elbench.benchfile.reader.loads", lambda text, *name, **options: _loads(text))
        self.wired = self._kind_of_board(self.setup, self.stack, self.patch, self.folder)
        self.board, self.clock = self.wired.board, self.wired.clock
        self.connect()
        if applied:
            self.apply_the_file()

    def teardown(self):
        self.stack.close()
        self.referee.forget()

    def connect(self):
        raise NotImplementedError

    def apply_the_file(self):
        raise NotImplementedError

    def lit_by_the_file(self, names=()):
        return {name: APPLIED[name] for name in names or self.setup.devices}

    def meaning(self, outputs):
        """Give what may turn on for a request that is meant to light `outputs`, by device."""
        outputs = {name: set(each) for name, each in outputs.items()}
        if "logo" in outputs and "logo" in self.turned_on:
            # HV856 takes its whole frame again, and nothing can tell that a supply dip had blanked it.
            outputs["logo"] = ANY["logo"]
        self.turned_on |= {name for name, each in outputs.items() if each}
        return outputs

    @property
    def overheated_under_a_trip(self):
        self.board["keypad"].advance()
        return self.setup.trips.on_fault and bool(self.board["keypad"].registers[0x01] & 0x80)

    @contextmanager
    def with_a_mishap(self, meanwhile):
        def befall(name, *arguments):
            self._in_a_transfer = True
            try:
                getattr(self, f"_{name}")(*arguments)
            finally:
                self._in_a_transfer = False

        if meanwhile:
            self.wired.at_transfer(meanwhile[1], partial(befall, *meanwhile[0]))
        try:
            yield
        finally:
            self.wired.at_transfer(0, None)

    @rule(mishap=MISHAPS.filter(lambda mishap: mishap[0] != "signal"))
    def mishap(self, mishap):
        getattr(self, f"_{mishap[0]}")(*mishap[1:])

    @rule(writes=st.sampled_from(MEDDLING))
    def another_program_writes(self, writes):
        for name, register, value in writes:
            self.board[name].store(register, value)

    @rule()
    def repair(self):
        self.board.repair()
        if self.wired.unplugged:
            self.wired.replug()

    @invariant()
    def the_referee_has_nothing_to_say(self):
        self.referee.verdict()
        assert not [violation for part in self.board.parts.values() for violation in part.model.violations]

    def _break_something(self, defect):
        name, *how = defect
        self.board[name].inject(*how)

    def _nack_once(self, name):
        if name in self.board.parts:
            model = self.board[name]
            model.start = lambda **how: vars(model).pop("start") and False

    def _fall_silent(self, name):
        if name in self.board.parts:
            self.board[name].silent = True

    def _dip(self, name):
        if name in self.board.parts:
            self.board[name].supply_dip()

    def _unplug(self):
        if not self.wired.unplugged:
            self.wired.unplug(in_a_transfer=self._in_a_transfer)

    def _stall(self):
        self.clock.sleep(2)

    def _off_elsewhere(self):
        if self.wired.shared and not self.wired.unplugged:
            self.wired.node.as_another_process(lambda other: other.try_off())

    def _all_off(self):
        raise NotImplementedError

    def _signal(self):
        raise NotImplementedError
