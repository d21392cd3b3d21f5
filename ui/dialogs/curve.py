"""Makes, tries and keeps dimming tables."""

import re
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

from PySide6.QtWidgets import QSpinBox, QWidget

from elbench.bench.runs.calibration import Calibration, CalibrationRequest
from elbench.devices.curve import MOST_LEVELS, Curve
from elbench.devices.driver.chip import Device
from elbench.devices.setup import unused_name
from elbench.errors import InputError
from elbench.light.ladder import dimmer_of
from elbench.light.laws import LAWS
from elbench.meters.typed import TypedMeter
from elbench.readings.curve_files import curve_csv, table_from_sweep

from ..state.active_run import ActiveRun
from ..state.editing import Editor
from ..state.wording import as_meant, label, plain
from ..widgets.chart import ReadingPrompt
from ..widgets.forms import combo, entry
from ..widgets.layouts import button, row
from . import prompts
from .curve_view import CurveView
from .run_dialog import RunDialog
from .sweep_run import chosen_meter

_METER = "With the meter"
_TYPED = "With typed readings"
_SWEEP = "From a sweep's CSV…"
_NONE = "Not calibrated"
#: Where a calibration's readings can come from.
_SOURCES = (_METER, _TYPED, _SWEEP, _NONE)
_TRIMS = {"No trim": None, "Trim by the ADC": "adc", "Trim by the meter": "meter"}
_NEW = "New table"
#: A choice of more settings than this is called "All lit ports".
_MOST_NAMED_SETTINGS = 4


def _kind_of(setting: str) -> str:
    """Return a setting's name without its digits, which is the same for each channel."""
    return re.sub(r"\d+", "", setting)


def _choice_label(settings: list[str]) -> str:
    if len(settings) > _MOST_NAMED_SETTINGS:
        return "All lit ports"
    return ", ".join(map(label, settings))


def _dimming_choices(device: Device) -> dict[str, list[str]]:
    """Return the groups of settings that a table can dim, by their labels.

    Settings of one kind that are lit together come first, then each by itself.
    """
    usable = []
    lit = set()
    for name in device.codes:
        with suppress(InputError):  # the setting dims no lamp
            lamps = dimmer_of(device, name).lamps
            usable.append(name)
            if set(lamps) & device.outputs_on:
                lit.add(name)
    # Most steps first. Comparing lengths before names puts port 2 before port 10.
    usable.sort(key=lambda name: (-len(device.scale(name).steps), len(name), name))
    lit_in_order = [name for name in usable if name in lit]
    kinds = [list(names) for _, names in groupby(lit_in_order, _kind_of)]
    together = [names for names in kinds if len(names) > 1]
    alone = [[name] for name in usable]
    return {_choice_label(names): names for names in together + alone}


