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

_NONE = "No other reading"
_METER = "With the meter"
_TYPED = "With typed readings"
_READINGS = (_NONE, _METER, _TYPED)
#: The plot's symbols for OUT1 to OUT4, in pyqtgraph's letters: circle, square, triangle and diamond.
_SYMBOLS = ("o", "s", "t", "d")
#: A curve with this many points is drawn without symbols.
_CROWDED_POINTS = 100
#: A setting with fewer steps than this is listed after the others.
_FEW_STEPS = 8
#: For a setting with more codes than this, the suggested step is 2 % instead of every code.
_MANY_CODES = 1000


def _axis_title(name: str, unit: str | None) -> str:
    return f"{name} ({unit})" if unit else name


class SweepDialog(SweepRunner):
    """Sweeps one setting, plots the readings, and saves them as CSV."""

    def __init__(self, session: Session, finished: list[Sweep], current: str | None, parent: QWidget) -> None:
        super().__init__(session, finished, parent, "Sweep")
        self.device = combo("device", session.document.setup.devices, current or "")
        self.setting = combo("setting", [])
        self.first = entry("from")
        self.last = entry("to")
        self.step = entry("step", "", "every code")
        self.dwell = entry("dwell", DEFAULT_DWELL)
        self.readings = combo("readings", _READINGS, hint="One more reading at each step")
        self.prompt = ReadingPrompt(self._answer)
        self.plot = Chart(170)
        self.save = button("Save as CSV…", self._save)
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
        """Offer the chosen device's settings, and suggest a range for the first."""
        self.setting.clear()
        if device := self.session.document.setup.devices.get(self.device.currentText()):
            # Those with many steps come first: they are the ones that get tuned.
            fine = [name for name in device.codes if len(device.scale(name).steps) >= _FEW_STEPS]
            coarse = [name for name in device.codes if name not in fine]
            for name in fine + coarse:
                self.setting.addItem(label(name), name)
            self._suggest_range()

    def _suggest_range(self) -> None:
        """Fill in a range from the lowest value up to the present one, which the lamp is known to stand."""
        if self.device.currentText() in self.session.document.setup.devices:
            device = self.session.shown(self.device.currentText())
            name = self.setting.currentData()
            scale = device.scale(name)
            self.first.setText(scale.entry_text(scale.steps[0]))
            self.last.setText(scale.entry_text(device.codes[name]))
            many_codes = isinstance(scale, Magnitude) and device.chip.table.highest_code(name) > _MANY_CODES
            self.step.setText("2 %" if many_codes else "")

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
        meter = chosen_meter(self.session) if readings == _METER else None
        return request, meter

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
        """Leave a typed reading for the worker."""
        self._answers.append(typed)
        self.prompt.ask("")

    def show_points(self, sweep: Sweep) -> None:
        """Plot the readings, where there are any; otherwise the strings' currents.

        The horizontal axis has the same unit as the entries.
        """
        table = table_of(sweep)
        scale = sweep.device.scale(sweep.setting)
        entry_unit = scale.bare_unit if isinstance(scale, Magnitude) else ""
        if entry_unit:
            rows = [
                [scale.entry_text(point.code), *cells[1:]]
                for point, cells in zip(sweep.points, table.rows, strict=False)
            ]
            table = replace(table, rows=rows)
        if readings := table.series("reading"):
            curves = {"Reading": readings}
            vertical_title = _axis_title("Reading", table.unit)
        else:
            curves = {f"OUT{index + 1}": table.series(READING_COLUMNS[index]) for index in range(4)}
            vertical_title = "On-time current (mA)"
        self.plot.restart(_axis_title(label(sweep.setting), entry_unit), vertical_title)
        for index, (name, points) in enumerate(curves.items()):
            symbol = _SYMBOLS[index] if len(points) < _CROWDED_POINTS else None
            self.plot.add(name, points, index + 1, symbol)
        self.save.setEnabled(bool(sweep.points))

    def _save(self) -> None:
        if not self.sweep:
            return
        if path := prompts.file_to_write(self, "Save the sweep", prompts.CSV_FILES, "sweep.csv"):
            with self.showing_errors():
                notes = wait_for(partial(save_sweep, self.sweep, self.session.document.setup, path))
                self.session.notice.emit(". ".join([f"Wrote {path}", *notes]))
