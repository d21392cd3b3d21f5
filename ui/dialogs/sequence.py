"""Edits sequences, shows their light over time, and plays them on the live lamps."""

import html
import math
from collections.abc import Callable, Iterable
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
_POINTS_A_FADE, _MOST_LAMPS = 40, 12


def _described(step: Step) -> tuple[str, str, str]:
    time = f"{step.seconds:g} s" * bool(step.seconds)
    if step.snapshot is not None:
        return "Snapshot", "", step.snapshot
    what = "; ".join(
        f"{name}: {', '.join(f'{label(s)} {_word(raw)}' for s, raw in each.items())}"
        for name, each in step.values.items()
    )
    return f"Fade ({step.curve or step.law})" if step.fades else "Set" if what else "Wait", time, what


def _word(raw: object) -> str:
    return ("off", "on")[raw] if isinstance(raw, bool) else str(raw)


class SequenceDialog(RunDialog):
    verb = "Play"

    def __init__(self, session: Session, current: str | None, parent: QWidget) -> None:
        super().__init__(session, parent, "Sequences")
        self._document, setup = session.document, session.document.setup
        self._player: Player | None = None
        self.name = combo("sequence", setup.sequences or [unused_name("sequence", ())])
        self.steps, self.timeline = Listing("Steps", "Step", "Time", "What"), Chart(130)
        self.device = combo("device", setup.devices, current or "")
        ways = (
            {_AT_ONCE: None}
            | {f"by a {law} fade": Step(law=law) for law in LAWS}
            | {f"through {name}": Step(curve=name) for name in setup.curves}
        )
        self._ways, self.way = ways, combo("way", list(ways))
        self.time, self.loop = entry("time", "1 s"), QCheckBox("Loop")
        self.time.setMaximumWidth(70)
        self.text = entry("step", "", 'Type a step and press Enter, such as snapshot = "dusk"')
        self.add_state = button("Add the present state", self._add_state, "As its panel shows it now", "plus")
        self.add_wait = button(
            "Add a wait",
            lambda: self._edit(lambda steps: [*steps, Step(seconds=self._seconds())]),
            symbol="timer-outline",
        )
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
                *(
                    button("", action, hint, symbol)
                    for action, hint, symbol in (
                        (lambda: self._move(-1), "Move the step up", "arrow-up"),
                        (lambda: self._move(1), "Move the step down", "arrow-down"),
                        (lambda: self._move(0), "Remove the step", "close"),
                    )
                ),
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
        return self._document.setup.sequences.get(self.name.currentText(), LampSequence(()))

    @property
    def _row(self) -> int | None:
        return self.steps.currentIndex().row() if self.steps.selectedItems() else None

    def _seconds(self) -> float:
        typed = self.time.text().strip()
        try:
            return parse_duration(f"{typed} s" if typed[-1:].isdigit() else typed)
        except BadValueError as error:
            raise InputError(f"The time {error}") from None

    def _edit(self, change: Callable[[list[Step]], Iterable[Step]]) -> None:
        with self.showing_errors():
            self.session.require_idle()
            setup, name = self._document.setup, self.name.currentText()
            sequence = replace(self._sequence, steps=tuple(change(list(self._sequence.steps))))
            kept = {n: each for n, each in {**setup.sequences, name: sequence}.items() if each.steps}
            self._document.change(replace(setup, sequences=kept))
            self._show()

    def _add_state(self) -> None:
        def added(steps: list[Step]) -> Iterable[Step]:
            setup, way = self._document.setup, self._ways[self.way.currentText()]
            shown = self.session.shown(setup.device(self.device.currentText()).name)
            sequence = with_state(setup, self._sequence, shown, way and replace(way, seconds=self._seconds()))
            if sequence == self._sequence:
                raise InputError(
                    f"The sequence ends in this state already. Change something on {shown.name}'s panel first"
                )
            return sequence.steps

        self._edit(added)

    def _move(self, by: int) -> None:
        """By 0, it is removed."""
        if (at := self._row) is not None:
            to = max(at + by, 0)
            self._edit(
                lambda steps: [
                    *(rest := steps[:at] + steps[at + 1 :])[:to],
                    *[steps[at]] * bool(by),
                    *rest[to:],
                ]
            )
            if by and (item := self.steps.topLevelItem(to)):
                self.steps.setCurrentItem(item)

    def _show_text(self) -> None:
        self.text.setText("" if self._row is None else step_text(self._sequence.steps[self._row]))

    def _take_text(self) -> None:
        at = len(self._sequence.steps) if self._row is None else self._row
        self._edit(
            lambda steps: [*steps[:at], parse_step(self.text.text(), self._document.setup), *steps[at + 1 :]]
        )

    def _new(self) -> None:
        taken = self._document.setup.sequences
        if name := (
            prompts.edit_line(self, "Name of the sequence", unused_name("sequence", taken)) or ""
        ).strip():
            self.name.addItems([name] * (self.name.findText(name) < 0))
            self.name.setCurrentText(name)
            self._show()

    def _delete(self) -> None:
        if self._sequence.steps and prompts.ask(
            self, f"Delete the sequence {self.name.currentText()}?", "Delete"
        ):
            self._edit(lambda steps: ())

    def _show(self) -> None:
        self.steps.fill(map(_described, self._sequence.steps))
        self.text.clear()
        self.timeline.restart("Time (s)", "Calculated light (%)")
        self.timeline.addItem(self._cursor)
        self._cursor.hide()
        if self._sequence.steps:
            with self.showing_errors():
                self._draw(
                    Timeline(
                        self.session.shown_setup, self.name.currentText(), replace(self._sequence, repeat=1)
                    )
                )

    def _draw(self, timeline: Timeline) -> None:
        cycle, curves = timeline.cycles[0], dict[tuple[str, str], list[tuple[float, float]]]()
        for time in timeline.moments(cycle, _POINTS_A_FADE):
            for moment in (max(time - 1e-6, 0.0), time):
                for name, device in ((name, cycle.at(moment)[name]) for name in timeline.driven):
                    for lamp in device.chip.lamps(device):
                        curves.setdefault((name, lamp.name), []).append(
                            (time, 0.0 if math.isnan(lamp.light) else 100 * lamp.light)
                        )
        lit = [(key, points) for key, points in curves.items() if any(light for _, light in points)]
        for index, ((name, output), points) in enumerate(lit[:_MOST_LAMPS]):
            self.timeline.add(
                html.escape(f"{name} {output}" if len(timeline.driven) > 1 else output), points, index + 1
            )
        self.timeline.setYRange(
            0, 1.3 * max((light for _, points in lit for _, light in points), default=100)
        )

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
