"""One dimming table: its aim, measurement and error, and a slider that drives the live lamp through it."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import QWidget

from elbench.devices.curve import Curve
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


class CurveView(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._session = editor, editor.session
        self.curve: Curve | None = None
        self.light, self.error = Chart(130), Chart(90)
        self.notes, self.outdated = note(), Slot(warning_colour)
        self.slider, self.level = Slider(Qt.Orientation.Horizontal), Slot()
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
        """While they are being taken."""
        self.light.restart("Setting (% of the top)", "Reading" + f" ({unit})" * bool(unit))
        self.light.add(None, [(100 * drive, reading) for drive, reading in readings], 3, "o", joined=False)

    def show_curve(self, curve: Curve | None, checks: Sequence[tuple[int, float]] = ()) -> None:
        self.curve, levels = curve, curve.levels if curve else ()
        self.light.restart("", "Lightness (L*)")
        self.error.restart("Level", "Error (L*)")
        self.light.add("Aim", [(each.level, lightness(each.target)) for each in levels], 1)
        self.light.add("Expected", [(each.level, lightness(each.expected)) for each in levels], 2)
        self.light.add("Measured", _measured(curve) if curve else [], 3, "o", joined=False)
        self.error.add("Expected", [(each.level, error_l_star(each)) for each in levels], 2)
        self.error.add(
            "Checked",
            [(n, lightness(light) - lightness(levels[n].target)) for n, light in checks],
            3,
            "o",
            joined=False,
        )
        reach = 1.6 * max(
            [
                0.2,
                *(abs(error_l_star(each)) for each in levels),
                *(abs(lightness(y) - lightness(levels[n].target)) for n, y in checks),
            ]
        )
        self.error.setYRange(-reach * 0.7, reach)
        self.notes.setText(plain(". ".join(curve.notes or quality(curve))) + "." if curve else "")
        with QSignalBlocker(self.slider):
            self.slider.setRange(0, max(len(levels) - 1, 0))
            self.slider.setPageStep(max(len(levels) // 20, 1))
        self._follow_the_lamp()

    def _follow_the_lamp(self) -> None:
        curve, session = self.curve, self._session
        known = curve is not None and curve.device in session.document.setup.devices
        self.slider.setEnabled(known and not session.busy)
        if curve is None or not known:
            self.level.say("")
            self.outdated.say("")
            return
        device = session.shown(curve.device)
        self.outdated.say(plain(f"⚠ {why}") if (why := curve.outdated(device)) else "")
        levels = (curve.levels[self.slider.value()], *reversed(curve.levels))
        level = next((each for each in levels if each.codes.items() <= device.codes.items()), None)
        self.level.say(f"Level {level.level}: {100 * level.expected:.3g} %" if level else "Not at a level")
        if level:
            with QSignalBlocker(self.slider):
                self.slider.setValue(level.level)

    def _dim(self, level: int) -> None:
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
            raise InputError(
                f"{name} has the fault {min(each.name for each in state.faults)}; clear it first"
            )


def _measured(curve: Curve) -> list[tuple[float, float]]:
    """Each reading, at the level where the fitted response has its setting."""
    with suppress(InputError):
        if curve.measurements:
            response, (drives, readings) = fit(curve.measurements), np.array(curve.measurements).T
            at = np.interp(
                response.at(drives), [each.target for each in curve.levels], range(len(curve.levels))
            )
            return [
                (x, lightness(max(response.part(y), 0.0)))
                for x, y in zip(at.tolist(), readings.tolist(), strict=True)
            ]
    return []
