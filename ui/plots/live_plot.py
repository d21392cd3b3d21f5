"""The plot as an instrument: what it shows, over which span, and the figures for it."""

import math

import numpy as np
from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from elbench.bench.monitor import METER as METER_DEVICE
from elbench.devices.driver.sample_status import SampleStatus
from elbench.devices.driver.sampling import STRINGS
from elbench.readings.history import (
    AVERAGED,
    BSTMON,
    METER,
    ON_TIME,
    VBOOST,
    WIDTH,
    Floats,
    mismatch_percent,
    values_of,
)

from ..state.preferences import meter_for
from ..state.session import FRAME_MS
from ..state.wording import clock_text
from ..widgets.forms import combo
from ..widgets.icons import icon
from ..widgets.labels import Slot, Text, tip
from ..widgets.layouts import button, card, column, row
from ..widgets.theme import LARGE, MARGIN, SMALL, quiet_colour
from .canvas import Canvas, Scene
from .readouts import Readouts, figure
from .trace_choice import TraceChoice
from .traces import Trace, Traces

_RATES = {"Fastest": 0.0, "50/s": 0.02, "10/s": 0.1, "1/s": 1.0}
_SPANS = {"1 s": 1, "10 s": 10, "1 min": 60, "10 min": 600, "1 h": 3600, "All": math.inf}
_BOTH, _ON_TIME, _AVERAGE, _LANES = range(4)
_CURRENTS = {"Both": _BOTH, "On-time": _ON_TIME, "Average": _AVERAGE, "Lanes": _LANES}
_AXES = ("Current (mA)", "On-time current (mA)", "Average current (mA)", "On-time current (mA), a lane each")
# Numbers that change thirty times a second cannot be read.
_FRAMES_A_READOUT = 8
_PIXELS_A_REDRAW = 5