class CurveDialog(RunDialog):
    """Makes a dimming table, with or without a calibration, and keeps it in the bench."""

    verb = "Make the table"

    def __init__(self, editor: Editor, current: str | None, parent: QWidget) -> None:
        super().__init__(editor.session, parent, "Dimming tables")
        self._document = self.session.document
        self._calibration: Calibration | None = None
        self._typed_meter = TypedMeter()
        self._unit = ""
        self._readings_drawn = 0
        self.device = combo("device", self._document.setup.devices, current or "")
        self.settings = combo("settings", [])
        self.law = combo("law", LAWS, hint="cie looks even. For another gamma, type it")
        self.law.setEditable(True)
        self.levels = QSpinBox(minimum=2, maximum=MOST_LEVELS, value=256, suffix=" levels")
        self.levels.setAccessibleName("levels")
        self.lowest = entry("from", "", "as the law has it")
        self.top = entry("to", "", "the file's value")
        self.source = combo("calibration", _SOURCES, _METER if self.session.live else _NONE)
        self.trim = combo("trim", _TRIMS, hint="Brings the brighter strings down to the dimmest")
        self.prompt = ReadingPrompt(self._answer)
        self.view = CurveView(editor)
        self.saved = combo("saved tables", [])
        self.name = entry("table name")
        self.keep = button(
            "Keep in the bench", self._keep, "Exports and the report then carry it", "content-save-outline"
        )
        self.delete = button("", self._delete, "Delete this table from the bench", "delete-outline")
        self.export = button("CSV…", self._export, symbol="export-variant")
        self.lay_out(
            row(self.device, self.settings, self.law, self.levels, None),
            row("Lowest lit level", self.lowest, "top", self.top, self.source, self.trim),
            self.controls,
            self.prompt,
            self.view,
            row(self.saved, self.name, self.keep, self.delete, self.export),
        )
        self.resize(780, 590)
        self.device.currentIndexChanged.connect(self._list_settings)
        self.saved.activated.connect(self._open_saved)
        self._document.opened.connect(self.reject)
        self._list_settings()
        tables = [name for name, curve in self._document.setup.curves.items() if curve.device == current]
        self._list_saved(tables[0] if tables else "")
        self._open_saved()

    def _list_settings(self) -> None:
        """Offer the settings that can dim the chosen device."""
        self.settings.clear()
        if device := self._document.setup.devices.get(self.device.currentText()):
            for text, names in _dimming_choices(device).items():
                self.settings.addItem(text, names)

    def _list_saved(self, current: str) -> None:
        """Offer the bench's tables, and select the one named `current`, or else New table."""
        self.saved.clear()
        self.saved.addItem(_NEW)
        for name in self._document.setup.curves:
            self.saved.addItem(name, name)
        self.saved.setCurrentIndex(max(self.saved.findData(current), 0))
        self.delete.setEnabled(self.saved.currentIndex() > 0)

    def _open_saved(self) -> None:
        name = self.saved.currentData()
        self.name.setText(name or "")
        self.delete.setEnabled(name is not None)
        self._show(self._document.setup.curves.get(name))

    def _show(self, curve: Curve | None, checks: list[tuple[int, float]] | None = None) -> None:
        """Draw a table, or none, and suggest a name for it."""
        self.view.show_curve(curve, checks or ())
        stem = curve.device if curve else "table"
        self.name.setPlaceholderText(unused_name(stem, self._document.setup.curves, "_"))
        for each in (self.keep, self.export):
            each.setEnabled(curve is not None)

    def _request(self) -> CalibrationRequest:
        """Return what the form asks for. Raises InputError."""
        filed = self._document.setup.device(self.device.currentText())
        settings = self.settings.currentData()
        if not settings:
            raise InputError(f"No setting of {filed.name} dims a lamp just now")
        return CalibrationRequest(
            filed,
            settings,
            self.law.currentText(),
            self.levels.value(),
            lowest=as_meant(filed, settings[0], self.lowest.text()) or None,
            top=as_meant(filed, settings[0], self.top.text()) or None,
            trim=self.trim.currentData(),
            metered=self.source.currentText() in (_METER, _TYPED),
        )

    def start_run(self) -> ActiveRun[Calibration] | None:
        """Start a calibration. A table that needs no hardware is shown at once, and None is returned."""
        request = self._request()
        source = self.source.currentText()
        if source == _SWEEP:
            plan = request.table_plan(request.filed)
            if path := prompts.file_to_open(self, "Calibrate from a sweep", prompts.CSV_FILES):
                self._show(table_from_sweep(plan, path))
            return None
        if source == _NONE and not request.trim:
            self._show(request.table_plan(request.filed).table())
            return None
        self.device_on_chip(request.filed.name)
        choice = chosen_meter(self.session) if source == _METER else None
        self._typed_meter = TypedMeter()
        meter = self._typed_meter if source == _TYPED else choice
        active = self.session.start_run("A calibration", request, meter)
        self._unit = choice.reading_unit if choice else ""
        self._readings_drawn = 0
        self._calibration = None
        self._show(None)
        return active

    def show_progress(self, run: Calibration) -> None:
        self._calibration = run
        self.prompt.setVisible(self.running and self.source.currentText() == _TYPED)
        self.prompt.ask(self._typed_meter.question)
        if run.readings != self._readings_drawn:
            self._readings_drawn = run.readings
            self.progress.setRange(0, run.most_readings)
            self.progress.setValue(run.readings)
            self.view.show_readings(list(run.measurements), self._unit)

    def show_outcome(self, outcome: object) -> None:
        self.progress.reset()
        if isinstance(outcome, Curve) and self._calibration:
            self._show(outcome, self._calibration.checks)
        else:
            self.error.say(plain(str(outcome)))

    def _answer(self, typed: str) -> None:
        """Pass a typed reading to the calibration, and show what is wrong with it, if anything."""
        self.error.say(self._typed_meter.answer(typed))

    def _keep(self) -> None:
        """Put the table that is shown into the bench, under the typed or the suggested name."""
        name = self.name.text().strip() or self.name.placeholderText()
        with self.showing_errors():
            if self.view.curve:
                self._document.change(self._document.setup.with_curve(name, self.view.curve))
                self._list_saved(name)
                self.name.setText(name)

    def _delete(self) -> None:
        name = self.saved.currentData()
        setup = self._document.setup
        if prompts.ask(self, f"Delete the table {name}, with its measurements?", "Delete"):
            with self.showing_errors():
                kept = {other: curve for other, curve in setup.curves.items() if other != name}
                self._document.change(replace(setup, curves=kept))
                self._list_saved("")

    def _export(self) -> None:
        curve = self.view.curve
        if not curve:
            return
        if path := prompts.file_to_write(self, "Export the table", prompts.CSV_FILES, "table.csv"):
            with self.showing_errors():
                self.session.write_file(path, lambda: curve_csv(curve))
