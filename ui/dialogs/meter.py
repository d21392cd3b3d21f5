"""Sets up the meter, and tests it. It is kept in the preferences, never in the bench file."""

from concurrent.futures import Future

from PySide6.QtWidgets import QFormLayout, QWidget

from elbench.devices.sweep_plan import dwell_seconds
from elbench.errors import InputError
from elbench.meters.choice import DEFAULT_TIMEOUT_S, LS100, SIMULATED, MeterChoice

from ..state.preferences import meter_for, save_meter
from ..state.session import Session
from ..widgets.forms import combo, entry
from ..widgets.labels import Slot, note
from ..widgets.layouts import button, row
from ..widgets.theme import LARGE
from .base import Dialog

_NONE, _SIM, _VISA, _LS100, _PROGRAM = _KINDS = (
    "None",
    "The simulator's",
    "VISA instrument: LAN, USB or serial",
    "Konica Minolta LS-100",
    "A program that prints a reading",
)


def _kind_of(choice: MeterChoice | None) -> str:
    if choice is None:
        return _NONE
    return _SIM if choice.simulated else _PROGRAM if choice.command else _LS100 if choice.is_ls100 else _VISA


class MeterDialog(Dialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Meter")
        self._session, saved = session, meter_for(session.simulated)
        kind = _kind_of(saved)
        self.kind = combo("kind of meter", _KINDS, kind)
        self.resource = entry(
            "resource",
            saved.resource if saved and kind != _SIM else "",
            "TCPIP::HOST::5025::SOCKET, or a serial port",
        )
        self.query = entry("query", saved.query if saved and kind == _VISA else "READ?")
        self.command = entry("command", saved.command if saved else "", "such as spotread -e -x -O")
        self.unit = entry("unit", saved.unit if saved else "", "such as lx; A or mA for an ammeter")
        self.timeout = entry("time-out", f"{saved.timeout_s if saved else DEFAULT_TIMEOUT_S:g} s")
        self._form = QFormLayout()
        for caption, each in (
            ("&Meter", self.kind),
            ("&Resource", self.resource),
            ("&Query", self.query),
            ("&Command", self.command),
            ("&Unit", self.unit),
            ("&Time-out", self.timeout),
        ):
            self._form.addRow(caption, each)
        self.test, self.reading = (
            button("Test", self._test, "Take one reading", "speedometer"),
            Slot(scale=LARGE),
        )
        self.ok = button("OK", self._accept)
        self.ok.setDefault(True)
        self._awaited: Future[float] | None = None
        testing = row(self.test, self.reading)
        testing.setStretchFactor(self.reading, 1)
        remark = note(
            "Sweeps, dimming tables, the board check and the plot can use it. "
            "It is remembered on this computer."
        )
        self.lay_out(self._form, testing, remark, None, buttons=[self.ok], close="Cancel")
        self.resize(520, 300)
        self.kind.currentIndexChanged.connect(self._show_fields)
        session.sampled.connect(self._look)
        self._show_fields()

    def _show_fields(self) -> None:
        kind = self.kind.currentText()
        shown = {
            self.resource: (_VISA, _LS100),
            self.query: (_VISA,),
            self.command: (_PROGRAM,),
            self.unit: _KINDS[1:],
            self.timeout: _KINDS[2:],
        }
        for each, kinds in shown.items():
            self._form.setRowVisible(each, kind in kinds)
        self.test.setEnabled(kind != _NONE)

    def _choice(self) -> MeterChoice | None:
        kind = self.kind.currentText()
        if kind == _NONE:
            return None
        resource = {_SIM: SIMULATED, _PROGRAM: ""}.get(kind, self.resource.text())
        query = {_LS100: LS100, _VISA: self.query.text()}.get(kind, "")
        command = self.command.text() * (kind == _PROGRAM)
        if not (resource + command).strip() or (kind == _VISA and not query.strip()):
            raise InputError(
                "Give the command" if kind == _PROGRAM else "Give the resource, and what to ask it"
            )
        return MeterChoice(
            resource, query, command, self.unit.text(), dwell_seconds(self.timeout.text(), "time-out")
        )

    def _test(self) -> None:
        with self.showing_errors():
            self._session.require_idle()
            choice = self._choice()
            self._unit = choice.reading_unit if choice else ""
            self._awaited = self._session.test_meter(choice)
            self.reading.say("Reading…")

    def _look(self) -> None:
        if (awaited := self._awaited) and awaited.done():
            self._awaited = None
            self.reading.say("")
            with self.showing_errors():
                self.reading.say(f"{awaited.result():.6g} {self._unit}")

    def _accept(self) -> None:
        with self.showing_errors():
            choice = self._choice()
            save_meter(
                None if choice == MeterChoice(SIMULATED) else choice
            )  # it must not outlast the simulator
            self._session.stop_plotting_the_meter()
            self.accept()
