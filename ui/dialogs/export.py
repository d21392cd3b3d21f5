"""The dialog that exports the file's settings as firmware."""

from PySide6.QtWidgets import QApplication, QWidget

from elbench.firmware.targets import TARGETS, export

from ..state.session import Session
from ..widgets.forms import code_view, combo
from ..widgets.labels import Text
from ..widgets.layouts import button, row
from ..widgets.theme import warning_colour
from . import prompts
from .base import Dialog


class ExportDialog(Dialog):
    """Previews the export for a target, to copy or save."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent, "Export to firmware")
        self._session = session
        self._text = ""
        self.target = combo("target", TARGETS)
        self.preview = code_view("Preview")
        self.warnings = Text("", warning_colour, wrap=True)
        self.copy = button("Copy", lambda: QApplication.clipboard().setText(self._text))
        self.save = button("Save…", self._save)
        self.lay_out(
            row("Export the file's settings as", self.target, None),
            self.preview,
            self.warnings,
            buttons=[self.copy, self.save],
        )
        self.resize(860, 560)
        self.target.currentIndexChanged.connect(self._refresh)
        session.document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        """Export the file again, and show the text with its warnings."""
        self._text = ""
        warnings: list[str] = []
        with self.showing_errors():
            result = export(self._session.document.setup, self.target.currentText())
            self._text = result.text
            if result.warnings:
                warnings.append(f"⚠ Not exported: {len(result.warnings)} items, listed at the top.")
        if self._session.lit_differences():
            warnings.append(
                "⚠ The chips' settings differ from the file. To export those, press Read from chips first."
            )
        self.preview.setPlainText(self._text)
        self.warnings.say("\n".join(warnings))
        self.copy.setEnabled(bool(self._text))
        self.save.setEnabled(bool(self._text))

    def _save(self) -> None:
        suggestion = TARGETS[self.target.currentText()]
        if path := prompts.file_to_write(self, "Save the export", "All files (*)", suggestion):
            with self.showing_errors():
                self._session.write_file(path, lambda: self._text)
