"""The dialog that checks the connection, from the computer to the chips."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QGridLayout, QScrollArea, QWidget

from elbench.bench.doctor import Check

from ..state.session import Session
from ..widgets.labels import Text, note
from ..widgets.layouts import button, column, holding
from ..widgets.theme import fault_colour, quiet_colour
from .base import Dialog


def _colour_of(check: Check) -> Callable[[], QColor] | None:
    """Return the colour for a remark or a failed check, or None for one that passed."""
    if check.passed is None:
        return quiet_colour
    return None if check.passed else fault_colour


class DoctorDialog(Dialog):
    """Runs the doctor's checks, and lists their results."""

    def __init__(self, session: Session, url: str | None, parent: QWidget) -> None:
        """Make the dialog, and start the checks.

        Without `url` it looks for an FTDI adapter. A connection to real hardware is checked as it is.
        """
        super().__init__(parent, "Check the connection")
        self._session = session
        self._url = url
        self.checks: list[Check] = []
        self._results = QScrollArea()
        self._results.setWidgetResizable(True)
        self.again = button("Check again", self._start_checks)
        copy = button("Copy", lambda: QApplication.clipboard().setText("\n".join(map(str, self.checks))))
        self.lay_out(self._results, note("These checks write to no chip."), buttons=[self.again, copy])
        self.resize(720, 480)
        #: The results of each round of checks wait here until they are shown.
        self._arrived: list[list[Check]] = []
        session.changed.connect(self._show_results)
        self._start_checks()

    def _start_checks(self) -> None:
        self.again.setEnabled(False)
        self._session.check_the_connection(self._url, self._arrived.append)

    def _show_results(self) -> None:
        if not self._arrived:
            return
        self.checks = self._arrived.pop()
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        for line, check in enumerate(self.checks):
            colour = _colour_of(check)
            details = Text(check.text, colour, wrap=True)
            details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(Text(check.word, colour, bold=True), line, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(Text(check.title, colour), line, 1, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(details, line, 2)
        grid.setColumnStretch(2, 1)
        self._results.setWidget(holding(column(grid, None, margin=8)))
        self.again.setEnabled(True)
