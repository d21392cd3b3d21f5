"""One dimming table: its aim, measurement and error, and a slider that drives the live lamp through it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QWidget

from elbench.devices.curve import Curve, Level
from elbench.errors import InputError
from elbench.light.laws import lightness
from elbench.light.response import fit
from elbench.light.tables import error_l_star, quality
from elbench.registers.table import Codes

from ..state.editing import Editor
from ..state.wording import plain
from ..widgets.chart import Chart
from ..widgets.inputs import Slider
from ..widgets.labels import Slot, note
from ..widgets.layouts import column, row
from ..widgets.theme import warning_colour

#: The channels whose colours the charts' lines take.
_AIM_COLOUR = 1
_EXPECTED_COLOUR = 2
_MEASURED_COLOUR = 3
#: The error chart is scaled for at least this error, in L*.
_LEAST_ERROR_SHOWN = 0.2


class CurveView(QWidget):
    """Charts a table's lightness and error, above a slider that steps the lamp through its levels."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._session = editor.session
        self.curve: Curve | None = None
        self.light = Chart(130)
        self.error = Chart(90)
        self.notes = note()
        self.outdated = Slot(warning_colour)
        self.slider = Slider(Qt.Orientation.Horizontal)
        self.level = Slot()
        self.slider.setAccessibleName("brightness")
        self.level.fix_width(self.fontMetrics().horizontalAdvance("Level 4095: 0.0434 % "))
        layout = column(
            self.light, self.error, self.notes, self.outdated, row("Brightness", self.slider, self.level)
        )
        layout.setStretch(0, 3)
        layout.setStretch(1, 2)
        self.setLayout(layout)
        self.slider.valueChanged.connect(self._dim)
        self._session.halted.connect(self.slider.let_go)
        self._session.interrupted.connect(self.slider.let_go)
        self._session.changed.connect(self._follow_the_lamp)
        self.show_curve(None)

    def show_readings(self, readings: Sequence[tuple[float, float]], unit: str) -> None:
        """Plot a calibration's readings while they are being taken."""
        self.light.restart("Setting (% of the top)", f"Reading ({unit})" if unit else "Reading")
        points = [(100 * drive, reading) for drive, reading in readings]
        self.light.add(None, points, _MEASURED_COLOUR, "o", joined=False)

    def show_curve(self, curve: Curve | None, checks: Sequence[tuple[int, float]] = ()) -> None:
        """Show a table, or none. Each of `checks` is a level, with the light that was measured at it."""
        self.curve = curve
        levels = curve.levels if curve else ()
        self._draw_lightness(levels, _measured_points(curve) if curve else [])
        self._draw_errors(levels, checks)
        if curve:
            sentences = curve.notes or quality(curve)
            self.notes.setText(plain(". ".join(sentences)) + ".")
        else:
            self.notes.setText("")
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(len(levels) - 1, 0))
            self.slider.setPageStep(max(len(levels) // 20, 1))
        self._follow_the_lamp()

    def _draw_lightness(self, levels: Sequence[Level], measured: Sequence[tuple[float, float]]) -> None:
        aim = [(each.level, lightness(each.target)) for each in levels]
        expected = [(each.level, lightness(each.expected)) for each in levels]
        self.light.restart("", "Lightness (L*)")
        self.light.add("Aim", aim, _AIM_COLOUR)
        self.light.add("Expected", expected, _EXPECTED_COLOUR)
        self.light.add("Measured", measured, _MEASURED_COLOUR, "o", joined=False)

    def _draw_errors(self, levels: Sequence[Level], checks: Sequence[tuple[int, float]]) -> None:
        expected = [(each.level, error_l_star(each)) for each in levels]
        checked = [(level, lightness(light) - lightness(levels[level].target)) for level, light in checks]
        self.error.restart("Level", "Error (L*)")
        self.error.add("Expected", expected, _EXPECTED_COLOUR)
        self.error.add("Checked", checked, _MEASURED_COLOUR, "o", joined=False)
        sizes = [abs(error) for _, error in expected + checked]
        top = 1.6 * max([_LEAST_ERROR_SHOWN, *sizes])
        self.error.setYRange(-top * 0.7, top)  # the legend takes the extra room above

    def _follow_the_lamp(self) -> None:
        """Move the slider to the level that the device is at, and warn if the table is out of date."""
        curve = self.curve
        session = self._session
        on_the_bench = curve is not None and curve.device in session.document.setup.devices
        self.slider.setEnabled(on_the_bench and not session.busy)
        if curve is None or not on_the_bench:
            self.level.say("")
            self.outdated.say("")
            return
        device = session.shown(curve.device)
        reason = curve.outdated(device)
        self.outdated.say(plain(f"⚠ {reason}") if reason else "")
        # Several levels can have the same codes. The slider's own is tried first, so that it does not jump.
        candidates = (curve.levels[self.slider.value()], *reversed(curve.levels))
        level = next((each for each in candidates if each.codes.items() <= device.codes.items()), None)
        self.level.say(f"Level {level.level}: {100 * level.expected:.3g} %" if level else "Not at a level")
        if level:
            with QSignalBlocker(self.slider):
                self.slider.setValue(level.level)

    def _dim(self, level: int) -> None:
        """Give the device the codes of a level."""
        if self.curve:
            with self._session.reporting():
                codes = self.curve.levels[level].codes
                self._refuse_to_retry_a_fault(self.curve.device, codes)
                self._editor.edit(self.curve.device, codes, self.slider.gesture)
            self._follow_the_lamp()

    def _refuse_to_retry_a_fault(self, name: str, codes: Codes) -> None:
        """Raise InputError if the level would turn on what a fault has turned off. Dimming is no retry."""
        state = self._session.state(name)
        shown = self._session.shown(name)
        if state and state.faults and shown.changed(codes).switched_on - shown.switched_on:
            fault = min(each.name for each in state.faults)
            raise InputError(f"{name} has the fault {fault}; clear it first")


def _measured_points(curve: Curve) -> list[tuple[float, float]]:
    """Return each reading's lightness, at the level where the fitted response has its setting.

    There are no points if no response can be fitted.
    """
    if not curve.measurements:
        return []
    with suppress(InputError):
        response = fit(curve.measurements)
        drives, readings = np.array(curve.measurements).T
        targets = [each.target for each in curve.levels]
        levels = np.interp(response.at(drives), targets, range(len(targets)))
        return [
            (level, lightness(max(response.part(reading), 0.0)))
            for level, reading in zip(levels.tolist(), readings.tolist(), strict=True)
        ]
    return []
