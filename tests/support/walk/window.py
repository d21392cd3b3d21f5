"""A walk through the window's actions, with its worker stepped by hand so that clicks and jobs interleave."""

from contextlib import suppress

from hypothesis import strategies as st
from hypothesis.stateful import rule

from elbench.bench.runs.calibration import CalibrationRequest
from elbench.bench.runs.player import PlayRequest
from elbench.bench.runs.sweep import SweepRequest
from elbench.devices.values import parse_changes
from elbench.errors import InputError, TripError
from elbench.meters.sim import SimMeter
from elbench.ui.connection.worker import Worker
from elbench.ui.dialogs import power, prompts
from elbench.ui.state.editing import Editor
from elbench.ui.state.lamp_state import lamp_state
from elbench.ui.state.session import Session
from elbench.ui.state.snapshots import Snapshots
from support.benches import lit
from support.walk.base import MEANWHILE, Walk
from support.walk.choices import ANY, EDITS, SEQUENCES, SNAPSHOTS, SWEEPS, TABLES

#: After a click: (what goes wrong while the worker runs, whether the window then shows the result), or None
#: where the next click comes before the worker has run.
THEN = st.none() | st.tuples(MEANWHILE, st.booleans()) | st.just((None, True))


class WindowWalk(Walk):
    def connect(self):
        self.patch.setattr(Worker, "start", lambda worker: None)
        self.patch.setattr(prompts, "ask", lambda *arguments: True)
        self.session = Session()
        self.session._timer.stop()
        self.stack.callback(self.session.deleteLater)
        self.stack.callback(self.session._worker._quit)
        self.editor = Editor(self.session)
        self.snapshots = Snapshots(self.editor)
        #: What the clicks since the last All off are meant to light, and what the jobs that wait may.
        self._allowed = {}
        self.session.document.open(self.setup)
        self.session.connect_to(self.wired.url)
        self.then((None, True))

    def apply_the_file(self):
        self.apply((None, True))

    def click_for(self, outputs):
        for name, each in self.meaning(outputs).items():
            self._allowed[name] = self._allowed.get(name, set()) | each

    def then(self, then):
        if then is None:
            return
        meanwhile, shown = then
        worker = self.session._worker
        allowed = {} if self.overheated_under_a_trip else dict(self._allowed)
        with self.referee.allowing_only(allowed), self.with_a_mishap(meanwhile):
            for _ in range(3):
                worker._next_reopen = 0.0
                worker.step()
            while len(worker.jobs):
                worker._next_reopen = 0.0
                worker.step()
        self._allowed = {}
        if shown:
            self.session.collect()

    def start_run(self, request, meter=None):
        with suppress(InputError, TripError):
            self.session.start_run("A run", request, meter)

    def _all_off(self):
        self.session.all_off()
        self.turned_on.clear()
        self._allowed = {}

    def _signal(self):
        """The window answers a signal with All off."""
        self._all_off()

    @rule(then=THEN)
    def all_off(self, then):
        self._all_off()
        self.then(then)

    @rule(then=THEN)
    def apply(self, then):
        self.click_for({name: ANY[name] for name in self.setup.devices})  # edits have changed the file
        self.session.apply()
        self.then(then)

    @rule(edit=st.sampled_from(EDITS), then=THEN)
    def move_a_control(self, edit, then):
        name, values, outputs = edit
        if name in self.setup.devices:
            self.click_for({name: outputs})
            with suppress(InputError, TripError):
                self.editor.edit(name, parse_changes(self.session.shown(name), values))
        self.then(then)

    @rule(name=st.sampled_from(["keypad", "buttons", "backlight"]), on=st.booleans(), then=THEN)
    def flip_a_switch(self, name, on, then):
        if on:
            self.click_for({name: ANY[name]})
            power.switch_on(self.editor, name, None)
        else:
            power.switch_off(self.editor, name)
        self.then(then)

    @rule(action=st.sampled_from(["undo", "undo", "redo", *SNAPSHOTS]), then=THEN)
    def undo_redo_or_recall(self, action, then):
        """None of these turns on what All off has turned off."""
        self.click_for({name: ANY[name] for name in self.turned_on})
        with suppress(InputError, TripError):
            if action in SNAPSHOTS:
                self.snapshots.recall(action)
            else:
                getattr(self.editor.history, action)()
        self.then(then)

    @rule(index=st.integers(0, 3), then=THEN)
    def recover(self, index, then):
        if active := [record for record in self.session.records.values() if record.active]:
            record = active[index % len(active)]
            self.click_for({name: ANY[name] for name in self.turned_on & {record.device}})
            self.session.run(lambda bench: bench.recover(record))
        self.then(then)

    @rule(sweep=st.sampled_from(SWEEPS), then=THEN)
    def sweep(self, sweep, then):
        name, *arguments, outputs = sweep
        if name in self.setup.devices and self.session.held(name):
            self.click_for({name: outputs})
            self.start_run(SweepRequest(name, *arguments, dwell=0, samples=1))
        self.then(then)

    @rule(table=st.sampled_from(TABLES), then=THEN)
    def calibrate(self, table, then):
        name, setting, top, lamps = table
        self.click_for({name: lamps if name in self.turned_on else set()})
        filed = self.session.document.setup.device(name)
        self.start_run(CalibrationRequest(filed, [setting], levels=3, top=top, dwell=0), SimMeter(self.board))
        self.then(then)

    @rule(sequence=st.sampled_from(list(SEQUENCES)), then=THEN)
    def play(self, sequence, then):
        self.click_for(SEQUENCES[sequence])
        self.start_run(PlayRequest(sequence, self.setup.sequence(sequence)))
        self.then(then)

    @rule()
    def a_strip_that_says_off_is_true(self):
        self.then((None, True))
        self.clock.sleep(2.1)  # past the longest ramp
        self.session.run(lambda bench: (bench.watch(), bench.sample()))
        self.then((None, True))
        state = self.session.state("backlight")
        if lamp_state(self.session).title in ("OFF", "CONFIRMED OFF") and not state.not_sampling:
            assert lit(self.board) == {}
