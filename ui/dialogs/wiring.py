"""The dialog for the wiring picture of the open bench."""

from PySide6.QtCore import Qt
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QScrollArea, QWidget

from elbench.reporting.wiring import wiring_svg

from ..state.session import Session
from ..widgets.layouts import button
from . import prompts
from .base import Dialog


class WiringDialog(Dialog):
    """Shows the wiring picture, and saves it as SVG."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Wiring")
        self._session = session
        self._document = session.document
        self.picture = QSvgWidget()
        self.picture.setAccessibleName("Wiring picture")
        area = QScrollArea()
        area.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        area.setWidget(self.picture)
        self.lay_out(area, buttons=[button("Save…", self._save)])
        session.document.restructured.connect(self._draw)
        self._draw()
        self.resize(self.picture.width() + 44, min(self.picture.height() + 64, 640))

    def _draw(self) -> None:
        self.picture.load(wiring_svg(self._document.setup).encode())
        self.picture.setFixedSize(self.picture.renderer().defaultSize())

    def _save(self) -> None:
        if path := prompts.file_to_write(self, "Save the picture", "SVG pictures (*.svg)", "wiring.svg"):
            with self.showing_errors():
                self._session.write_file(path, lambda: wiring_svg(self._document.setup))
