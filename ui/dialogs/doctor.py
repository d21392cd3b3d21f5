"""Checks the way from the computer to the chips."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QGridLayout, QScrollArea, QWidget

from elbench.bench.doctor import Check

from ..state.session import Session
from ..widgets.labels import Text, note
from ..widgets.layouts import button, column, holding
from ..widgets.theme import fault_colour, quiet_colour
from .base import Dialog


class DoctorDialog(Dialog):
    def __init__(self, session: Session, url: str | None, parent: QWidget) -> None:
        """Without `url` it looks for an FTDI adapter. A connection to real hardware is checked as it is."""
        super().__init__(parent, "Check the connection")
        self._session, self._url = session, url
        self.checks: list[Check] = []
        self._results = QScrollArea()
        self._results.setWidgetResizable(True)
        self.again = button("Check again", self._run)
        copy = button("Copy", lambda: QApplication.clipboard().setText("\n".join(map(str, self.checks))))
        self.lay_out(self._results, note("These checks write to no chip."), buttons=[self.again, copy])
        self.resize(720, 480)
        self._found: list[list[Check]] = []
        session.changed.connect(self._show)
        self._run()

    def _run(self) -> None:
        self.again.setEnabled(False)
        self._session.check_the_connection(self._url, self._found.append)

    def _show(self) -> None:
        if not self._found:
            return
        self.checks, grid = self._found.pop(), QGridLayout()
        grid.setHorizontalSpacing(12)
        for line, check in enumerate(self.checks):
            colour = fault_colour if check.passed is False else quiet_colour if check.passed is None else None
            story = Text(check.text, colour, wrap=True)
            story.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            grid.addWidget(Text(check.word, colour, bold=True), line, 0, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(Text(check.title, colour), line, 1, Qt.AlignmentFlag.AlignTop)
            grid.addWidget(story, line, 2)
        grid.setColumnStretch(2, 1)
        self._results.setWidget(holding(column(grid, None, margin=8)))
        self.again.setEnabled(True)
