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

_NONE = "None"
_SIM = "The simulator's"
_VISA = "VISA instrument: LAN, USB or serial"
_LS100 = "Konica Minolta LS-100"
_PROGRAM = "A program that prints a reading"
_KINDS = (_NONE, _SIM, _VISA, _LS100, _PROGRAM)


def _kind_of(choice: MeterChoice | None) -> str:
    if choice is None:
        return _NONE
    if choice.simulated:
        return _SIM
    if choice.command:
        return _PROGRAM
    return _LS100 if choice.is_ls100 else _VISA


class MeterDialog(Dialog):
    """A form for the meter, with a button that takes a test reading."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Meter")
        self._session = session
        saved = meter_for(session.simulated)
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
        self.test = button("Test", self._test, "Take one reading", "speedometer")
        self.reading = Slot(scale=LARGE)
        self.ok = button("OK", self._accept)
        self.ok.setDefault(True)
        #: The test reading that is being taken, and its unit.
        self._awaited: Future[float] | None = None
        self._unit = ""
        testing = row(self.test, self.reading)
        testing.setStretchFactor(self.reading, 1)
        remark = note(
            "Sweeps, dimming tables, the board check and the plot can use it. "
            "It is remembered on this computer."
        )
        self.lay_out(self._form, testing, remark, None, buttons=[self.ok], close="Cancel")
        self.resize(520, 300)
        self.kind.currentIndexChanged.connect(self._show_fields)
        session.sampled.connect(self._show_test_reading)
        self._show_fields()

    def _show_fields(self) -> None:
        """Show only the entries that the chosen kind of meter uses."""
        kind = self.kind.currentText()
        kinds_that_use = {
            self.resource: (_VISA, _LS100),
            self.query: (_VISA,),
            self.command: (_PROGRAM,),
            self.unit: (_SIM, _VISA, _LS100, _PROGRAM),
            self.timeout: (_VISA, _LS100, _PROGRAM),
        }
        for each, kinds in kinds_that_use.items():
            self._form.setRowVisible(each, kind in kinds)
        self.test.setEnabled(kind != _NONE)

    def _choice(self) -> MeterChoice | None:
        """Return the meter that the form describes, or None for no meter. Raises InputError."""
        kind = self.kind.currentText()
        if kind == _NONE:
            return None
        resource = query = command = ""
        if kind == _SIM:
            resource = SIMULATED
        elif kind == _PROGRAM:
            command = self.command.text()
            if not command.strip():
                raise InputError("Give the command")
        else:
            resource = self.resource.text()
            query = LS100 if kind == _LS100 else self.query.text()
            if not resource.strip() or not query.strip():
                raise InputError("Give the resource, and what to ask it")
        timeout_s = dwell_seconds(self.timeout.text(), "time-out")
        return MeterChoice(resource, query, command, self.unit.text(), timeout_s)

    def _test(self) -> None:
        """Ask the worker for one reading."""
        with self.showing_errors():
            self._session.require_idle()
            choice = self._choice()
            self._unit = choice.reading_unit if choice else ""
            self._awaited = self._session.test_meter(choice)
            self.reading.say("Reading…")

    def _show_test_reading(self) -> None:
        """Show the test reading or its error, once it has arrived."""
        awaited = self._awaited
        if awaited and awaited.done():
            self._awaited = None
            self.reading.say("")
            with self.showing_errors():
                self.reading.say(f"{awaited.result():.6g} {self._unit}")

    def _accept(self) -> None:
        with self.showing_errors():
            choice = self._choice()
            # The simulator's own meter is not saved, because it must not outlast the simulator.
            save_meter(None if choice == MeterChoice(SIMULATED) else choice)
            self._session.stop_plotting_the_meter()
            self.accept()
