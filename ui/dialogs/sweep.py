"""Steps a setting through a range, and plots what came of it."""

from collections import deque
from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QWidget

from elbench.bench.runs.sweep import Ask, SweepRequest, SweepRun
from elbench.devices.sweep_plan import DEFAULT_DWELL, Sweep
from elbench.meters.choice import MeterChoice
from elbench.readings.recording import READING_COLUMNS
from elbench.readings.sweep_files import save_sweep, table_of
from elbench.registers.scales import Magnitude

from ..state.session import Session
from ..state.waiting import wait_for
from ..state.wording import as_meant, label
from ..widgets.chart import Chart, ReadingPrompt
from ..widgets.forms import combo, entry
from ..widgets.layouts import button, row
from . import prompts
from .sweep_run import SweepRunner, chosen_meter

_NONE, _METER, _TYPED = _READINGS = ("No other reading", "With the meter", "With typed readings")
_SYMBOLS = ("o", "s", "t", "d")


class SweepDialog(SweepRunner):
    def __init__(self, session: Session, finished: list[Sweep], current: str | None, parent: QWidget) -> None:
        super().__init__(session, finished, parent, "Sweep")
        self.device, self.setting = (
            combo("device", session.document.setup.devices, current or ""),
            combo("setting", []),
        )
        self.first, self.last = entry("from"), entry("to")
        self.step, self.dwell = entry("step", "", "every code"), entry("dwell", DEFAULT_DWELL)
        self.readings = combo("readings", _READINGS, hint="One more reading at each step")
        self.prompt = ReadingPrompt(self._answer)
        self.plot, self.save = Chart(170), button("Save as CSV…", self._save)
        self.lay_out(
            row(self.device, self.setting, self.readings, None),
            row("From", self.first, "to", self.last, "step", self.step, "dwell", self.dwell),
            self.controls,
            self.prompt,
            self.plot,
            self.outcome,
            buttons=[self.save],
        )
        self.resize(680, 500)
        self.save.setEnabled(False)
        #: The worker leaves the value that it waits at here, and takes the answers.
        self._waiting_at: deque[str] = deque(maxlen=1)
        self._answers: deque[str] = deque()
        self.device.currentIndexChanged.connect(self._list_settings)
        self.setting.activated.connect(self._suggest_range)
        self._list_settings()

    def _list_settings(self) -> None:
        self.setting.clear()
        if device := self.session.document.setup.devices.get(self.device.currentText()):
            # Those with the most steps come first: they are the ones that get tuned.
            for name in sorted(device.codes, key=lambda name: len(device.scale(name).steps) < 8):
                self.setting.addItem(label(name), name)
            self._suggest_range()

    def _suggest_range(self) -> None:
        """Up to the present value, which the lamp is known to stand."""
        if self.device.currentText() in self.session.document.setup.devices:
            device, name = self.session.shown(self.device.currentText()), self.setting.currentData()
            scale = device.scale(name)
            self.first.setText(scale.entry_text(scale.steps[0]))
            self.last.setText(scale.entry_text(device.codes[name]))
            many = isinstance(scale, Magnitude) and device.chip.table.highest_code(name) > 1000
            self.step.setText("2 %" if many else "")

    def request(self) -> tuple[SweepRequest, MeterChoice | None]:
        device = self.device_on_chip(self.device.currentText())
        setting = self.setting.currentData()
        readings = self.readings.currentText()
        dwell = self.dwell.text().strip()
        request = SweepRequest(
            device.name,
            setting,
            first=as_meant(device, setting, self.first.text()),
            last=as_meant(device, setting, self.last.text()),
            step=as_meant(device, setting, self.step.text()),
            dwell=f"{dwell} ms" if dwell[-1:].isdigit() else dwell,
            ask=self._ask_at_the_prompt() if readings == _TYPED else None,
        )
        return request, chosen_meter(self.session) if readings == _METER else None

    def _ask_at_the_prompt(self) -> Ask:
        """Return an `Ask` for the worker's thread, which holds no reference to a widget."""
        waiting_at = self._waiting_at = deque[str](maxlen=1)
        answers = self._answers = deque[str]()

        def ask(value: str) -> str | None:
            if answers:
                waiting_at.clear()
                return answers.popleft()
            waiting_at.append(value)
            return None

        return ask

    def show_progress(self, run: SweepRun) -> None:
        super().show_progress(run)
        waiting_at = list(self._waiting_at) if self.running and not self._answers else []
        self.prompt.setVisible(self.running and self.readings.currentText() == _TYPED)
        self.prompt.ask(f"Reading at {waiting_at[0]}" if waiting_at else "")

    def _answer(self, typed: str) -> None:
        self._answers.append(typed)
        self.prompt.ask("")

    def show_points(self, sweep: Sweep) -> None:
        """The readings, where there are any; otherwise the strings' currents.

        The axis is as the entries are.
        """
        table, scale = table_of(sweep), sweep.device.scale(sweep.setting)
        sized = isinstance(scale, Magnitude) and scale.bare_unit
        if sized:
            rows = [
                [scale.entry_text(point.code), *cells[1:]]
                for point, cells in zip(sweep.points, table.rows, strict=False)
            ]
            table = replace(table, rows=rows)
        read = table.series("reading")
        curves = (
            {"Reading": read} if read else {f"OUT{n + 1}": table.series(READING_COLUMNS[n]) for n in range(4)}
        )
        upward = "Reading" + f" ({table.unit})" * bool(table.unit) if read else "On-time current (mA)"
        self.plot.restart(label(sweep.setting) + f" ({sized})" * bool(sized), upward)
        for index, (name, points) in enumerate(curves.items()):
            self.plot.add(name, points, index + 1, _SYMBOLS[index] if len(points) < 100 else None)
        self.save.setEnabled(bool(sweep.points))

    def _save(self) -> None:
        if self.sweep and (
            path := prompts.file_to_write(self, "Save the sweep", prompts.CSV_FILES, "sweep.csv")
        ):
            with self.showing_errors():
                notes = wait_for(partial(save_sweep, self.sweep, self.session.document.setup, path))
                self.session.notice.emit(". ".join([f"Wrote {path}", *notes]))
