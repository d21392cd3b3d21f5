"""Edits sequences, shows their light over time, and plays them on the live lamps."""

import html
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import pyqtgraph as pg
from PySide6.QtWidgets import QCheckBox, QWidget

from elbench.bench.runs.player import Player, PlayRequest
from elbench.bench.runs.soak import Played
from elbench.benchfile.sequence_entries import parse_duration, parse_step, step_text
from elbench.devices.sequence import LampSequence, Step
from elbench.devices.setup import unused_name
from elbench.errors import InputError
from elbench.light.laws import LAWS
from elbench.light.timeline import Timeline
from elbench.registers.units import BadValueError

from ..state.active_run import ActiveRun
from ..state.sequence_edits import with_state
from ..state.session import Session
from ..state.wording import label, plain
from ..widgets.chart import Chart
from ..widgets.forms import Listing, combo, entry
from ..widgets.layouts import button, row
from ..widgets.theme import fault_colour
from . import prompts
from .run_dialog import RunDialog

_AT_ONCE = "at once"
_POINTS_PER_FADE = 40
_MOST_LAMPS = 12
#: The light is also taken this long before each moment, so that a jump is drawn as an upright edge.
_JUST_BEFORE_S = 1e-6
#: Times in seconds, each with the light in percent.
_Points = list[tuple[float, float]]


def _step_cells(step: Step) -> tuple[str, str, str]:
    """Return a step's row in the list: its kind, its time, and what it sets."""
    if step.snapshot is not None:
        return "Snapshot", "", step.snapshot
    time = f"{step.seconds:g} s" if step.seconds else ""
    what = "; ".join(f"{name}: {_values_text(values)}" for name, values in step.values.items())
    if step.fades:
        kind = f"Fade ({step.curve or step.law})"
    elif what:
        kind = "Set"
    else:
        kind = "Wait"
    return kind, time, what


def _values_text(values: Mapping[str, object]) -> str:
    return ", ".join(f"{label(setting)} {_value_text(raw)}" for setting, raw in values.items())


def _value_text(raw: object) -> str:
    if isinstance(raw, bool):
        return "on" if raw else "off"
    return str(raw)


def _light_over_time(timeline: Timeline) -> dict[tuple[str, str], _Points]:
    """Return each lamp's calculated light in the first cycle, by the names of its device and itself."""
    cycle = timeline.cycles[0]
    curves: dict[tuple[str, str], _Points] = {}
    for time in timeline.moments(cycle, _POINTS_PER_FADE):
        for moment in (max(time - _JUST_BEFORE_S, 0.0), time):
            for name in timeline.driven:
                device = cycle.at(moment)[name]
                for lamp in device.chip.lamps(device):
                    percent = 0.0 if math.isnan(lamp.light) else 100 * lamp.light
                    curves.setdefault((name, lamp.name), []).append((time, percent))
    return curves


