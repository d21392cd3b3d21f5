"""The About dialog: what elbench is, and what a bug report needs."""

import platform

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QApplication, QLabel, QWidget

from elbench import __version__
from elbench.chips import CHIPS
from elbench.files.folders import log_file

from ..widgets.labels import Text, note
from ..widgets.layouts import column, row
from .base import Dialog


class About(Dialog):
    """Shows the versions of elbench, Python and Qt, and where the log file is."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About elbench")
        icon = QLabel()
        icon.setPixmap(QApplication.windowIcon().pixmap(64))
        details = note(
            f"Python {platform.python_version()} on {platform.system()}, "
            f"and Qt {qVersion()} through PySide6 (LGPL).\n"
            f"For a bug report, attach {log_file()} and the bench file."
        )
        details.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        purpose = Text(
            f"A bench tool for {', '.join(CHIPS)}. It has not yet been tried on a real board.", wrap=True
        )
        words = column(Text(f"elbench {__version__}", bold=True, scale=1.4), purpose, details)
        sides = row(column(icon, None, margin=6), words)
        sides.setStretchFactor(words, 1)
        self.lay_out(sides)
        self.resize(520, 200)
