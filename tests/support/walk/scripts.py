"""A walk through the Python API and the commands."""

import io
import signal
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import rule

import elbench
from elbench.bench.device_state import Lamps
from elbench.cli.main import main
from elbench.errors import ElbenchError
from elbench.meters.choice import MeterChoice
from support.benches import lit
from support.slow_meter import SlowSimMeter
from support.walk.base import MEANWHILE, MISHAPS, Walk
from support.walk.choices import ANY, EDITS, SEQUENCES, SNAPSHOTS, SWEEPS, TABLES

SOME_DEVICES = st.lists(st.sampled_from(list(ANY)), max_size=2, unique=True)
#: What happens while the meter takes its first reading.
DURING_A_READING = st.none() | MISHAPS.filter(lambda mishap: mishap[0] != "signal")


class ScriptWalk(Walk):
    def connect(self):
        self.bench = self.stack.enter_context(elbench.connect(self.setup, self.wired.url))
        self._in_a_command = False

    def apply_the_file(self):
        self.apply([], None)

    def here(self, names):
        return [name for name in names if name in self.setup.devices]

    @contextmanager
    def asking_for(self, outputs, meanwhile=None):
        """Every error that elbench means to raise is an outcome. Any other fails the walk."""
        allowed = self.meaning(outputs)
        if self.overheated_under_a_trip:
            allowed = {}
        try:
            with self.referee.allowing_only(allowed), self.with_a_mishap(meanwhile), suppress(ElbenchError):
                yield
        except KeyboardInterrupt:
            self.referee.interrupted()
            self.turn_off([], None)
        if self.bench.stop.is_set():
            self.turn_off([], None)

    def _all_off(self):
        if self._in_a_transfer and not self._in_a_command:
            self.bench._bus.permits.request_off()
        elif not self._in_a_command and not self.bench.runner.closed:
            self.bench.try_off()

    def _signal(self):
        if self._in_a_command or self.wired.interruptible:
            signal.raise_signal(signal.SIGINT)

    def meter(self, mishap):
        events = [lambda: self.mishap(mishap)] if mishap else []
        return SlowSimMeter(self.board, *events, *[lambda: None] * 2)

    def lamps_of_a_table(self, name, lamps):
        """A calibration may darken a lamp and light it again, but lights none that was dark."""
        self.board[name].advance()
        return {name: lamps if lamps & self.referee.driven(self.board[name]) else set()}

    # The API

    @rule(names=SOME_DEVICES, meanwhile=MEANWHILE)
    def apply(self, names, meanwhile):
        with self.asking_for(self.lit_by_the_file(self.here(names)), meanwhile):
            self.bench.setup = self.setup
            self.bench.apply(*self.here(names))

    @rule(edit=st.sampled_from(EDITS), meanwhile=MEANWHILE)
    def set(self, edit, meanwhile):
        name, values, outputs = edit
        with self.asking_for({name: outputs}, meanwhile):
            self.bench.set(name, **values)

    @rule(snapshot=st.sampled_from(list(SNAPSHOTS)), meanwhile=MEANWHILE)
    def recall(self, snapshot, meanwhile):
        with self.asking_for(SNAPSHOTS[snapshot], meanwhile):
            self.bench.recall(snapshot)

    @rule(sweep=st.sampled_from(SWEEPS), reading=DURING_A_READING, meanwhile=MEANWHILE)
    def sweep(self, sweep, reading, meanwhile):
        *arguments, outputs = sweep
        with self.asking_for({sweep[0]: outputs}, meanwhile):
            result = elbench.sweep(self.bench, *arguments, dwell=0, meter=self.meter(reading))
            assert result.stopped or not self.bench.tripped

    @rule(table=st.sampled_from(TABLES), reading=DURING_A_READING, meanwhile=MEANWHILE)
    def calibrate(self, table, reading, meanwhile):
        name, setting, top, lamps = table
        with self.asking_for(self.lamps_of_a_table(name, lamps), meanwhile):
            elbench.curve(self.bench, name, setting, levels=3, top=top, dwell=0, meter=self.meter(reading))

    @rule(sequence=st.sampled_from(list(SEQUENCES)), meanwhile=MEANWHILE)
    def play(self, sequence, meanwhile):
        with self.asking_for(SEQUENCES[sequence], meanwhile):
            result = elbench.play(self.bench, sequence)
            assert result.stopped or not self.bench.tripped

    @rule(meanwhile=MEANWHILE)
    def recover_from_every_fault(self, meanwhile):
        with self.asking_for({name: ANY[name] for name in self.turned_on}, meanwhile):
            for record in self.bench.faults():
                with suppress(elbench.InputError):
                    self.bench.recover(record)

    @rule(names=SOME_DEVICES, meanwhile=MEANWHILE)
    def turn_off(self, names, meanwhile):
        with self.asking_for({}, meanwhile):
            self.bench.try_off(self.here(names))
            self.turned_on -= set(self.here(names) or ANY)

    @rule(meanwhile=MEANWHILE)
    def monitor(self, meanwhile):
        with self.asking_for({}, meanwhile):
            list(self.bench.monitor(samples=4))

    @rule()
    def reconnect(self):
        with self.asking_for({}):
            self.bench.reconnect()

    @rule()
    def what_is_shown_as_off_is_dark(self):
        with self.asking_for({}):
            self.bench.watch()
            self.clock.sleep(2.1)  # past the longest ramp
            self.bench.sample()
            for name, state in self.bench.states.items():
                assert state.lamps is not Lamps.OFF or name not in lit(self.board), name

    @rule(name=st.sampled_from(["keypad", "telltales", "buttons"]))
    def an_off_that_failed_lands_when_the_chip_is_back(self, name):
        self.board[name].silent = True
        with self.asking_for({}):
            self.bench.try_off([name])
            self.board[name].silent = False
            self.bench.watch()
            assert self.bench.states[name].stale or not self.referee.driven(self.board[name])

    # The commands

    def command(self, words, outputs, meanwhile, reading=None):
        """Run it as another process: on an FTDI port, only after this one has let go."""
        if not self.wired.shared:
            self.bench.close()
        meter = self.meter(reading)
        self.patch.setattr(MeterChoice, "open", lambda choice, adapter=None: meter)
        said = io.StringIO()
        self._in_a_command = True
        with (
            self.asking_for(outputs, meanwhile),
            redirect_stdout(io.StringIO()),
            redirect_stderr(said),
            pytest.raises(SystemExit) as ended,
            self.referee.command(),
        ):
            main([words[0], str(self.file), *words[1:], "-a", self.wired.url])
        self._in_a_command = False
        assert ended.value.code or "TRIP:" not in said.getvalue()
        if not self.wired.shared:
            with self.asking_for({}):
                self.bench.reconnect()

    def applying(self, outputs, apply):
        """Give the option, and all that the command may light."""
        if not apply:
            return [], outputs
        lit_by_the_file = self.lit_by_the_file()
        return ["--apply"], {
            name: lit_by_the_file[name] | outputs.get(name, set()) for name in lit_by_the_file
        }

    @rule(snapshot=st.none() | st.sampled_from(list(SNAPSHOTS)), meanwhile=MEANWHILE)
    def apply_command(self, snapshot, meanwhile):
        if snapshot:
            self.command(["apply", "--snapshot", snapshot], SNAPSHOTS[snapshot], meanwhile)
        else:
            self.command(["apply"], self.lit_by_the_file(), meanwhile)

    @rule(
        edits=st.lists(st.sampled_from(EDITS), min_size=1, max_size=2, unique_by=lambda edit: edit[0]),
        meanwhile=MEANWHILE,
    )
    def set_command(self, edits, meanwhile):
        words = [
            f"{name}.{setting}={value}" for name, values, _ in edits for setting, value in values.items()
        ]
        self.command(["set", *words], {name: outputs for name, _, outputs in edits}, meanwhile)

    @rule(sweep=st.sampled_from(SWEEPS), apply=st.booleans(), reading=DURING_A_READING, meanwhile=MEANWHILE)
    def sweep_command(self, sweep, apply, reading, meanwhile):
        name, setting, first, last, outputs = sweep
        option, outputs = self.applying({name: outputs}, apply)
        words = [
            "sweep",
            f"{name}.{setting}",
            "--from",
            first,
            "--to",
            last,
            "--dwell",
            "0",
            "--samples",
            "1",
        ]
        self.command([*words, "--meter-command", "meter", *option], outputs, meanwhile, reading)

    @rule(table=st.sampled_from(TABLES), apply=st.booleans(), reading=DURING_A_READING, meanwhile=MEANWHILE)
    def curve_command(self, table, apply, reading, meanwhile):
        name, setting, top, lamps = table
        option, outputs = self.applying({name: lamps} if apply else self.lamps_of_a_table(name, lamps), apply)
        words = ["curve", f"{name}.{setting}", "--to", top, "--levels", "3", "--dwell", "0"]
        self.command([*words, "--meter-command", "meter", *option], outputs, meanwhile, reading)

    @rule(sequence=st.sampled_from(list(SEQUENCES)), apply=st.booleans(), meanwhile=MEANWHILE)
    def play_command(self, sequence, apply, meanwhile):
        option, outputs = self.applying(SEQUENCES[sequence], apply)
        self.command(["play", sequence, *option], outputs, meanwhile)

    @rule(apply=st.booleans(), reading=DURING_A_READING, meanwhile=MEANWHILE)
    def monitor_command(self, apply, reading, meanwhile):
        option, outputs = self.applying({}, apply)
        self.command(
            ["monitor", "--samples", "3", "--meter-command", "meter", *option], outputs, meanwhile, reading
        )

    @rule(name=st.sampled_from(["off", "faults", "read"]), meanwhile=MEANWHILE)
    def command_that_lights_nothing(self, name, meanwhile):
        self.command([name], {}, meanwhile)