class LivePlot(QWidget):
    #: Whether it has anything to show may have changed.
    contents_changed = Signal()

    def __init__(self, traces: Traces) -> None:
        super().__init__()
        self.traces, self.session = traces, traces.session
        self.scene = Scene()
        self.canvas, self.readouts, self.choice = Canvas(), Readouts(), TraceChoice(traces)
        self.rate = combo("Sample rate", _RATES, hint="Sample rate")
        self.span = combo("Time span", _SPANS, "10 s", "Time span")
        self.current = combo(
            "Current",
            _CURRENTS,
            hint="Current during the on-time, averaged over the set duty, or each string in a lane",
        )
        self.pause = button(
            "", lambda: None, "Pause: hold the view. Sampling, recording and trips go on", "pause"
        )
        self.pause.setCheckable(True)
        self.record = button("Record…", lambda: None, symbol="record-circle-outline")
        self.menu = QMenu("&Plot", self)
        self.pin_volts = self._option("Show &BSTMON pin volts")
        self.from_zero = self._option("Scale from &zero", True)
        self.cursors, self.meter = self._option("&Cursors"), self._option("Show the &meter")
        self.menu.addAction("&Fit the scales again", self.canvas.fit_values)
        self.caption, self.legend = Slot(quiet_colour, scale=SMALL), Text("", quiet_colour, scale=SMALL)
        self.reading = Text("", bold=True, scale=LARGE)
        self._lay_out()
        self._frame = 0
        self._drawn: object = None
        self._pointer: float | None = None
        self.rate.activated.connect(lambda: self.session.set_sample_interval(self.rate.currentData()))
        self.span.activated.connect(lambda: self.pause.setChecked(False))
        self.pause.toggled.connect(lambda paused: self.pause.setIcon(icon("play" if paused else "pause")))
        self.cursors.toggled.connect(self._place_cursors)
        self.meter.triggered.connect(self._stream_the_meter)
        self.canvas.moved_by_hand.connect(lambda: self.pause.setChecked(True))
        self.canvas.pointed.connect(self._point)
        self.choice.changed.connect(self.contents_changed)
        self.session.changed.connect(self._follow_the_meter)
        traces.advanced.connect(self._next_frame)

    def _lay_out(self) -> None:
        more = QToolButton()
        more.setObjectName("tool")
        more.setIcon(icon("dots-horizontal"))
        more.setAccessibleName("More")
        more.setMenu(self.menu)
        more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.canvas.setToolTip(
            tip(
                "Drag to pan, and scroll to zoom",
                "Scroll over a scale to zoom it; a double click fits it again",
            )
        )
        notes = row(self.caption, self.legend)
        notes.setStretchFactor(self.caption, 1)
        self.face = card(column(self.readouts, self.canvas, notes, margin=MARGIN))
        tools = row(self.current, self.rate, self.span, None, self.pause, self.record, more)
        self.setLayout(column(row(self.choice, None, self.reading), self.face, tools, margin=4))

    def _option(self, text: str, checked: bool = False) -> QAction:
        action = self.menu.addAction(text)
        action.setCheckable(True)
        action.setChecked(checked)
        return action

    def has_something_for(self, device: str | None) -> bool:
        return (
            device in self.traces.devices
            or bool(self.choice.recordings)
            or self.traces.meter_unit is not None
        )

    @property
    def measured_span(self) -> tuple[float, float]:
        """Between the cursors, or else all that is in view."""
        if not self.cursors.isChecked():
            return self.canvas.span
        start, end = sorted(line.value() for line in self.canvas.cursors)
        return start, end

    def _next_frame(self) -> None:
        """A running trace is redrawn once it has moved a few pixels, which spares the processor."""
        self._frame += 1
        if not self.isVisible() or self.window().isMinimized():
            return
        start, end = self.canvas.span
        redraw_ms = 1000 * _PIXELS_A_REDRAW * (end - start) / max(self.canvas.width(), 1)
        every = 1 if self.pause.isChecked() else min(math.ceil(redraw_ms / FRAME_MS), _FRAMES_A_READOUT)
        if self._frame % every == 0:
            self.refresh()
        if self._frame % _FRAMES_A_READOUT == 0:
            self.show_figures()

    def refresh(self) -> None:
        scene, mode = self.scene, self.current.currentData()
        trace, other = scene.trace, scene.other = self.choice.chosen
        drives, history = self.traces.drives(trace.device) if trace.live else [], trace.history
        scene.hidden, scene.from_zero, scene.lanes = (
            self.readouts.hidden,
            self.from_zero.isChecked(),
            mode == _LANES,
        )
        scene.columns = (
            *(AVERAGED if mode == _AVERAGE else ON_TIME),
            VBOOST if self._shows_boost() else BSTMON,
        )
        scene.pale_columns = AVERAGED if mode == _BOTH else ()
        scene.setpoints = [d.on_ma * (d.duty if mode == _AVERAGE else 1) for d in drives]
        metered = history.meter_unit is not None and (self.meter.isChecked() or not trace.live)
        adc = trace.device != METER_DEVICE or not metered
        self.canvas.show_graphs(adc=adc, meter=metered)
        if not self.pause.isChecked():
            self._follow()
        shown = [
            (id(each.history), each.shift, len(each.markers), self._growth(each))
            for each in (trace, other)
            if each
        ]
        drawn = (
            shown,
            repr(scene.setpoints),
            scene.columns,
            mode,
            scene.hidden,
            scene.from_zero,
            metered,
            self.canvas.span,
            self.canvas.size(),
            self.canvas.zoomed,
        )
        if drawn != self._drawn:
            self._drawn = drawn
            voltage = "Boost (V)" if scene.columns[4] == VBOOST else "BSTMON (V)"
            self.canvas.name_axes(
                _AXES[mode], voltage, "Meter" + f" ({history.meter_unit})" * bool(history.meter_unit)
            )
            self.readouts.names[4].setText(voltage.replace("(V)", "V"))
            self.readouts.setVisible(adc)
            self.legend.setText(
                ". ".join(
                    ["Pale: average"] * (adc and mode == _BOTH)
                    + [f"Faint: {self.choice.second.currentText()[:24]}"] * bool(other)
                )
            )
            self.canvas.draw(scene)

    def _growth(self, trace: Trace) -> int | None:
        return len(trace.history) if trace.history.last_time + trace.shift < self.canvas.span[1] + 1 else None

    def show_figures(self) -> None:
        trace, columns, (start, end) = self.scene.trace, self.scene.columns, self.measured_span
        sample, state = (
            self.traces.latest.get(trace.device) if trace.live else None,
            self.session.state(trace.device),
        )
        values, reasons = [math.nan] * 5, [""] * 5
        if sample and state and not state.stale and not state.not_sampling:
            every = values_of(sample, [drive.duty for drive in self.traces.drives(trace.device)])
            values, reasons = [every[column] for column in columns], _reasons(sample.status)
        self.readouts.show_values(values, reasons, self._decimals)
        unit, reading = self.traces.meter_unit, sample.reading if sample else None
        self.reading.setText("" if unit is None else f"{'–' if reading is None else f'{reading:.5g}'} {unit}")
        found = trace.history.statistics(start - trace.shift, end - trace.shift)
        self.readouts.show_span(found, columns, self._decimals)
        a, b = (
            (self._values_at(line.value()) for line in self.canvas.cursors)
            if self.cursors.isChecked()
            else (None, None)
        )
        self.readouts.show_cursors(None if a is None or b is None else (a, b), columns, self._decimals)
        if self._pointer is None:
            mismatch = mismatch_percent([found.mean[column] for column in ON_TIME])
            where = f"A to B, {end - start:.3f} s" if self.cursors.isChecked() else "visible range"
            more = "" if math.isnan(mismatch) else f". Mismatch ±{mismatch:.2f} %"
            if a is not None and b is not None and not math.isnan(b[METER] - a[METER]):
                more += f". Meter A {a[METER]:.5g}, B {b[METER]:.5g}, Δ {b[METER] - a[METER]:.4g}"
            self.caption.say(f"Statistics ({where}){more}" if trace.history else self._why_empty())

    def _values_at(self, time: float) -> Floats:
        """Nothing beyond the trace's ends."""
        history, own = self.scene.trace.history, time - self.scene.trace.shift
        return (
            history.nearest(own)[1]
            if history and history.first_time <= own <= history.last_time
            else np.full(WIDTH, np.nan)
        )

    @property
    def _decimals(self) -> list[int]:
        return [1, 1, 1, 1, 1 if self.scene.columns[4] == VBOOST else 3]

    def _why_empty(self) -> str:
        return "Connect to see readings" if self.scene.trace.device else "No device on this bench has an ADC"

    def _shows_boost(self) -> bool:
        trace = self.scene.trace
        if trace.live:
            device = self.session.document.setup.devices.get(trace.device)
            known = bool(device and "r6" in device.board and "r7" in device.board)
        else:
            known = not math.isnan(trace.history.statistics(-math.inf, math.inf).mean[VBOOST])
        return known and not self.pin_volts.isChecked()

    def _follow(self) -> None:
        """A live trace leads, if one is shown."""
        trace = next(
            (each for each in (self.scene.trace, self.scene.other) if each and each.live), self.scene.trace
        )
        first, last = trace.history.first_time + trace.shift, trace.history.last_time + trace.shift
        length = self.span.currentData()
        length = max(last - first, 1.0) if math.isinf(length) else length
        end = max(last, first + length)
        if self.canvas.span != (end - length, end):
            self.canvas.show_span(end - length, end)

    def _point(self, time: float | None) -> None:
        trace, (start, end) = self.scene.trace, self.canvas.span
        self._pointer = time if trace.history else None
        if time is None or not trace.history:
            return
        at, values = trace.history.nearest(time - trace.shift)
        cells = [
            figure(values[column], places)
            for column, places in zip(self.scene.columns, self._decimals, strict=True)
        ]
        reading = "" if math.isnan(values[METER]) else f"   {values[METER]:.5g} {trace.history.meter_unit}"
        text = f"{clock_text(at + trace.shift, 3)}   {' / '.join(cells[:4])} mA   {cells[4]} V{reading}"
        near = self.scene.markers_between(time - (end - start) / 100, time + (end - start) / 100)
        self.caption.say(f"{clock_text(near[0].time_s + trace.shift, 3)}   {near[0].text}" if near else text)

    def _place_cursors(self, shown: bool) -> None:
        start, end = self.canvas.span
        self.pause.setChecked(shown or self.pause.isChecked())
        for line, part in zip(self.canvas.cursors, (1 / 3, 2 / 3), strict=True):
            line.setValue(start + part * (end - start))
            line.setVisible(shown)

    def _stream_the_meter(self, shown: bool) -> None:
        if shown:
            self.session.plot_the_meter(meter_for(self.session.simulated))
        else:
            self.session.stop_plotting_the_meter()

    def _follow_the_meter(self) -> None:
        self.meter.setChecked(self.traces.meter_unit is not None)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self.canvas.recolour()
        super().changeEvent(event)


def _reasons(status: SampleStatus) -> list[str]:
    """Give the word that stands in place of each string's current, and of BSTMON, where it is missing."""
    words = dict.fromkeys(status.over_range, "over") | dict.fromkeys(status.low_dim, "low")
    strings = [words.get(string, "") for string in range(1, STRINGS + 1)]
    return [*strings, "over" if status.bstmon_over_range else ""]