class SequenceDialog(RunDialog):
    """Edits one sequence's steps, charts its light, and plays it."""

    verb = "Play"

    def __init__(self, session: Session, current: str | None, parent: QWidget) -> None:
        super().__init__(session, parent, "Sequences")
        self._document = session.document
        setup = session.document.setup
        self._player: Player | None = None
        self.name = combo("sequence", setup.sequences or [unused_name("sequence", ())])
        self.steps = Listing("Steps", "Step", "Time", "What")
        self.timeline = Chart(130)
        self.device = combo("device", setup.devices, current or "")
        #: The ways to reach a new state, by their labels: a fade that lacks its time and values, or None.
        self._ways: dict[str, Step | None] = {_AT_ONCE: None}
        self._ways |= {f"by a {law} fade": Step(law=law) for law in LAWS}
        self._ways |= {f"through {name}": Step(curve=name) for name in setup.curves}
        self.way = combo("way", list(self._ways))
        self.time = entry("time", "1 s")
        self.loop = QCheckBox("Loop")
        self.time.setMaximumWidth(70)
        self.text = entry("step", "", 'Type a step and press Enter, such as snapshot = "dusk"')
        self.add_state = button("Add the present state", self._add_state, "As its panel shows it now", "plus")
        self.add_wait = button("Add a wait", self._add_wait, symbol="timer-outline")
        self._cursor = pg.InfiniteLine(pen=fault_colour())
        self.progress.setTextVisible(False)
        self.controls.insertWidget(1, self.loop)
        self.lay_out(
            row(
                self.name,
                button("New…", self._new, symbol="plus"),
                button("", self._delete, "Delete this sequence", "delete-outline"),
                None,
            ),
            row(self.device, self.way, self.time, self.add_state, self.add_wait, None),
            self.steps,
            row(
                self.text,
                button("", lambda: self._move_step(-1), "Move the step up", "arrow-up"),
                button("", lambda: self._move_step(1), "Move the step down", "arrow-down"),
                button("", self._remove_step, "Remove the step", "close"),
            ),
            self.timeline,
            self.controls,
            self.outcome,
        )
        self.steps.setMinimumHeight(8 * self.fontMetrics().height() + 12)
        self.resize(760, 580)
        self.name.activated.connect(self._show)
        self.steps.itemSelectionChanged.connect(self._show_text)
        self.text.returnPressed.connect(self._take_text)
        self._document.opened.connect(self.reject)
        with self.showing_errors():
            self._show()

    @property
    def _sequence(self) -> LampSequence:
        """The chosen sequence, which is empty if the bench does not have it yet."""
        return self._document.setup.sequences.get(self.name.currentText(), LampSequence(()))

    @property
    def _selected_row(self) -> int | None:
        return self.steps.currentIndex().row() if self.steps.selectedItems() else None

    def _seconds(self) -> float:
        """Return the typed time. A bare number is in seconds. Raises InputError."""
        typed = self.time.text().strip()
        try:
            return parse_duration(f"{typed} s" if typed[-1:].isdigit() else typed)
        except BadValueError as error:
            raise InputError(f"The time {error}") from None

    def _edit(self, change: Callable[[list[Step]], Iterable[Step]]) -> None:
        """Replace the sequence's steps with what `change` makes of a copy. Without steps it is deleted."""
        with self.showing_errors():
            self.session.require_idle()
            setup = self._document.setup
            name = self.name.currentText()
            steps = tuple(change(list(self._sequence.steps)))
            sequences = {**setup.sequences, name: replace(self._sequence, steps=steps)}
            kept = {key: sequence for key, sequence in sequences.items() if sequence.steps}
            self._document.change(replace(setup, sequences=kept))
            self._show()

    def _add_state(self) -> None:
        """Add the steps that lead to the state that the chosen device's panel shows."""

        def added(steps: list[Step]) -> Iterable[Step]:
            setup = self._document.setup
            way = self._ways[self.way.currentText()]
            shown = self.session.shown(setup.device(self.device.currentText()).name)
            fade = replace(way, seconds=self._seconds()) if way else None
            sequence = with_state(setup, self._sequence, shown, fade)
            if sequence == self._sequence:
                raise InputError(
                    f"The sequence ends in this state already. Change something on {shown.name}'s panel first"
                )
            return sequence.steps

        self._edit(added)

    def _add_wait(self) -> None:
        self._edit(lambda steps: [*steps, Step(seconds=self._seconds())])

    def _move_step(self, rows_down: int) -> None:
        """Move the selected step down, or up for a negative number, and select it again."""
        old_row = self._selected_row
        if old_row is None:
            return
        new_row = max(old_row + rows_down, 0)

        def moved(steps: list[Step]) -> list[Step]:
            step = steps.pop(old_row)
            steps.insert(new_row, step)
            return steps

        self._edit(moved)
        if item := self.steps.topLevelItem(new_row):
            self.steps.setCurrentItem(item)

    def _remove_step(self) -> None:
        index = self._selected_row
        if index is None:
            return

        def removed(steps: list[Step]) -> list[Step]:
            del steps[index]
            return steps

        self._edit(removed)

    def _show_text(self) -> None:
        """Put the selected step into the entry, as a bench file would have it."""
        index = self._selected_row
        self.text.setText("" if index is None else step_text(self._sequence.steps[index]))

    def _take_text(self) -> None:
        """Replace the selected step with the typed one, or add that at the end if none is selected."""
        index = len(self._sequence.steps) if self._selected_row is None else self._selected_row

        def replaced(steps: list[Step]) -> list[Step]:
            typed = parse_step(self.text.text(), self._document.setup)
            return [*steps[:index], typed, *steps[index + 1 :]]

        self._edit(replaced)

    def _new(self) -> None:
        """Ask for a name, and show that sequence. It enters the bench with its first step."""
        suggestion = unused_name("sequence", self._document.setup.sequences)
        typed = prompts.edit_line(self, "Name of the sequence", suggestion) or ""
        name = typed.strip()
        if not name:
            return
        if self.name.findText(name) < 0:
            self.name.addItem(name)
        self.name.setCurrentText(name)
        self._show()

    def _delete(self) -> None:
        question = f"Delete the sequence {self.name.currentText()}?"
        if self._sequence.steps and prompts.ask(self, question, "Delete"):
            self._edit(lambda steps: ())

    def _show(self) -> None:
        """List the chosen sequence's steps, and chart its light."""
        self.steps.fill(map(_step_cells, self._sequence.steps))
        self.text.clear()
        self.timeline.restart("Time (s)", "Calculated light (%)")
        self.timeline.addItem(self._cursor)
        self._cursor.hide()
        if self._sequence.steps:
            with self.showing_errors():
                one_cycle = replace(self._sequence, repeat=1)
                self._draw(Timeline(self.session.shown_setup, self.name.currentText(), one_cycle))

    def _draw(self, timeline: Timeline) -> None:
        """Plot the light of the lamps that the sequence ever lights, up to `_MOST_LAMPS` of them."""
        curves = _light_over_time(timeline)
        lit = [(key, points) for key, points in curves.items() if any(light for _, light in points)]
        for channel, ((device, lamp), points) in enumerate(lit[:_MOST_LAMPS], start=1):
            legend = f"{device} {lamp}" if len(timeline.driven) > 1 else lamp
            self.timeline.add(html.escape(legend), points, channel)
        brightest = max((light for _, points in lit for _, light in points), default=100)
        self.timeline.setYRange(0, 1.3 * brightest)

    def start_run(self) -> ActiveRun[Player]:
        sequence = replace(self._sequence, repeat=None) if self.loop.isChecked() else self._sequence
        if self.session.live is None:
            raise InputError("Connect first")
        self._player = None
        return self.session.start_run("A sequence", PlayRequest(self.name.currentText(), sequence))

    def show_progress(self, run: Player) -> None:
        self._player = run
        cycle, seconds = run.position
        self._cursor.setVisible(self.running)
        self._cursor.setValue(seconds)
        self.progress.setValue(round(100 * seconds / (run.timeline.seconds or 1)))
        self.outcome.setText(f"Cycle {cycle + 1}. Stop turns its devices off.")

    def show_outcome(self, outcome: object) -> None:
        self.progress.reset()
        sentences = self._summary(outcome) if isinstance(outcome, Played) else [f"Stopped: {outcome}"]
        self.outcome.setText(plain(". ".join(sentences) + "."))

    def _summary(self, played: Played) -> list[str]:
        """Return the sentences that say how the playing ended."""
        if played.off:
            sentences = [f"Stopped after {played.cycles} cycles: {played.stopped}", played.off.summary]
        elif played.stopped:
            sentences = [f"Stopped: {played.stopped}"]
        else:
            sentences = ["Done. The lamps stay at the last step"]
        if played.skipped_cycles:
            sentences.append(f"Cycles that were skipped or cut short: {played.skipped_cycles}")
        sentences += played.doubts
        if self._player and not played.stopped:
            sentences += self._player.timeline.warnings
        return sentences
